"""Who comes along when a project moves, and which organization hears of those who don't."""

from pathlib import Path

from tests.support import teams
from tests.support.cast import address
from tests.support.lifecycle import answer, audit_log, offer, set_plan
from tests.support.replies import only_row

MODELS = Path(__file__).parent / "models"


async def home(roster, project):
    return (await roster.backend.read(project, "organization { id }")).organization.id


async def test_a_key_moves_a_project_only_if_its_direct_members_fit(roster, engineering, refused):
    key, project = roster.backend, engineering.project
    free = await engineering.founder.create_organization("Otter Labs", roleModel="engineering")
    *_, fourth = [await engineering.guest() for _ in range(3)]
    team = await teams.create_team(
        key, engineering.organization, "Crew", await engineering.member()
    )
    await teams.grant(key, project, team, "viewer")
    await key.invite(project, address(), "viewer")
    async with refused("MEMBER_LIMIT"):
        await offer(key, project, free)

    await key.remove(project, fourth)  # The team and the invite stay behind, and need no seats.
    await offer(key, project, free)
    assert await home(roster, project) == free.id
    assert (await key.read(project, "seats { used limit }")).seats == {"used": 3, "limit": 3}


async def test_an_offer_stays_pending_until_those_who_would_remain_fit(start_roster):
    roster = await start_roster(role_models_dir=MODELS)
    key = roster.backend
    giver, taker, ann, ben, stranger = [await roster.sign_in() for _ in range(5)]
    old = await giver.create_organization(roleModel="agency")
    new = await taker.create_organization(roleModel="agency")
    await set_plan(key, old, "enterprise")
    project = await giver.create_project(old)

    async def put(place, person, role):
        row = {"resourceId": place.id, "userId": person.id, "role": role}
        only_row(await key.batch("membershipsSet", rows=[row]))

    for person in (ann, ben, stranger):
        await put(old, person, "member")
        await put(project, person, "viewer")
    await put(new, ann, "member")
    offered = await offer(giver, project, new)
    await put(new, ben, "member")  # Now two would remain, on one seat.
    for caller in (taker, key):
        async with roster.refused("MEMBER_LIMIT"):
            await answer(caller, "Accept", offered)
    assert await taker.nodes(new, "incomingOffers", "status") == [{"status": "PENDING"}]

    await put(new, ben, None)
    assert (await answer(taker, "Accept", offered)).status == "ACCEPTED"
    assert set(await taker.members(project)) == {taker.id, ann.id}


async def test_only_the_old_organization_logs_those_whom_a_move_drops(roster, workspaces):
    key, project, new = roster.backend, workspaces.project, await roster.cast("workspaces")
    dropped, kept = [await workspaces.member(direct="viewer") for _ in range(2)]
    await new.admit(kept, new.organization, "member")
    await offer(key, project, new.organization)

    assert [await each.role(project) for each in (dropped, kept)] == [None, "viewer"]
    old_log = await audit_log(key, workspaces.organization)
    removals = [each for each in old_log if each.action == "member.removed"]
    assert [(each.subject.id, each.projectId) for each in removals] == [(dropped.id, project.id)]
    new_log = await audit_log(key, new.organization)
    assert "project.moved" in [each.action for each in new_log]
    assert dropped.id not in [each.subject.id for each in new_log if each.subject]


async def test_someone_whom_a_move_drops_keeps_their_invite_to_the_new_organization(start_roster):
    """`workspaces` adds people at once, so this needs a role model that invites them."""
    roster = await start_roster(role_models_dir=MODELS)
    founder, dropped = await roster.sign_in(), await roster.sign_in()
    old, new = [await founder.create_organization(roleModel="agency") for _ in range(2)]
    project = await founder.create_project(old)
    await dropped.accept(await founder.invite(old, dropped, "member"))
    await founder.add(project, dropped, "viewer")
    invite = await founder.invite(new, dropped, "member")
    await offer(founder, project, new)

    assert await dropped.status(invite) == "PENDING"
    await dropped.accept(invite)
    assert (await dropped.role(new), await dropped.role(project)) == ("member", None)
