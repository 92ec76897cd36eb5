"""A role model in Markdown, for `roster models show` and for the docs."""

from collections.abc import Iterable, Sequence

from app.domain.role_model import Ladder, Role, RoleModel


def describe_model(model: RoleModel) -> str:
    organization_roles = (
        [role.key, role.project_role.key if role.project_role else "none", added]
        for role, added in _added(model.organization_roles)
    )
    project_roles = ([role.key, added] for role, added in _added(model.project_roles))
    parts = [
        f"### {model.key}",
        model.description,
        _table(["Project role", "Permissions that it adds"], project_roles),
        _table(
            ["Organization role", "Role on every project", "Permissions that it adds"],
            organization_roles,
        ),
        _table(["Rule", "In this model"], _rules(model).items()),
    ]
    if rules := model.file_rules:
        rows = [
            [
                _code(rule.patterns),
                ", ".join(sorted(each.lower() for each in rule.operations))
                + (", unless sent as a diff" if rule.unless_diff_based else ""),
                _code([rule.permission]),
            ]
            for rule in rules.rules
        ]
        rows.append(["any other", "any", _code([rules.default_permission])])
        parts.append(_table(["File name", "Kind of change", "Permission needed"], rows))
    return "\n\n".join(part for part in parts if part) + "\n"


def _rules(model: RoleModel) -> dict[str, str]:
    at_once = {
        "members of the organization": model.adds_members_at_once,
        "guests of its other projects": model.adds_guests_at_once,
    }
    seats = [f"{plan} {limit or 'no limit'}" for plan, limit in model.plans.seats.items()]
    if seats and not model.plans.owner_takes_seat:
        seats.append("not counting the owner")
    return {
        "If someone has both a direct and an inherited role on a project": (
            "the direct one counts, even if it is lower"
            if model.direct_role_overrides
            else "the higher one counts"
        ),
        "Each project has a single owner": _yes(model.project_roles.top_is_unique),
        "Direct role that a project's creator gets": (
            model.creator_role.key if model.creator_role else "none; they inherit one"
        ),
        "People outside the organization can be guests on a project": _yes(model.has_guests),
        "People join the organization": (
            "at once, with no invite"
            if model.adds_to_organization_at_once
            else "by accepting an invite"
        ),
        "Who can be added to a project without an invite": (
            ", and ".join(who for who in at_once if at_once[who]) or "nobody"
        ),
        "Project invites are accepted automatically": _when_invites_accept_themselves(model),
        "People who can invite to a project see the email addresses of its members, and of "
        "those they could add": _yes(model.inviters_see_addresses),
        "People who manage a project's members can lower their own role": _yes(
            model.may_lower_own_role
        ),
        "Removing yourself from a project": (
            "is the same as leaving it" if model.may_remove_self else "is refused; leave it instead"
        ),
        "A project's visibility can be": ", ".join(each.lower() for each in model.visibilities),
        "Role that an access request asks for by default": model.requested_role.key,
        "Who may ask for access to a project that they can't see": model.hidden_requests,
        "Invites expire after": f"{model.invite_lifetime.days} days",
        "Seats per project, by plan": ", ".join(seats) or "no limit",
    }


def _when_invites_accept_themselves(model: RoleModel) -> str:
    if model.accepts_invites_at_sign_in:
        return "when the invited person next signs in or signs up"
    return "when the invited person signs up" if model.accepts_invites_at_sign_up else "never"


def _added(ladder: Ladder) -> Iterable[tuple[Role, str]]:
    below = 0
    for role in ladder:
        yield role, _code(role.permissions[below:]) or "none"
        below = len(role.permissions)


def _yes(value: bool) -> str:
    return "yes" if value else "no"


def _code(names: Iterable[str]) -> str:
    return " ".join(f"`{name}`" for name in names)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
