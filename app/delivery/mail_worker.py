"""Sends queued mail, at least once. Any number of workers may run on one database."""

import asyncio
import logging
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from pgqueuer import Job, Queries, RetryRequested

from app.db.connection import Database
from app.delivery.group_notices import tell_group
from app.delivery.letters import Letters
from app.delivery.mail_failures import NotSent, Verdict
from app.delivery.mail_pace import HeldBack, Pace
from app.delivery.mail_queue import ENTRYPOINT, manager_on
from app.delivery.message import build_message
from app.delivery.outbox import MAIL_JOB, GroupJob, MailJob
from app.delivery.transport import Transport
from app.domain.statuses import DeliveryState

log = logging.getLogger(__name__)

LONGEST_WAIT = timedelta(minutes=15)
# Jobs in hand beyond those that have a connection, so that none stands idle between two mails.
LINED_UP = 7
# How long the mail of a worker that was killed waits for another.
ABANDONED_AFTER = timedelta(seconds=20)

_OUTLOOKS = {
    Verdict.UNDELIVERABLE: "and is undeliverable",
    Verdict.MAIL_WAITS: "and will be tried again",
    Verdict.ALL_WAIT: "and all mail waits",
}


class _KeepingUnsent(Queries):
    """pgqueuer deletes a job that a shutdown cut short, or whose retry it could not record.

    Left as it is, such a job counts as abandoned, and a worker takes it up again.
    """

    async def log_jobs(self, job_status: list[tuple[Job, Any, Any]]) -> None:
        if finished := [each for each in job_status if each[1] == "successful"]:
            await super().log_jobs(finished)


@dataclass(frozen=True)
class MailWorker:
    db: Database
    letters: Letters
    transport: Transport
    pace: Pace

    async def run(self, stop: asyncio.Event) -> None:
        """Work until `stop` is set, and finish the mails in hand. Raises if the database goes."""
        at_once = self.pace.connections + LINED_UP
        connection = await self.db.connect_directly()
        try:
            manager = manager_on(connection, _KeepingUnsent)
            manager.entrypoint(ENTRYPOINT)(self._handle)
            stopping = asyncio.create_task(stop.wait())
            stopping.add_done_callback(lambda _: manager.shutdown.set())
            connection.add_termination_listener(lambda _: manager.shutdown.set())
            try:
                await manager.run(
                    dequeue_timeout=timedelta(seconds=1),
                    batch_size=at_once // 2,
                    max_concurrent_tasks=at_once,
                    shutdown_on_listener_failure=True,
                    heartbeat_timeout=ABANDONED_AFTER,
                )
            finally:
                stopping.cancel()
        finally:
            connection.terminate()

    async def _handle(self, job: Job) -> None:
        try:
            wanted = MAIL_JOB.validate_json(job.payload or b"")
            if isinstance(wanted, GroupJob):
                await tell_group(self.db, self.letters.settings, job.id, wanted)
            else:
                await self._deliver(job, wanted)
        except RetryRequested:
            raise
        except Exception as error:
            # Only the error's type is kept: its message may quote the address.
            reason = type(error).__name__
            log.warning("Mail %s will be tried again after %s", job.id, reason)
            raise RetryRequested(_own_wait(job), reason) from None

    async def _deliver(self, job: Job, mail: MailJob) -> None:
        try:
            async with self.pace.turn():
                await self._send(job, mail)
        except HeldBack as held:
            if job.attempts:
                await self._postpone_retries(held.wait)
            elif letter := await self.letters.write(mail):
                await self.letters.record(mail, letter, DeliveryState.RETRYING)
            else:
                return
            raise RetryRequested(held.wait, "held back") from None

    async def _send(self, job: Job, mail: MailJob) -> None:
        letter = await self.letters.write(mail)
        if letter is None:
            return
        state = DeliveryState.RETRYING
        try:
            with self.pace.watching():
                await self.transport(build_message(letter, self.letters.settings))
            state = DeliveryState.SENT
        except NotSent as failure:
            is_too_old = datetime.now(UTC) - job.created > timedelta(
                self.letters.settings.mail_retry_days
            )
            outlook = "and is given up for its age" if is_too_old else _OUTLOOKS[failure.verdict]
            words = failure.for_log(letter.to)
            log.warning("Mail %s failed at the %s, %s: %s", job.id, failure, outlook, words)
            if failure.verdict is not Verdict.UNDELIVERABLE and not is_too_old:
                # If this mail may be the cause, another should be the first after the pause.
                own = timedelta() if failure.step.is_same_for_all_mail else _own_wait(job)
                raise RetryRequested(self.pace.pause_left + own, str(failure)) from None
            state = DeliveryState.FAILED
        finally:
            await self.letters.record(mail, letter, state)

    async def _postpone_retries(self, wait: timedelta) -> None:
        """In one statement, or each pause would take a whole backlog through the worker."""
        await self.db.execute(
            """UPDATE pgqueuer SET execute_after = now() + :wait WHERE id IN (
                SELECT id FROM pgqueuer WHERE entrypoint = :entrypoint AND status = 'queued'
                    AND attempts > 0 AND execute_after <= now() FOR UPDATE SKIP LOCKED)""",
            wait=wait,
            entrypoint=ENTRYPOINT,
        )


def _own_wait(job: Job) -> timedelta:
    return min(timedelta(seconds=2 ** min(job.attempts, 20)), LONGEST_WAIT)
