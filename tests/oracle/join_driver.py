"""The driver's verbs for directories, invite links and domains."""

from tests.directories.scim import PATCH, USER
from tests.oracle.callers import MANAGE
from tests.oracle.things import DOMAINS
from tests.support.client import Place
from tests.support.replies import Refused

# These take the oracle's own things, since a directory has no caller and no own ids.
DIRECTORY_VERBS = {
    "connect",
    "disconnect",
    "create_record",
    "deactivate",
    "reactivate",
    "delete_record",
}


class JoinVerbs:
    def domain(self, label):
        """Games share a database, so each has domains of its own."""
        return f"{label}.{self._game}.example.com"

    async def connect(self, place):
        input = {"organizationId": place.id, "domains": list(map(self.domain, DOMAINS))}
        made = await self.clients[MANAGE].mutate("directoryTokenCreate", "token", **input)
        self.tokens[place] = made.token

    async def disconnect(self, place):
        await self.clients[MANAGE].mutate("directoryDisconnect", organizationId=place.id)

    async def _scim(self, organization, method, path, body=None):
        headers = {"Authorization": f"Bearer {self.tokens[organization]}"}
        url = f"{self.roster.url}/scim/v2{path}"
        reply = await self.roster._http.request(method, url, json=body, headers=headers)
        if reply.status_code == 409:
            raise Refused(code="CONFLICT", message=reply.text)
        assert reply.is_success, reply.text
        return reply

    async def create_record(self, place, person, active):
        body = {"schemas": [USER], "userName": person.email, "active": active}
        return Place("record", (await self._scim(place, "POST", "/Users", body)).json()["id"])

    async def _set_active(self, record, active):
        body = {"schemas": [PATCH], "Operations": [{"op": "replace", "value": {"active": active}}]}
        await self._scim(record.organization, "PATCH", f"/Users/{record.id}", body)

    async def deactivate(self, record):
        await self._set_active(record, False)

    async def reactivate(self, record):
        await self._set_active(record, True)

    async def delete_record(self, record):
        await self._scim(record.organization, "DELETE", f"/Users/{record.id}")

    async def lift(self, caller, place, person):
        await caller.mutate("deactivationLift", **place.input, userId=person.id)

    async def create_link(self, caller, place, role, until, uses):
        input = {"role": role, "membershipExpiresAt": self.moment(until), "maxUses": uses}
        selection = "token inviteLink { id }"
        made = await caller.mutate("inviteLinkCreate", selection, resourceId=place.id, **input)
        self.tokens[made.inviteLink.id] = made.token
        return made.inviteLink

    async def revoke_link(self, caller, link):
        await caller.mutate("inviteLinkRevoke", inviteLinkId=link.id)

    async def use_link(self, caller, link):
        await caller.mutate("inviteLinkAccept", token=self.tokens[link.id])

    async def set_domains(self, caller, place, domains):
        named = list(map(self.domain, domains))
        await caller.mutate("organizationDomainsSet", **place.input, domains=named)

    async def set_policy(self, caller, place, policy):
        await caller.mutate("organizationJoinPolicySet", **place.input, **policy_fields(policy))

    async def join(self, caller, place):
        await caller.mutate("organizationJoin", **place.input)

    async def leave_team(self, caller, team):
        await caller.mutate("teamLeave", **team.input)


def policy_fields(policy):
    names = "domainJoin", "membersFromDomainsOnly", "guestsFromDomainsOnly"
    return dict(zip(names, policy, strict=True))
