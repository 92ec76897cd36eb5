"""Defining custom roles. They are given by the operations that give any role."""

from tests.oracle import effects
from tests.oracle.operations.refusals import codes, gate, is_top
from tests.oracle.things import NEVER, CustomRole, Key, Pending


def unknown_here(role=None, place=None, **_):
    """For any operation: a deleted role, or another organization's, names nothing."""
    return codes(NOT_FOUND=isinstance(role, CustomRole) and role.organization is not place.parent)


def role_gate(world, actor, organization):
    if not organization:
        return {"NOT_FOUND"}
    return gate(world, actor, organization) or codes(
        FORBIDDEN=not isinstance(actor, Key) and not is_top(world, actor, organization)
    )


def _definition_codes(world, organization, name, adds, custom=None):
    others = [each.name for each in world.roles_of(organization) if each is not custom]
    return codes(
        ALREADY_TAKEN=name.lower() in map(str.lower, others + world.model.project.roles),
        INVALID_INPUT=not adds <= world.model.addable,
    )


def create_role(world, actor, place, name, base, adds):
    yield role_gate(world, actor, place) or (
        _definition_codes(world, place, name, adds)
        | codes(OWNER_PROTECTED=base not in world.model.grantable)
    )
    world.custom_roles.append(CustomRole(place, name, base, adds))
    return world.custom_roles[-1]


def _gains_by(world, person, custom, permissions):
    """Whether they would have more, now or later, if the role gave these permissions too."""
    for project in world.projects(custom.organization):
        ends = [each.until for each in world.sources(person, project) if each.role is custom]
        invites = world.open(world.invites, project)
        ends += [each.until for each in invites if (each.person, each.role) == (person, custom)]
        inside = world.direct(person, project.parent)
        stays = inside.until if inside and not world.model.guests else NEVER
        if ends and world.keeps_until(person, project, permissions) < min(max(ends), stays):
            return True
    return False


def edit_role(world, actor, custom, name, adds):
    yield role_gate(world, actor, custom.organization) or (
        _definition_codes(world, custom.organization, name, adds, custom)
        | codes(OWN_MEMBERSHIP=_gains_by(world, actor, custom, adds - custom.added))
    )
    custom.name, custom.added = name, adds


def delete_role(world, actor, custom, force):
    everyone = [each for at in world.projects() for each in effects.role_holders(world, at)]
    holders = [each for each in everyone if each.role is custom]
    in_use = any(
        not isinstance(each, Pending) or (each not in world.requests and world.is_open(each))
        for each in holders
    )
    yield role_gate(world, actor, custom.organization) or codes(IN_USE=in_use and not force)
    for holder in holders:
        holder.role = custom.base
    custom.organization = None
