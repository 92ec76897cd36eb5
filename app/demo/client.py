"""The demo's way into Roster: the GraphQL operations that any host would send, run in process."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from app.access.credentials.tokens import holder_of
from app.api.execution.operations import execute
from app.demo.cast import Organization, load_organizations
from app.domain.callers import Caller, Scope, Service
from app.domain.errors import SetupError
from app.services import Services

# It has no key, so nothing outside this process can call as it.
HOST = Service(id=UUID(int=0), name="demo", scopes=frozenset(Scope))

PROBLEMS = "userErrors { message }"


@dataclass(frozen=True)
class Client:
    services: Services
    caller: Caller = HOST

    async def read(self, query: str) -> Any:
        """The reply's data, in which a refused field is null."""
        return (await execute(self.services, self.caller, query))["data"]

    async def write(self, mutation: str, selection: str = "", /, **values: object) -> Any:
        """Run a mutation with this input and give its payload. Any refusal is an error."""
        input_type = f"{mutation[0].upper()}{mutation[1:]}Input"
        field = f"{mutation}(input: $input) {{ {selection} {PROBLEMS} }}"
        operation = f"mutation ($input: {input_type}!) {{ {field} }}"
        reply = await execute(self.services, self.caller, operation, {"input": values})
        _require_none(mutation, reply.get("errors"))
        payload = reply["data"][mutation]
        _require_none(mutation, payload["userErrors"])
        return payload

    async def write_rows(
        self, mutation: str, of_row: str = "invite { id }", /, **values: object
    ) -> list[Any]:
        """Run a batch and give its results. Any failed row is an error."""
        selection = f"results {{ {of_row} error {{ message }} }}"
        results: list[Any] = (await self.write(mutation, selection, **values))["results"]
        _require_none(mutation, [result["error"] for result in results if result["error"]])
        return results


@dataclass(frozen=True, kw_only=True)
class PersonClient(Client):
    user_id: str


def _require_none(mutation: str, errors: list[Any] | None) -> None:
    if errors:
        raise SetupError(f"The demo's {mutation} was refused: {errors[0]['message']}")


async def organizations_on_offer(services: Services) -> list[Organization]:
    # An operator's file that replaces a built-in model may lack the roles that the demo gives.
    keys = {model.key for model in services.models.offered if model.is_built_in}
    return [entry for entry in load_organizations() if entry.role_model in keys]


async def create_session(services: Services, organization: Organization, key: str) -> Any:
    person = organization.people[key]
    return await Client(services).write(
        "sessionCreate",
        "token expiresAt user { id }",
        externalId=key,
        email=organization.email_of(key),
        name=person.name,
        jobTitle=person.job_title,
    )


@asynccontextmanager
async def signed_in(
    services: Services, organization: Organization, key: str
) -> AsyncIterator[PersonClient]:
    session = await create_session(services, organization, key)
    caller = await holder_of(services.db, session["token"])
    try:
        yield PersonClient(services, caller, user_id=session["user"]["id"])
    finally:
        await execute(services, caller, f"mutation {{ signOut {{ {PROBLEMS} }} }}")
