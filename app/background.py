"""What runs beside requests: mail, webhooks, the listener for live events, and chores."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial

import asyncpg

from app.access.relationships import actors_of
from app.actions import chores, retention
from app.db.connection import CONNECTION_ERRORS
from app.delivery.letters import Letters
from app.delivery.live_probe import warn_if_events_are_lost
from app.delivery.mail_pace import Pace
from app.delivery.mail_templates import check_templates
from app.delivery.mail_worker import MailWorker
from app.delivery.transport import choose_transport, sender_warning
from app.delivery.webhooks.worker import POLL_SECONDS, WebhookWorker
from app.domain.errors import Refusal
from app.services import Services

log = logging.getLogger(__name__)

START_SECONDS = 30
FINISH_SECONDS = 5
# On top of that, for a mail server's reply. A mail that is cut off may arrive twice.
FINISH_MAIL_SECONDS = 20


@asynccontextmanager
async def in_background(
    services: Services, *, worker: bool, serving: bool = False
) -> AsyncIterator[None]:
    """Each task starts again after any failure, such as a database that was away."""
    stop = asyncio.Event()
    pace = Pace(services.settings.smtp_connections, stop)
    jobs: list[tuple[Callable[[], Awaitable[None]], float]] = [
        (partial(services.db.watch, stop), 1),
        (partial(warn_if_events_are_lost, services.db), 600),
    ]
    if serving:
        jobs += [(services.activity.flush, 2), (partial(services.hub.listen, stop), 1)]
    if serving and services.replicas:
        jobs += [(partial(each.watch, stop), 1) for each in services.replicas.standbys]
    if worker:
        check_templates(services.settings)
        actors = partial(actors_of, services.db, services.models)
        letters = Letters(services.db, services.settings, services.models, actors)
        mail = MailWorker(services.db, letters, choose_transport(services.settings), pace)
        if warning := sender_warning(services.settings):
            log.warning(warning)
        webhooks = WebhookWorker(services.db, stop)
        jobs += [
            (partial(mail.run, stop), 1),
            (webhooks.start_turns, POLL_SECONDS),
            (webhooks.finish_at_stop, 1),
            (partial(chores.attend_to_expiries, services), 5),
            (partial(chores.recount, services), 5),
            (partial(retention.clean_up, services), 600),
        ]
    tasks = [asyncio.create_task(_repeat(job, pause, stop)) for job, pause in jobs]
    try:
        if serving:
            await asyncio.wait_for(services.hub.has_listened.wait(), START_SECONDS)
        yield
    finally:
        stop.set()
        _, unfinished = await asyncio.wait(tasks, timeout=FINISH_SECONDS)
        if unfinished and pace.is_sending:
            _, unfinished = await asyncio.wait(unfinished, timeout=FINISH_MAIL_SECONDS)
        while unfinished:  # Cancelled once, a task still waits for a silent server's goodbye.
            for task in unfinished:
                task.cancel()
            services.db.cut_connections()
            _, unfinished = await asyncio.wait(unfinished, timeout=1)


async def _repeat(job: Callable[[], Awaitable[None]], pause: float, stop: asyncio.Event) -> None:
    while not stop.is_set():
        try:
            await job()
        except Exception as error:
            expected = isinstance(error, (Refusal, asyncpg.InterfaceError, *CONNECTION_ERRORS))
            log.warning(
                "A background task failed and will run again: %r", error, exc_info=not expected
            )
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), pause)
