"""An import runs beside other requests. How long they wait is the benchmark's to show."""

import asyncio
from threading import Event
from unittest.mock import patch

from app.actions.transaction.batch import Batch
from tests.imports.files import listing, send
from tests.support.cast import address


async def test_requests_are_answered_in_the_middle_of_a_batch(fieldwork):
    has_begun, was_answered, run = Event(), Event(), Batch.run

    def held(*arguments):
        has_begun.set()
        assert was_answered.wait(30), "The batch holds the event loop."
        return run(*arguments)

    founder, file = fieldwork.founder, listing([(address(), "editor")])
    with patch.object(Batch, "run", held):
        importing = asyncio.create_task(send(founder, fieldwork.project, file))
        assert await asyncio.to_thread(has_begun.wait, 30)
        assert await founder.nodes(fieldwork.project, "invites", "email") == []
        was_answered.set()
        assert [row.status for row in await importing] == ["APPLIED"]


async def test_an_import_that_gets_no_connection_is_unavailable(fieldwork):
    document = """mutation ($id: ID!) {
        projectMembersImport(input: { projectId: $id, fileBase64: "" }) { __typename } }"""
    with patch("app.threads.open_database", side_effect=ConnectionRefusedError):
        reply = await fieldwork.founder.send(document, id=fieldwork.project.id)
    assert [error.extensions.code for error in reply.errors] == ["UNAVAILABLE"]


async def test_a_write_in_several_portions_loses_no_row(workspaces, roster):
    emails = [address() for _ in range(5)]
    with patch("app.db.sql._PORTION", 2):
        await send(
            workspaces.founder, workspaces.organization, listing((e, "member") for e in emails)
        )
    members = await workspaces.founder.nodes(workspaces.organization, "members", "email")
    assert {member.email for member in members} >= set(emails)
    audited = await roster.db.fetchval(
        """SELECT count(DISTINCT u.id) FROM users u JOIN audit_events a ON a.subject_id = u.id
        WHERE u.email = ANY(:emails)""",
        emails=emails,
    )
    assert audited == len(emails)
