"""What each scope may do: every mutation, subscription and field, called with a key of each."""

from contextlib import nullcontext

import pytest
from graphql import get_named_type, is_object_type

from app.domain.callers import Scope
from tests.backend.calls import CALLS, NEEDS_PLANS, SIGNING_IN
from tests.backend.crawl import SAME_AS_NODE, crawl
from tests.backend.scene import Scene
from tests.backend.walking import (
    SCHEMA,
    assert_refused,
    assert_worked,
    operation_of,
)


def test_every_mutation_and_subscription_has_a_call():
    wanted = {
        f"{type}.{name}"
        for type in (SCHEMA.mutation_type, SCHEMA.subscription_type)
        for name in type.fields.keys() - SIGNING_IN
    }
    assert wanted - CALLS.keys() == set(), "Add it to calls.py."


@pytest.mark.parametrize("name", CALLS)
async def test_a_call_is_allowed_to_its_scopes_and_refused_to_all_others(roster, keys, scene, name):
    call, operation = CALLS[name], operation_of(name)
    allowed = call.scopes.split()
    values = await operation.values(scene.value)

    if others := [scope for scope in keys if scope not in allowed]:
        stranger = await roster.sign_in()
        callers = [roster.anonymous, await roster.service(*others), *map(keys.get, others)]
        if allowed and name != "Mutation.organizationCreate":
            callers.append(roster.backend.acting_for(stranger))
        async with nullcontext() if operation.kind == "subscription" else roster.nothing_written():
            for caller in callers:
                assert_refused(await operation.send(caller, scene, values), caller)

    for number, scope in enumerate(allowed):
        if number and operation.kind == "mutation":
            scene = Scene(roster)
            values = await operation.values(scene.value)
        assert_worked(await operation.send(keys[scope], scene, values))
    if call.person and not allowed:
        # It was the key that was refused, and not the input.
        assert_worked(await operation.send(await scene.get(call.person), scene, values))


# Fields


def fields_of(*types):
    return {f"{type}.{name}" for type in types for name in SCHEMA.type_map[type].fields}


def some(type, names):
    return {f"{type}.{name}" for name in names.split()}


def reachable(type, found):
    """Every field below this type, but for a person's own, which no key has."""
    for name, each in type.fields.items():
        if f"{type}.{name}" not in found:
            found.add(f"{type}.{name}")
            if is_object_type(inner := get_named_type(each.type)) and inner.name != "Viewer":
                reachable(inner, found)
    return found


@pytest.fixture(scope="module")
async def full_scene(roster):
    scene = Scene(roster)
    await scene.everything()
    return scene


# What a key with `read` is refused. It reads every other field, also one that is added later.
NEEDS_CHECK = {"Query.check", "Project.checkFileChanges"}
NEEDS_MANAGE = {"Query.webhooks", "Organization.directoryTokens"}

# All that a key without `read` is given. The tokens in `calls` open the previews.
OPEN = {
    *some("Query", "roleModels signInOptions invitePreview billingSummary"),
    *fields_of("RoleModel", "Role", "SignInOptions", "InvitePreview", "BillingSummary", "Usage"),
    *("Query.consoleLinkPreview", *fields_of("ConsoleLinkPreview")),
    *("Query.inviteLinkPreview", *fields_of("InviteLinkPreview")),
    *("Query._service", *fields_of("_Service")),
} - NEEDS_PLANS
FOR_CHECKING = {
    *NEEDS_CHECK,
    *some("Query", "node project"),
    *some("Project", "id externalId name description visibility createdAt organization"),
    *some("Project", "viewerAccess accessOf"),
    *some("Organization", "id externalId name roleModel viewerAccess"),
    *("Organization.projects", "ProjectConnection.pageInfo"),  # an empty list
    *fields_of("CheckResult", "PersonAccess", "MissingPermission", "AccessSource", "CustomRole"),
}
GIVEN_TO = {"check": FOR_CHECKING, "plans": NEEDS_PLANS}
# Only a check that fails has these.
NEVER_MET = fields_of("UserError")


@pytest.mark.parametrize("scope", ["read", "manage"])
async def test_read_and_manage_are_given_every_field_and_no_secret(keys, full_scene, scope):
    met = await crawl(keys[scope], full_scene)

    closed = NEEDS_CHECK | NEEDS_PLANS | (NEEDS_MANAGE if scope == "read" else set())
    assert met.refused == closed
    unmet = reachable(SCHEMA.query_type, set()) - met.asked - NEVER_MET - {SAME_AS_NODE}
    for label in closed:
        parent, name = label.split(".")
        inner = get_named_type(SCHEMA.type_map[parent].fields[name].type)
        unmet -= reachable(inner, set()) if is_object_type(inner) else set()
    assert unmet == set(), "Give the scene something of this type."
    assert full_scene.made["member"].email in met.text
    assert [secret for secret in full_scene.secrets if secret in met.text] == []


@pytest.mark.parametrize("scope", sorted(set(Scope) - {Scope.READ, Scope.MANAGE}))
async def test_another_scope_is_given_only_what_is_open_and_its_own(keys, full_scene, scope):
    met = await crawl(keys[scope], full_scene)

    assert met.given - OPEN - GIVEN_TO.get(scope, set()) == set()
    assert not met.refused & (OPEN | GIVEN_TO.get(scope, set()))
    assert "@example.com" not in met.text.replace("***@example.com", "")  # but for emailHint
