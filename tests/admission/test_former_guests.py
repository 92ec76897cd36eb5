"""A role model can lose its guests. Their roles then count for nothing, and must block nothing."""

from tests.role_models.newsroom import edited, found
from tests.support import merging, teams


async def test_they_can_be_merged_and_their_custom_role_deleted(start_roster, tmp_path):
    with_guests = edited(tmp_path, {"guests = false": "guests = true"}).parent
    cast = await found(await start_roster(role_models_dir=with_guests, worker=False))
    guest = await cast.guest()
    custom = await teams.create_role(cast.founder, cast.organization, "follower", "copy.write")
    await cast.founder.set_role(cast.project, guest, custom)

    roster = await start_roster(cast.roster, role_models_dir=edited(tmp_path).parent, worker=False)
    assert (await merging.merge(roster.backend, await roster.sign_in(), guest)).id == guest.id
    await roster.backend.mutate("customRoleDelete", customRoleId=custom, force=True)
    assert await guest.on(roster).role(cast.project) is None
