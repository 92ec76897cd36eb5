"""Asking for access to a project that one can't see."""

import pytest

from app.domain.model_files.loader import BUILT_IN_MODELS
from tests.support.cast import Cast, unused
from tests.support.client import Place
from tests.support.role_tables import MODELS

OWN = "id status project { name }"


@pytest.fixture
def found(start_roster, tmp_path):
    """Under `engineering`, in which members see no private project, with this setting."""

    async def found(who, **settings):
        text = (BUILT_IN_MODELS / "engineering.toml").read_text()
        text = text.replace("requested_role =", f'hidden_requests = "{who}"\nrequested_role =')
        (tmp_path / "asking.toml").write_text(text.replace('key = "engineering"', 'key = "asking"'))
        roster = await start_roster(role_models_dir=tmp_path, **settings)
        founder = await roster.sign_in("Fay Founder")
        organization = await founder.create_organization(roleModel="asking")
        await roster.host.mutate("organizationPlanSet", **organization.input, plan="enterprise")
        project = await founder.create_project(organization)
        return Cast(roster, MODELS["engineering"], founder, organization, project)

    return found


async def test_a_member_asks_and_learns_of_the_project_only_on_approval(found):
    cast = await found("members")
    member, outsider = await cast.member(), await cast.outsider()
    async with cast.roster.refused("NOT_FOUND"):
        await outsider.ask(cast.project)
    request = await member.ask(cast.project)
    async with cast.roster.refused("ALREADY_REQUESTED"):
        await member.ask(cast.project)
    await cast.founder.set_role(cast.organization, member, cast.model.organization.top)
    [own] = await member.nodes(None, "accessRequests", OWN)
    assert own == {"id": request.id, "status": "PENDING", "project": None}
    assert await cast.founder.ids(None, "accessRequests") == []

    await cast.founder.approve(request)

    assert await member.role(cast.project) == "editor"
    [own] = await member.nodes(None, "accessRequests", OWN)
    assert (own.status, own.project) == ("APPROVED", {"name": "River Survey"})


async def test_a_denial_names_nothing(found):
    cast = await found("anyone")
    outsider = await cast.outsider()
    await cast.founder.deny(await outsider.ask(cast.project))

    [told] = await outsider.nodes(None, "notifications", "text url projectId organizationId")

    assert told == {
        "text": "Someone denied your request to be editor in a project that you can't see.",
        "url": None,
        "projectId": None,
        "organizationId": "org_" + "0" * 32,
    }
    await cast.roster.mailbox.settle()
    files = (cast.roster.settings.data_dir / "mail").rglob("*")
    mails = [path.read_text() for path in files if path.is_file()]
    [mail] = [each for each in mails if f"To: {outsider.email}" in each]
    assert [word for word in ("River", "Heron", "Fay", "prj_") if word in mail] == []


async def test_refusals_are_those_of_a_missing_project_but_for_the_limit(found):
    cast = await found("anyone", hidden_requests_per_hour=2)
    roster, outsider = cast.roster, await cast.outsider()
    await roster.backend.update(cast.project, externalId="7")
    by_own_id, refusals = Place("project", "prj:7"), set()
    for project, input in (
        (Place("project", unused(cast.project.id)), {}),
        (by_own_id, {}),
        (cast.project, {"role": "editor"}),
        (cast.project, {"role": "nonsense"}),
        (cast.project, {"message": "x" * 100_000}),
    ):
        async with roster.refused("NOT_FOUND") as caught:
            await outsider.ask(project, **input)
        refusals.add(caught.value.message)
    assert len(refusals) == 1

    await outsider.withdraw(await roster.backend.acting_for(outsider).ask(by_own_id))
    await outsider.withdraw(await outsider.ask(cast.project))
    async with roster.refused("RATE_LIMITED"):
        await outsider.ask(cast.project)
