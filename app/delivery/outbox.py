"""Notifications, mail and live events, queued in the transaction that causes them.

A mail job holds only ids. The mail is worded when it is sent, from rows as they then are.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import BaseModel, Field, TypeAdapter

from app.db.sql import Transaction, in_portions
from app.db.steps import Steps
from app.delivery import dispatch, feed, floods, live, summaries
from app.delivery.live import NOTIFICATION, Event
from app.delivery.mail_queue import enqueue
from app.domain.events import Action, is_hosts_own
from app.domain.ids import Kind, new_id
from app.domain.notices import FEW
from app.settings import Settings


class InviteJob(BaseModel):
    kind: Literal["invite"] = "invite"
    invite_id: UUID
    generation: int


class WelcomeJob(BaseModel):
    kind: Literal["welcome"] = "welcome"
    organization_id: UUID
    user_id: UUID
    actor_id: UUID | None  # None for a service key
    mail_id: UUID | None = None  # None in a job that the first release queued


class NotificationJob(BaseModel):
    kind: Literal["notification"] = "notification"
    notification_id: UUID


class SignInJob(BaseModel):
    kind: Literal["sign-in"] = "sign-in"
    code_id: UUID
    is_long: bool = False


class QueuedNotice(BaseModel):
    kind: str
    actor_id: UUID | None
    organization_id: UUID
    project_id: UUID | None
    details: dict[str, str]
    created_at: datetime


class TeamNotice(BaseModel):
    team_id: UUID
    notice: QueuedNotice


class TeamNoticeJob(TeamNotice):
    """It sends no mail itself, but notifies each member, which may queue one."""

    kind: Literal["team-notice"] = "team-notice"
    others: list[TeamNotice] = []  # of the same change
    after: UUID = UUID(int=0)  # Members up to this id have been told.


class ProjectsNoticeJob(BaseModel):
    """The same for the members of many projects of one model. `notice` is that of the first."""

    kind: Literal["projects-notice"] = "projects-notice"
    notice: QueuedNotice
    project_ids: list[UUID]
    left_out: UUID
    has_guests: bool
    inheriting_roles: list[str]  # They put their holders on every project
    after: UUID = UUID(int=0)


MailJob = InviteJob | WelcomeJob | NotificationJob | SignInJob
GroupJob = TeamNoticeJob | ProjectsNoticeJob
QueuedJob = MailJob | GroupJob
MAIL_JOB: TypeAdapter[QueuedJob] = TypeAdapter(Annotated[QueuedJob, Field(discriminator="kind")])


class Outbox:
    def __init__(self, settings: Settings) -> None:
        self._allowance = floods.allowance(settings)
        self._has_events = settings.notification_events
        self._jobs: list[QueuedJob] = []
        self._team_job: TeamNoticeJob | None = None
        self._notices: list[tuple[list[UUID], Mapping[str, Any]]] = []
        self._events: dict[tuple[UUID, str], str] = {}  # details, by topic and name

    def announce(self, topic: UUID, name: str, detail: str = "") -> None:
        """A transaction announces each name on a topic once, however many rows it has."""
        if detail or name == live.ACCESS or (topic, name) not in self._events:
            self._events[topic, name] = detail

    def announce_access(self, topic: UUID, place: str) -> None:
        """Names the places in which access may have changed, or none if they are many."""
        places = self._events.get((topic, live.ACCESS))
        if places is None:
            self._events[topic, live.ACCESS] = place
        elif places and place not in places:
            is_full = len(places.split()) == live.MOST_PLACES
            self._events[topic, live.ACCESS] = "" if is_full else f"{places} {place}"

    def notify_team(self, team_id: UUID, notice: QueuedNotice) -> None:
        if self._team_job:
            self._team_job.others.append(TeamNotice(team_id=team_id, notice=notice))
        else:
            self._team_job = TeamNoticeJob(team_id=team_id, notice=notice)
            self._jobs.append(self._team_job)

    async def sum_up(self, sql: Transaction) -> None:
        if len(self._notices) > FEW:
            self._notices = await summaries.sum_up(sql, self._notices)

    def mail(self, job: QueuedJob) -> None:
        if isinstance(job, WelcomeJob):
            job.mail_id = new_id()
        self._jobs.append(job)

    def notify(self, user_ids: Iterable[UUID], notification: Mapping[str, Any]) -> None:
        if self._notices and self._notices[-1][1] == notification:  # as the rows of a batch are
            self._notices[-1][0].extend(user_ids)
        elif people := list(user_ids):
            self._notices.append((people, notification))

    async def flush(self, sql: Transaction) -> None:
        steps = Steps(sql)
        self.dispatch(steps)
        await self.send(steps)

    def dispatch(self, steps: Steps) -> None:
        """Adds all that needs no answer first. `send` must follow."""
        events = [Event(topic.hex, name, detail) for (topic, name), detail in self._events.items()]
        live.publish_with(steps, events)
        notices = [_as_sent(*each) for each in self._notices]
        invites = [job.invite_id for job in self._jobs if isinstance(job, InviteJob)]
        welcomes = [job.model_dump() for job in self._jobs if isinstance(job, WelcomeJob)]
        self._notices, self._events = [], {}
        given = {dispatch.NOTICES: notices, dispatch.INVITES: invites, dispatch.WELCOMES: welcomes}
        kinds = [kind for kind, rows in given.items() if rows]
        if not kinds:
            self._enqueue(steps)
            return
        steps.add(
            dispatch.steps_for(kinds),
            notices=notices,
            invites=invites,
            welcomes=welcomes,
            allowance=self._allowance,
            window=floods.WINDOW,
        )
        if notices:
            steps.select(dispatch.NOTICES_PASSED)
        if any(notice["is_hosts"] for notice in notices):
            steps.add(dispatch.HOSTS_KINDS)
        if invites or welcomes:
            steps.select(dispatch.MAILS_HELD)

    async def send(self, steps: Steps) -> None:
        """Runs the steps, and then queues and announces what was not held back."""
        if result := await steps.run():
            held, passed = set(result.get("held", ())), sorted(result.get("passed", ()))
            self._jobs = [job for job in self._jobs if _counted_as(job) not in held]
            self._jobs += (NotificationJob(notification_id=id_) for id_, *_, mail in passed if mail)
            if self._has_events:
                await _publish_notified(steps, passed)
            self._enqueue(steps)
            shown = [
                Event(user.hex, NOTIFICATION, id_.hex) for id_, user, in_app, *_ in passed if in_app
            ]
            live.publish_with(steps, shown)
            await steps.run()

    def _enqueue(self, steps: Steps) -> None:
        jobs, self._jobs, self._team_job = self._jobs, [], None
        payloads = [job.model_dump_json().encode() for job in jobs]
        enqueue(steps, payloads, [_PRIORITIES.get(type(job), 0) for job in jobs])


async def _publish_notified(steps: Steps, passed: list[Any]) -> None:
    """They name no organization, and so get no audit entry. The last portion stays in `steps`."""
    events = [
        {
            "id": new_id(),
            "action": Action.NOTIFIED,
            "subject_id": user_id,
            "details": {"notification": {"id": Kind.NOTIFICATION.format(id_), "kind": kind}},
            "created_at": created_at,
        }
        for id_, user_id, in_app, kind, created_at, _ in passed
        if in_app
    ]
    for portion in in_portions(events):
        await steps.run()
        feed.publish(steps, portion)


def _as_sent(people: list[UUID], notice: Mapping[str, Any]) -> dict[str, Any]:
    return {
        **notice,
        "route": floods.route_of(notice),
        "is_hosts": is_hosts_own(notice["kind"]),
        "ids": [new_id() for _ in people],
        "users": people,
    }


def _counted_as(job: QueuedJob) -> UUID | None:
    """The id under which a mail can be held back. Sign-in codes have limits of their own."""
    if isinstance(job, InviteJob):
        return job.invite_id
    return job.mail_id if isinstance(job, WelcomeJob) else None


# What someone waits for goes before the news of a deleted project that thousands were on.
_PRIORITIES: dict[type[QueuedJob], int] = {SignInJob: 2, InviteJob: 1, WelcomeJob: 1}
