"""The admission: one function judges every gain of a role, and one every loss.

Each rule stands here once, or in the module that it calls. `ways.py` has the exemptions. Whoever
asks supplies the facts: an action from its ledger, and `roster load` from its files.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple, Never

from app.domain.access import Access, Grant
from app.domain.errors import ErrorCode, Refusal
from app.domain.join_policy import Entrant, check_domain, check_not_deactivated
from app.domain.role_model import Role, RoleModel
from app.domain.seats import Seats, check_seats
from app.domain.ways import EXEMPTIONS, Exemption, Rule, Way


class OtherOwners(NamedTuple):
    """An organization's owners whose role doesn't expire, apart from the person concerned."""

    total: int
    active: int  # not suspended
    person_is_suspended: bool = False
    organization_name: str = "The organization"


class Gain(NamedTuple):
    """A role that is to be given or changed. The callables are asked only if a rule needs them."""

    way: Way
    model: RoleModel
    held: Access | None  # the person's in that place now; None if a team or a crowd gains
    grant: Grant | None  # None if they join a team, or come along with a project
    check_granting: Callable[[], None]  # from granting.py or team_rules.py
    other_owners: Callable[[], OtherOwners]
    seats: Callable[[], Iterable[Seats]]  # on each project where the plan limits them
    entrants: Callable[[], Iterable[Entrant]]
    is_for_newcomer: bool = False  # it replaces no role: whoever has one is refused as a member


class Loss(NamedTuple):
    """A role that is to end."""

    way: Way
    held: Access | None  # the person's in that place now; None if it is lost through a team
    check_granting: Callable[[], None]
    other_owners: Callable[[], OtherOwners]


Checks = Sequence[tuple[Callable[..., None], bool]]  # each with whether it only warns


def judge_gain(gain: Gain) -> Sequence[Refusal]:
    """Raises the first refusal. Gives those that this way has only to warn about."""
    return _judge(gain, _checks_for(gain.way, of_gain=True))


def judge_loss(loss: Loss) -> Sequence[Refusal]:
    return _judge(loss, _checks_for(loss.way, of_gain=False))


def _judge(change: Gain | Loss, checks: Checks) -> Sequence[Refusal]:
    warnings = []
    for check, only_warns in checks:
        try:
            check(change)
        except Refusal as refusal:
            if not only_warns:
                raise
            warnings.append(refusal)
    return warnings


@cache
def _checks_for(way: Way, *, of_gain: bool) -> Checks:
    exempt, checks = EXEMPTIONS.get(way, {}), _GAIN_RULES if of_gain else _LOSS_RULES
    return [
        (checks[rule], exempt.get(rule) is Exemption.WARN)
        for rule in Rule
        if rule in checks and exempt.get(rule) is not Exemption.SKIP
    ]


def unknown() -> Never:
    """In place of a fact that no rule should ask for. If one does, the change fails."""
    raise AssertionError("A rule asked for a fact that this way doesn't supply.")


# The one owner of a project


def _one_owner_of_gain(gain: Gain) -> None:
    if not gain.is_for_newcomer:
        _protect_one_owner(gain)
    if gain.grant:
        refuse_one_owners_role(gain.model, gain.grant.role, "role")


def _protect_one_owner(change: Gain | Loss) -> None:
    if change.held and change.held.is_sole_owner:
        label = change.held.model.project_label
        message = f"The {label}'s only owner can't be changed or removed, and can't leave."
        raise Refusal(ErrorCode.OWNER_PROTECTED, message)


def refuse_one_owners_role(model: RoleModel, role: Role, *path: str) -> None:
    if model.project_roles.is_unique(role):
        label = model.project_label
        message = f"Each {label} has only one {role.name.lower()}, so this role can't be granted."
        raise Refusal(ErrorCode.OWNER_PROTECTED, message, *path)


# Overriding


def _not_below_inherited(gain: Gain) -> None:
    """Unless direct roles override, a lower one would have no effect."""
    held, grant = gain.held, gain.grant
    if held is None or grant is None or gain.model.direct_role_overrides or not held.is_on_project:
        return
    inherited = held.organization_role.project_role if held.organization_role else None
    if inherited and grant.role.rank < inherited.rank and grant != held.direct:
        message = f"They already inherit a higher role from the {gain.model.organization_label}."
        raise Refusal(ErrorCode.ROLE_BELOW_INHERITED, message, "role")


# Guests


def _guest_rule(gain: Gain) -> None:
    held = gain.held
    if held and held.is_on_project:
        check_may_hold_project_role(held)
    elif held and gain.grant is None and not held.is_member:
        message = "A guest can't be in a team. Make them a member first."
        raise Refusal(ErrorCode.NOT_IN_ORGANIZATION, message, "userId")


def may_hold_project_role(model: RoleModel, *, is_member: bool) -> bool:
    """The guest rule. `is_member` is of the project's organization."""
    return is_member or model.has_guests


def check_may_hold_project_role(held: Access) -> None:
    model = held.model
    if not may_hold_project_role(model, is_member=held.organization_role is not None):
        message = (
            f"Only members of the {model.organization_label} can join a {model.project_label}."
        )
        raise Refusal(ErrorCode.NOT_IN_ORGANIZATION, message)


# The last owner of an organization


def is_lasting_owner(held: Access) -> bool:
    """Whether this is one of the memberships of which an organization must always keep one."""
    return not held.is_on_project and held.direct == Grant(held.ladder.top)


def _owner_who_goes(change: Gain | Loss) -> Access | None:
    held = change.held
    if held is None or not is_lasting_owner(held):
        return None
    return None if isinstance(change, Gain) and change.grant in (None, held.direct) else held


def _last_owner(change: Gain | Loss) -> None:
    if (held := _owner_who_goes(change)) and not (others := change.other_owners()).total:
        raise _must_keep_an_owner(held, others, "")


def _last_active_owner(change: Gain | Loss) -> None:
    """A suspended owner stands in for no other, but is kept rather than leave none at all."""
    if held := _owner_who_goes(change):
        others = change.other_owners()
        if not (others.active or others.person_is_suspended):
            raise _must_keep_an_owner(held, others, " and who is not suspended")


def _must_keep_an_owner(held: Access, others: OtherOwners, more: str) -> Refusal:
    role = held.ladder.top.name.lower()
    message = f"{others.organization_name} must keep one {role} whose role doesn't expire{more}."
    return Refusal(ErrorCode.LAST_OWNER, message)


def _granting(change: Gain | Loss) -> None:
    change.check_granting()


def _not_deactivated(gain: Gain) -> None:
    for entrant in gain.entrants():
        check_not_deactivated(entrant)


def _from_domains(gain: Gain) -> None:
    for entrant in gain.entrants():
        check_domain(entrant)


def _seats(gain: Gain) -> None:
    for seats in gain.seats():
        check_seats(gain.model, seats)


_GAIN_RULES: Mapping[Rule, Callable[[Gain], None]] = {
    Rule.ONE_OWNER: _one_owner_of_gain,
    Rule.GRANTING: _granting,
    Rule.DEACTIVATED: _not_deactivated,
    Rule.DOMAINS: _from_domains,
    Rule.BELOW_INHERITED: _not_below_inherited,
    Rule.GUESTS: _guest_rule,
    Rule.LAST_OWNER: _last_owner,
    Rule.ACTIVE_OWNER: _last_active_owner,
    Rule.SEATS: _seats,
}
_LOSS_RULES: Mapping[Rule, Callable[[Loss], None]] = {
    Rule.ONE_OWNER: _protect_one_owner,
    Rule.GRANTING: _granting,
    Rule.LAST_OWNER: _last_owner,
    Rule.ACTIVE_OWNER: _last_active_owner,
}
assert _GAIN_RULES.keys() == set(Rule), "every rule judges gains"
