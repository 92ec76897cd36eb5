"""What events hold, and what they never do."""

import json

import pytest

from app.actions.transaction import transact
from app.domain.events import Action
from app.domain.ids import Kind, parse_id
from app.domain.outcomes import Outcome
from tests.history.test_audit_coverage import USES
from tests.support import lifecycle
from tests.support.cast import address
from tests.support.feed import Follower

TABLES = {Kind.USER: "users", Kind.ORGANIZATION: "organizations", Kind.PROJECT: "projects"}


async def with_own_id(roster, thing):
    """Gives it an own id. Returns how an event names it."""
    (kind, (key,)), own_id = parse_id(thing.id), f'"{thing.id[::-1]}" é'
    update = f"UPDATE {TABLES[kind]} SET external_id = :own WHERE id = :id"
    await roster.db.execute(update, own=own_id, id=key)
    return {"id": thing.id, "externalId": own_id}


@pytest.fixture
async def follower(roster):
    return await Follower.from_now(roster.backend)


async def test_an_event_names_everyone_by_both_ids(roster, fieldwork, follower):
    member = await fieldwork.member(direct="reader")
    named = {
        "organization": await with_own_id(roster, fieldwork.organization),
        "project": await with_own_id(roster, fieldwork.project),
        "actor": await with_own_id(roster, fieldwork.founder),
        "user": await with_own_id(roster, member),
    }
    await follower.news()

    await fieldwork.founder.set_role(fieldwork.project, member, "editor")

    (event,) = await follower.news()
    assert event.type == "member.role_changed"
    assert event.data == named | {
        "before": {"role": "reader", "expiresAt": None},
        "after": {"role": "editor", "expiresAt": None},
    }
    entry = await fieldwork.founder.node(event.id, "... on AuditEvent { action createdAt }")
    assert entry == {"action": event.type, "createdAt": event.createdAt}


async def test_events_outlive_what_they_name_and_keep_its_own_id(roster, fieldwork, follower):
    member = await fieldwork.member()
    earlier = await follower.news()
    user = await with_own_id(roster, member)
    project = await with_own_id(roster, fieldwork.project)
    organization = await with_own_id(roster, fieldwork.organization)
    again = Follower(roster.backend, follower.cursor)

    await lifecycle.delete_account(member)
    await fieldwork.founder.delete(fieldwork.project)
    await fieldwork.founder.delete(fieldwork.organization)

    data = {event.type: event.data for event in await again.news()}
    assert data["member.left"].user == data["member.left"].actor == user
    assert data["project.deleted"].project == project
    assert data["organization.deleted"].organization == organization
    assert "project" not in data["organization.deleted"]
    everything = await Follower(roster.backend).news()
    assert earlier
    assert all(event in everything for event in earlier)


@pytest.mark.parametrize("action", ["calculation.finished", "member", "members.counted"])
async def test_a_hosts_details_pass_unchanged(roster, fieldwork, follower, action):
    actor = await with_own_id(roster, fieldwork.founder)
    details = {"user": "ada@example.com", "organization": None, "after": [1.5, {"é": None}]}
    await follower.news()

    id = await lifecycle.report(
        roster.host, fieldwork.project, action, actorId=fieldwork.founder.id, details=details
    )

    (event,) = await follower.news()
    assert (event.id, event.type) == (id, action)
    assert event.data == {
        "organization": {"id": fieldwork.organization.id, "externalId": None},
        "project": {"id": fieldwork.project.id, "externalId": None},
        "actor": actor,
        "serviceKeyName": roster.host.name,
        "details": details,
    }


async def test_an_accounts_event_has_no_organization_and_its_own_id_as_it_was(roster, follower):
    person = await roster.sign_in()
    named = await with_own_id(roster, person)
    await follower.news()

    async def work(change):
        (user,) = await change.load.users([Kind.USER.parse(person.id)], to_change=True)
        change.record_account(Action.ACCOUNT_UPDATED, user, fields=["externalId"])
        user.external_id = None
        change.store.save(user)
        return Outcome()

    await transact(roster.services, None, work)

    (event,) = await follower.news()
    assert event.data == {"user": named, "fields": ["externalId"]}


async def test_every_audit_entry_is_an_event_and_none_names_a_person(start_roster):
    """The USES call every mutation: tests/history/test_audit_coverage.py sees to that."""
    roster, names = await start_roster(), set()
    for use in USES:
        cast = await roster.cast("fieldwork")
        await cast.founder.invite(cast.project, address(), "reader")
        await use(roster, cast)
        names |= {row["name"] for row in await roster.db.fetch("SELECT name FROM users")}

    events = await Follower(roster.backend).news()

    entries = await roster.db.fetch("SELECT id, action FROM audit_events")
    assert {event.id: event.type for event in events if "organization" in event.data} == {
        Kind.AUDIT_EVENT.format(id): action for id, action in entries
    }
    personal = (names - {None, "Renamed"}) | {"@"}  # Places are renamed to that too.
    assert "Fay Founder" in personal
    assert [e for e in events if any(text in json.dumps(e.data) for text in personal)] == []
