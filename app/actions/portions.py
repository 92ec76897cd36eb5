"""Does a chore in every organization that needs it, a short transaction at a time.

The organizations take turns, so a large backlog delays no other. One that fails is passed over.
"""

import logging
from collections.abc import Awaitable, Callable
from time import monotonic
from uuid import UUID

from app.actions.transaction import transact
from app.actions.transaction.change import Change
from app.domain.ids import Kind
from app.domain.outcomes import Outcome
from app.services import Services

log = logging.getLogger(__name__)

Step = Callable[[Change, UUID, int], Awaitable[bool]]  # does a portion, and says if more is left

FIRST_PORTION = 20
LARGEST_PORTION = 200
_SECONDS_PER_PORTION = 0.25  # What a row brings along varies a thousandfold, so portions adapt.
_LOOK_AGAIN_SECONDS = 5


async def in_portions(services: Services, chore: str, organizations: str, step: Step) -> None:
    """`organizations` is SQL for the ids of those that need it."""
    portions, seen, failed, look_again = dict[UUID, int](), set[UUID](), list[UUID](), 0.0
    while portions or not look_again:
        if monotonic() >= look_again:
            notice_days = services.settings.expiry_notice_days
            found = {
                row[0] for row in await services.db.fetch(organizations, notice_days=notice_days)
            }
            portions |= dict.fromkeys(found - seen, FIRST_PORTION)
            seen, look_again = seen | found, monotonic() + _LOOK_AGAIN_SECONDS
        for organization_id in list(portions):
            portion, started = portions.pop(organization_id), monotonic()
            try:
                if await _one_portion(services, step, organization_id, portion):
                    fitting = portion * _SECONDS_PER_PORTION / (monotonic() - started)
                    portions[organization_id] = min(int(fitting) + 1, 2 * portion, LARGEST_PORTION)
            except Exception:
                name = Kind.ORGANIZATION.format(organization_id)
                log.warning("The chore %s failed in %s", chore, name, exc_info=True)
                failed.append(organization_id)
                await _note_failure(services, chore, organization_id)
    await services.db.execute(
        "DELETE FROM chore_failures WHERE chore = :chore AND organization_id <> ALL(:failed)",
        chore=chore,
        failed=failed,
    )


async def _one_portion(services: Services, step: Step, organization_id: UUID, portion: int) -> bool:
    async def work(change: Change) -> Outcome:
        return Outcome(value="more" if await step(change, organization_id, portion) else None)

    outcome = await transact(services, None, work)
    for error in outcome.errors:
        raise AssertionError(f"A rule refused it: {error.code}")
    return outcome.value is not None


async def _note_failure(services: Services, chore: str, organization_id: UUID) -> None:
    """If the database is away, this raises, and that ends the round."""
    await services.db.execute(
        """INSERT INTO chore_failures SELECT id, :chore, now() FROM organizations WHERE id = :id
        ON CONFLICT DO NOTHING""",
        chore=chore,
        id=organization_id,
    )
