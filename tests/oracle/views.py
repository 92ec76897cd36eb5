"""All that one caller can read, beside what the oracle says that they should get."""

import json

from tests.oracle import callers
from tests.oracle.operations.domains import joinable
from tests.oracle.things import NEVER, CustomRole, Key, base

_PAGE = "first: 20"
_ACCESS = "id externalId name viewerAccess { role permissions expiresAt }"
_MEMBER = "user { id externalId name } role email expiresAt"
_INVITES = (
    f"invites({_PAGE}, status: [PENDING]) {{ nodes {{ id role customRole {{ id }} email }} }}"
)
_LOG = "auditEvents(first: 3) { nodes { subjectEmail details } }"
_SEARCH = f'found: members({_PAGE}, search: ".example.com") {{ totalCount }}'
_PROJECT = f"""{_ACCESS} memberCount organization {{ id externalId }} seats {{ used limit }}
    members({_PAGE}) {{ totalCount nodes {{ {_MEMBER} directRole isGuest }} }}
    accessRequests({_PAGE}, status: [PENDING]) {{ nodes {{ id role customRole {{ id }} }} }}
    {_SEARCH} {_INVITES} {_LOG}"""
_ORGANIZATION = f"""{_ACCESS} usage {{ members guests projects }}
    members({_PAGE}) {{ totalCount nodes {{ {_MEMBER} }} }}
    guests({_PAGE}) {{ totalCount nodes {{ id }} }}
    projects({_PAGE}) {{ totalCount nodes {{ id }} }}
    {_SEARCH} {_INVITES} {_LOG}"""
_VIEWER = f"""viewer {{
    joinableOrganizations {{ organizationId }}
    organizations({_PAGE}) {{ totalCount nodes {{ id }} }}
    projects({_PAGE}) {{ totalCount nodes {{ id }} }} invites({_PAGE}) {{ nodes {{ id }} }}
    permitted: projects({_PAGE}, permission: $permission) {{ totalCount nodes {{ id }} }}
}}"""


def _document(places):
    variables = " ".join(f"$p{n}: ID!" for n in range(len(places)))
    fields = " ".join(f"p{n}: {p.kind}(id: $p{n}) {{ ...{p.kind} }}" for n, p in enumerate(places))
    fragments = {
        "project": f"Project {{{_PROJECT}}}",
        "organization": f"Organization {{{_ORGANIZATION}}}",
    }
    used = " ".join(f"fragment {k} on {fragments[k]}" for k in sorted({p.kind for p in places}))
    return f"""query ($checks: [CheckInput!]! $isKey: Boolean! $permission: String {variables}) {{
        {_VIEWER} check(checks: $checks) @skip(if: $isKey) {{ allowed role }} {fields}
    }} {used}"""


async def compare(driver, viewer, manner, permission):
    """`permission` is the one by which they filter their projects."""
    world, is_key = driver.world, isinstance(viewer, Key)
    places = world.organizations + world.projects()
    asked = [
        (place, name)
        for place in places
        for name in (f"{place.kind.replace('organization', 'org')}.view", place.to_manage)
    ]
    reply = await driver.client(viewer, manner).send(
        _document(places),
        checks=[{"resourceId": driver.id(at, manner), "permission": name} for at, name in asked],
        isKey=is_key,
        permission=permission,
        **{f"p{n}": driver.id(place, manner) for n, place in enumerate(places)},
    )
    if away := callers.turned_away(world, viewer, manner):
        refused = set(reply.codes) & away and not reply.data
        assert refused, f"{viewer} reads it, and the rules say {away}: {reply}"
        return
    assert set(reply.codes) <= {"FORBIDDEN", "UNAUTHENTICATED"}, reply.errors
    found = [place for place in places if callers.finds(world, viewer, manner, place)]
    assert is_key or reply.data.check == [
        {"allowed": world.can(viewer, place, name), "role": world.role(viewer, place)}
        if place in found
        else {"allowed": False, "role": None}
        for place, name in asked
    ], f"the checks, as {viewer} reads it"
    if viewer in world.people:
        _compare_own_lists(world, viewer, reply.data.viewer, permission)
    for n, place in enumerate(places):
        read = reply.data[f"p{n}"]
        sees = place in found and world.sees(viewer, place)
        assert bool(read) == sees, f"whether {place} is there, as {viewer} reads it"
        if read:
            _compare_log(world, viewer, place, read.pop("auditEvents"))
            if read.get("seats"):
                read.seats["used"] -= _seats_of_lapsed(world, place, read.invites.nodes)
            for field in {"invites", "accessRequests"} & {key for key in read if read[key]}:
                read[field] = {
                    n.pop("id"): n for n in read[field].nodes if n.id not in world.lapsed
                }
            read.viewerAccess["permissions"] = set(read.viewerAccess.permissions)
            for field, expected in _expected(driver, viewer, manner, place).items():
                assert read[field] == expected, (
                    f"{field} of {place}, as {viewer} reads it: {read[field]}, not {expected}"
                )


def _seats_of_lapsed(world, place, nodes):
    listed = {node.id for node in nodes} & world.lapsed
    return len({each.person for each in world.invites if each.id in listed} - world.seated(place))


def _by_name(things):
    return sorted(things, key=lambda thing: (thing.name.lower(), thing.id))


def ids_page(things, node=lambda thing: {"id": thing.id}):
    return {"totalCount": len(things), "nodes": [node(thing) for thing in _by_name(things)]}


def named_role(role):
    custom = {"id": role.id} if isinstance(role, CustomRole) else None
    return {"role": base(role), "customRole": custom}


def projects_of(world, person, permission=None):
    projects = [
        project
        for project in world.projects()
        if world.role(person, project)
        and (world.member_role(person, project) or world.direct(person, project.parent))
    ]
    return ids_page(
        [each for each in projects if not permission or world.can(person, each, permission)]
    )


def _compare_own_lists(world, viewer, read, permission):
    assert read.projects == projects_of(world, viewer)
    assert read.permitted == projects_of(world, viewer, permission), (
        f"the projects with {permission}, as {viewer} reads it"
    )
    assert read.organizations == ids_page([o for o in world.organizations if world.role(viewer, o)])
    offered = {each.organizationId for each in read.joinableOrganizations}
    assert offered == {each.id for each in joinable(world, viewer)}, (
        f"what they may join, as {viewer} reads it"
    )
    invites = {each.id for each in world.invites if each.person is viewer and world.is_open(each)}
    assert {node.id for node in read.invites.nodes} - world.lapsed == invites


def _compare_log(world, viewer, place, log):
    assert bool(log) == world.can(
        viewer, place, "members.manage" if place.parent else "org.audit.view"
    )
    for person in world.people:
        typed = any(i.typed for i in world.invites if (i.person, i.place) == (person, place))
        if not world.sees_address(viewer, person, place, typed):
            assert person.email not in json.dumps(log), (
                f"the log of {place} shows {viewer} too much"
            )


def member_address(world, viewer, person, place):
    grant = world.direct(person, place)
    return (
        person.email if world.sees_address(viewer, person, place, grant and grant.typed) else None
    )


def invite_address(world, viewer, invite):
    person, place = invite.person, invite.place
    # Asking for access shows one's address to those who decide.
    is_asking = any(each.sender is person for each in world.open(world.requests, place))
    shown = world.sees_address(viewer, person, place, invite.typed) or (
        is_asking and world.can(viewer, place, "members.manage")
    )
    return invite.person.email if shown else None


def _expected(driver, viewer, manner, place):
    world, members = driver.world, driver.world.members(place)

    def given(permission, value):
        return value if world.can(viewer, place, permission) else None

    def own_id(thing):
        if thing in world.people:
            known = thing is viewer or callers.key_of(viewer, manner)
        else:
            known = callers.knows_own_id(world, viewer, manner, thing)
        return driver.own_id(thing.own_id) if known else None

    def member(person):
        direct = world.direct(person, place)
        # Without a direct role, the end shown is that of the role shown.
        ends = [
            each.until
            for each in world.sources(person, place)
            if each.kind != "VISIBILITY" and base(each.role) == world.role(person, place)
        ]
        on_project = {
            "directRole": direct and base(direct.role),
            "isGuest": not world.direct(person, place.organization),
        }
        return {
            "user": {"id": person.id, "externalId": own_id(person), "name": person.name},
            "role": world.role(person, place),
            "email": member_address(world, viewer, person, place),
            "expiresAt": driver.moment(direct.until if direct else max(ends)),
            **(on_project if place.parent else {}),
        }

    to_list = place.to_list
    findable = [person for person in members if member_address(world, viewer, person, place)]
    invites = {
        invite.id: named_role(invite.role) | {"email": invite_address(world, viewer, invite)}
        for invite in world.open(world.invites, place)
    }
    expected = {
        "name": place.name,
        "externalId": own_id(place),
        "members": given(to_list, ids_page(members, member)),
        "found": given(to_list, {"totalCount": len(findable)}),
        "invites": given(place.to_invite, invites),
    }
    if not isinstance(viewer, Key):
        expected["viewerAccess"] = {
            "role": world.role(viewer, place),
            "permissions": world.permissions(viewer, place),
            "expiresAt": driver.moment(world.holds_until(viewer, place)),
        }
    if place.parent:
        limit = world.seat_limit(place)
        seats = {"used": world.seats_used(place), "limit": None if limit == NEVER else limit}
        requests = {each.id: named_role(each.role) for each in world.open(world.requests, place)}
        return expected | {
            "organization": {"id": place.parent.id, "externalId": own_id(place.parent)},
            "memberCount": given(to_list, len(members)),
            "seats": given(place.to_invite, seats),
            "accessRequests": given(place.to_manage, requests),
        }
    guests = [p for p in world.people if world.belongs(p, place) and p not in members]
    projects = world.projects(place)
    usage = {"members": len(members), "guests": len(guests), "projects": len(projects)}
    return expected | {
        "usage": given("org.billing.view", usage),
        "guests": given(to_list, ids_page(guests)),
        "projects": ids_page([project for project in projects if world.sees(viewer, project)]),
    }
