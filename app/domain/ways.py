"""The ways in which a role is gained or lost, and the rules from which each is exempt.

Every rule holds for every way, unless `EXEMPTIONS` says otherwise. `admission.py` applies them.
"""

from collections.abc import Mapping
from enum import Enum, StrEnum, auto


class Way(StrEnum):
    INVITE = auto()  # sending or resending one
    ACCEPTANCE = auto()  # of an invite
    LINK = auto()  # using an invite link
    DOMAIN = auto()  # joining by one's email domain
    ADDITION = auto()  # at once, with no invite
    IMPORT = auto()
    ROLE_CHANGE = auto()
    APPROVAL = auto()  # of an access request
    TEAM = auto()  # a change to its members or to its roles
    MEMBERSHIPS_SET = auto()
    DIRECTORY = auto()
    DEACTIVATION = auto()  # by a directory, or by a merge with someone whom it has deactivated
    LOAD = auto()
    MERGE = auto()
    MOVE = auto()
    CREATION = auto()  # of an organization or a project
    OWNERSHIP_TRANSFER = auto()
    SUCCESSION = auto()  # a project passes on, because its one owner has gone
    CUSTOM_ROLE_DELETION = auto()  # or its project moves, and leaves it behind
    TEAM_DELETION = auto()
    REMOVAL = auto()
    LEAVING = auto()
    EXPIRY = auto()
    ACCOUNT_DELETION = auto()


class Rule(Enum):
    """In the order in which their refusals take priority."""

    ONE_OWNER = auto()  # a project's single owner is not appointed, changed or removed like others
    GRANTING = auto()  # the caller has the permission, and hands out no more than they have
    DEACTIVATED = auto()  # nobody whom the organization's directory has deactivated
    DOMAINS = auto()  # new members or guests are from its domains, if its policy says so
    BELOW_INHERITED = auto()  # no direct role below the inherited one, unless it overrides
    GUESTS = auto()  # only members of the organization, unless the role model has guests
    LAST_OWNER = auto()  # an organization keeps an owner whose role doesn't expire
    ACTIVE_OWNER = auto()  # and one who is not suspended
    SEATS = auto()  # a project's people fit its plan


class Exemption(Enum):
    SKIP = auto()
    WARN = auto()


def _skip(*rules: Rule) -> dict[Rule, Exemption]:
    return dict.fromkeys(rules, Exemption.SKIP)


def _warn(*rules: Rule) -> dict[Rule, Exemption]:
    return dict.fromkeys(rules, Exemption.WARN)


# docs/rules.md has the reason for each.
EXEMPTIONS: Mapping[Way, Mapping[Rule, Exemption]] = {
    Way.ACCEPTANCE: _skip(Rule.GRANTING),
    Way.LINK: _skip(Rule.GRANTING),
    Way.DOMAIN: _skip(Rule.GRANTING),
    Way.LOAD: _skip(Rule.ONE_OWNER, Rule.GRANTING)
    | _warn(Rule.DEACTIVATED, Rule.DOMAINS, Rule.BELOW_INHERITED, Rule.ACTIVE_OWNER, Rule.SEATS),
    Way.MERGE: _skip(Rule.ONE_OWNER, Rule.GRANTING, Rule.BELOW_INHERITED, Rule.GUESTS, Rule.SEATS)
    | _skip(Rule.DEACTIVATED, Rule.DOMAINS),
    Way.MOVE: _skip(Rule.ONE_OWNER, Rule.GRANTING, Rule.BELOW_INHERITED),
    Way.CREATION: _skip(Rule.ONE_OWNER, Rule.GRANTING, Rule.BELOW_INHERITED),
    Way.OWNERSHIP_TRANSFER: _skip(Rule.ONE_OWNER, Rule.GRANTING, Rule.BELOW_INHERITED),
    Way.SUCCESSION: _skip(Rule.ONE_OWNER, Rule.GRANTING, Rule.DEACTIVATED, Rule.SEATS),
    Way.CUSTOM_ROLE_DELETION: _skip(Rule.GRANTING, Rule.BELOW_INHERITED, Rule.GUESTS),
    Way.TEAM_DELETION: _skip(Rule.GRANTING),
    Way.DEACTIVATION: _skip(Rule.GRANTING),
    Way.EXPIRY: _skip(Rule.GRANTING),
    Way.ACCOUNT_DELETION: _skip(Rule.GRANTING),
}
