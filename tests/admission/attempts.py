"""How each way in is tried on a case. A function gets ready, and returns the attempt itself.

Afterwards the table looks for `case.role` among the roles of `case.person` in `case.place`. A way
that is about another person, role or place changes those.
"""

from tests.bulk.product import load_rows
from tests.directories.scim import Scim, on_members
from tests.expiry import limits
from tests.imports import files
from tests.support import joining, lifecycle, merging, teams
from tests.support.cast import address
from tests.support.replies import only_row


async def invite(c):
    return lambda: c.actor.invite(c.place, c.person, c.role)


async def accept(c):
    invite = await c.actor.invite(c.place, c.person, c.role)
    return lambda: c.person.accept(invite)


async def use_link(c):
    link = await joining.make_link(c.actor, c.place, c.role)
    return lambda: joining.use_link(c.person, link)


async def join_by_domain(c):
    c.person = await c.roster.sign_in("Dom", address(domain := joining.own_domain()))
    await joining.set_domains(c.key, c.organization, domain)
    await joining.set_policy(c.key, c.organization, domainJoin="OFFERED")
    return lambda: joining.join(c.person, c.organization)


async def add(c):
    await c.join()
    return lambda: c.actor.add(c.place, c.person, c.role)


async def import_file(c):
    async def attempt():
        only_row(await files.send(c.actor, c.place, files.listing([(c.person, c.role)])))

    await c.join()
    return attempt


async def _let_in(c):
    await c.join()
    if not await c.person.role(c.place):
        await c.put(c.place, c.person, c.model.project.lowest)


async def change_role(c):
    await _let_in(c)
    return lambda: c.actor.set_role(c.place, c.person, c.role)


async def approve(c):
    await _let_in(c)
    request = await c.person.ask(c.place, c.role)
    return lambda: c.actor.approve(request)


async def _team(c, *people, role=None):
    await c.join()
    team = await teams.create_team(c.key, c.organization, "Survey", *people)
    if role:
        await teams.grant(c.key, c.place, team, role)
    return team


async def grant_team(c):
    team = await _team(c, c.person)
    return lambda: teams.grant(c.actor, c.place, team, c.role)


async def add_to_team(c):
    team = await _team(c, role=c.role)
    return lambda: teams.add_to_team(c.actor, team, c.person)


async def set_membership(c):
    await c.join()
    return lambda: c.put(c.place, c.person, c.role)


async def unset_membership(c):
    c.person = c.holder
    return lambda: c.put(c.place, c.holder, None)


async def add_to_group(c):
    scim = await Scim.connect(c.roster, c.organization)
    record, group = await scim.user(c.person), await scim.group()
    (team,) = await c.key.nodes(c.organization, "teams")
    await teams.grant(c.key, c.place, team, c.role)
    return lambda status=200: scim.patch(group, on_members("add", record), status=status)


async def deactivate(c):
    scim, c.person = await Scim.connect(c.roster, c.organization), c.holder
    record = await scim.user(c.holder)
    return lambda status=200: scim.set(record, status, active=False)


async def _load(c, role):
    """The person's row is on line 2, and all other roles are listed as they are."""
    rows = [(c.place, c.person.id, role, None)] if role else []
    for place, field in ((c.organization, "role"), (c.project, "directRole")):
        members = await c.key.members(place, f"held: {field} expiresAt")
        rows += [
            (place, id, member.held, member.expiresAt)
            for id, member in members.items()
            if member.held and (place, id) != (c.place, c.person.id)
        ]
    return await load_rows(
        c.roster,
        prune=True,
        organizations=[{"id": c.organization.id, "name": "Heron Works"}],
        projects=[{"id": c.project.id, "organization_id": c.organization.id, "name": "River"}],
        memberships=[
            {"user_id": id, f"{place.kind}_id": place.id, "role": role, "expires_at": until}
            for place, id, role, until in rows
        ],
    )


async def load(c):
    await c.join()
    return lambda: _load(c, c.role)


async def prune(c):
    async def attempt():
        return [each for each in await _load(c, None) if not each.endswith("It is pruned.")]

    c.person = c.holder
    return attempt


async def merge(c):
    return lambda: merging.merge(c.key, c.holder, c.person)


async def merge_into_suspended(c):
    c.person = await c.roster.sign_in("Sue")
    await merging.suspend(c.key, c.person)
    return lambda: merging.merge(c.key, c.holder, c.person)


async def move(c):
    """The project comes back from another organization, where the person got the role."""
    elsewhere = await c.new_organization()
    await lifecycle.offer(c.key, c.project, elsewhere)
    await c.put(elsewhere, c.person, c.model.organization.lowest)
    await c.put(c.project, c.person, c.role)
    return lambda: lifecycle.offer(c.actor, c.project, c.organization)


async def create_project(c):
    async def attempt():
        owner = c.person.id if c.actor is c.key else None
        c.place = await c.actor.create_project(c.organization, "Lake", ownerId=owner)

    await c.join()
    c.person, c.role = c.person if c.actor is c.key else c.actor, c.model.creator_role
    return attempt


async def transfer_ownership(c):
    await c.put(c.project, c.person, c.model.project.lowest)
    c.role = c.model.project.top
    return lambda: lifecycle.hand_over(c.actor, c.project, c.person)


async def remove_the_one_owner(c):
    c.person, c.role = c.founder, c.model.project.top
    return lambda: c.actor.remove(c.organization, c.owner)


async def delete_custom_role(c):
    await c.join()
    custom = await teams.create_role(c.key, c.organization, c.role)
    await c.put(c.place, c.person, custom)
    return lambda: c.actor.mutate("customRoleDelete", customRoleId=custom, force=True)


async def delete_team(c):
    team = await _team(c, c.person, role=c.role)
    return lambda: c.actor.delete(team)


async def remove(c):
    c.person = c.holder
    return lambda: c.actor.remove(c.place, c.holder)


async def leave(c):
    c.person = c.holder
    return lambda: c.holder.leave(c.place)


async def expire(c):
    """The holder's membership of the organization gets an end date, which then passes."""

    async def attempt():
        role = await c.holder.role(c.organization)
        await c.put(c.organization, c.holder, role, expiresAt=limits.END)
        await limits.end(c.roster, c.organization, c.holder)
        await c.key.update(c.organization, name="Later")  # The next change records the expiry.

    c.person = c.holder
    return attempt


async def delete_account(c):
    c.person = c.holder
    return lambda: lifecycle.delete_account(c.holder)
