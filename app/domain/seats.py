"""How many people a plan lets onto one project."""

from collections.abc import Set
from typing import NamedTuple
from uuid import UUID

from app.domain.errors import ErrorCode, Refusal, invalid
from app.domain.role_model import RoleModel
from app.domain.text import required_line


class Seats(NamedTuple):
    """Who is on one project, and who is to come."""

    plan: str
    coming: Set[UUID | None]  # None is someone who has no account
    seated: Set[UUID]
    invited: Set[UUID]


def parse_plan(model: RoleModel, name: str) -> str:
    plan = required_line(name, "plan")
    if model.plans.seats and plan not in model.plans.seats:
        raise invalid(f"Unknown plan. The plans are {', '.join(model.plans.seats)}.", "plan")
    return plan


def seat_limit(model: RoleModel, plan: str) -> int | None:
    seats = model.plans.seats
    # A plan that the model no longer lists counts as the initial one.
    return seats.get(plan, seats[model.plans.initial]) if seats else None


def seats_used(model: RoleModel, direct_members: int, pending_invites: int) -> int:
    owner_is_free = model.project_roles.top_is_unique and not model.plans.owner_takes_seat
    return direct_members - owner_is_free + pending_invites


def check_seats(model: RoleModel, seats: Seats) -> None:
    """Everyone takes one seat, however they come in. A pending invite's seat is its addressee's."""
    limit, newcomers = seat_limit(model, seats.plan), seats.coming - seats.seated
    if limit is None or not newcomers:
        return
    promised = 0 if newcomers <= seats.invited else len(seats.invited - seats.seated - newcomers)
    if seats_used(model, len(seats.seated) + len(newcomers), promised) > limit:
        raise Refusal(ErrorCode.MEMBER_LIMIT, _no_free_seat(model, limit, promised))


def _no_free_seat(model: RoleModel, limit: int, pending_invites: int) -> str:
    full = f"This {model.project_label} has no free seat: its plan has {limit}"
    if not pending_invites:
        return f"{full}, and members fill it. Upgrade the plan or remove someone."
    return (
        f"{full}, and pending invites hold {pending_invites}. "
        "Upgrade the plan, remove someone or cancel an invite."
    )
