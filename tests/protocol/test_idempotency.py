import asyncio

import pytest
from graphql import get_named_type

from app.api.schema import schema
from tests.support import lifecycle
from tests.support.cast import address
from tests.support.replies import outcomes

KEY = {"idempotencyKey": "7b0e4c1e-first-try"}


def test_every_mutation_takes_a_key_but_those_that_sign_in():
    without = {
        name
        for name, field in schema._schema.mutation_type.fields.items()
        if "idempotencyKey" not in get_named_type(field.args["input"].type).fields
    }
    assert without == {"sessionCreate", "signInStart", "signInComplete", "signInWithProvider"}


async def test_repeats_at_once_and_on_another_instance_give_the_first_rows(roster, start_roster):
    cast, other, invited = await roster.cast("collaborative"), await start_roster(roster), address()
    rows = [(invited, "viewer"), ("no address", "viewer"), (address(), "king")]
    callers = [cast.founder, cast.founder.on(other)] * 3
    first, *rest = await asyncio.gather(*(c.invite_all(cast.project, rows, **KEY) for c in callers))
    assert outcomes(first) == ["APPLIED", "INVALID_EMAIL", "UNKNOWN_ROLE"]
    assert rest == [first] * 5
    async with roster.nothing_written():
        for caller in callers[:2]:
            assert await caller.invite_all(cast.project, rows, **KEY) == first
    assert len(await roster.mailbox.to(invited)) == 1


async def test_a_user_error_is_repeated_even_once_its_cause_is_gone(collaborative):
    member = await collaborative.member()
    request = await member.ask(collaborative.project)
    document = """mutation ($input: AccessRequestCreateInput!) {
        made: accessRequestCreate(input: $input) { userErrors { code message path } }
    }"""
    first = await member.query(document, input=collaborative.project.input | KEY)
    assert first.made.userErrors[0].code == "ALREADY_REQUESTED"
    await member.withdraw(request)
    async with collaborative.roster.nothing_written():
        assert await member.query(document, input=collaborative.project.input | KEY) == first


@pytest.mark.parametrize("kind", ["project", "organization"])
async def test_a_leave_and_a_delete_can_be_repeated(collaborative, refused, kind):
    place, founder = getattr(collaborative, kind), collaborative.founder
    leaver = await (collaborative.guest() if kind == "project" else collaborative.member())
    for caller, verb, field, value in [
        (leaver, "Leave", "remainingRole", None),
        (founder, "Delete", "deletedId", place.id),
    ]:
        tries = [caller.mutate(kind + verb, field, **place.input, **KEY) for _ in range(4)]
        payloads = [*await asyncio.gather(*tries[:3]), await tries[3]]
        assert [payload[field] for payload in payloads] == [value] * 4
        async with refused("NOT_FOUND"):
            await caller.mutate(kind + verb, **place.input)


async def test_a_key_is_the_callers_own_and_lasts_a_day(start_roster):
    roster = await start_roster()
    one, other = await roster.sign_in(), await roster.sign_in()
    first = await one.create_organization(**KEY)
    assert await other.create_organization(**KEY) != first
    age = "UPDATE idempotency_keys SET expires_at = expires_at - :by::text::interval"
    await roster.db.execute(age, by="23 hours 55 minutes")
    in_a_new_session = await roster.sign_in(email=one.email)
    assert await in_a_new_session.create_organization(**KEY) == first
    await roster.db.execute(age, by="5 minutes")
    second = await one.create_organization("Another", **KEY)
    assert second != first
    assert await one.create_organization("Another", **KEY) == second


async def test_other_input_under_the_same_key_is_a_mismatch(collaborative, refused):
    founder, project = collaborative.founder, collaborative.project
    await founder.update(project, name="One", **KEY)
    for other in ({"name": "Two"}, {"name": "One", "description": None}):
        async with refused("IDEMPOTENCY_MISMATCH"):
            await founder.update(project, **other, **KEY)
    await founder.mutate("projectUpdate", **project.input, idempotencyKey="same input")
    async with refused("IDEMPOTENCY_MISMATCH"):
        await founder.mutate("projectDelete", **project.input, idempotencyKey="same input")


@pytest.mark.parametrize("key", ["", "k" * 201, "a\0b"])
async def test_a_bad_key_is_refused(collaborative, refused, key):
    async with refused("INVALID_INPUT"):
        await collaborative.founder.update(collaborative.project, name="One", idempotencyKey=key)


async def test_a_huge_number_under_a_key_is_invalid(collaborative):
    reply = await collaborative.roster.host.send(f"""mutation {{ auditEventCreate(input: {{
        projectId: "{collaborative.project.id}", action: "a.b", details: {{n: {10**30}}},
        idempotencyKey: "{collaborative.project.id}"
    }}) {{ userErrors {{ code }} }} }}""")
    assert reply.unwrap().auditEventCreate.userErrors == [{"code": "INVALID_INPUT"}]


async def test_a_repeat_shows_nothing_that_the_caller_no_longer_sees(collaborative):
    editor, member = await collaborative.guest("editor"), await collaborative.member()
    selection = "project { name } results { status role member { id } invite { email } }"
    rows = [{"email": email, "role": "contributor"} for email in (address(), member.email)]
    input = collaborative.project.input | KEY | {"rows": rows}
    first = await editor.mutate("projectMembersInvite", selection, **input)
    assert first.project
    assert all(row.role and (row.invite or row.member) for row in first.results)
    await collaborative.founder.remove(collaborative.project, editor)
    again = await editor.mutate("projectMembersInvite", selection, **input)
    assert again.project is None
    assert again.results == [dict.fromkeys(first.results[0]) | {"status": "APPLIED"}] * 2


async def test_a_links_token_is_given_again_but_stands_in_no_table(roster, collaborative):
    owner, organization = await collaborative.member("owner"), collaborative.organization
    first = await lifecycle.issue_link(owner, organization, **KEY)
    assert await lifecycle.issue_link(owner, organization, **KEY) == first
    assert await roster.tables_holding(first.token) == []
    assert await roster.tables_holding(KEY["idempotencyKey"]) == []
    await collaborative.founder.set_role(organization, owner, "admin")
    again = await lifecycle.issue_link(owner, organization, **KEY)
    assert (again.token, again.url) == (None, None)
