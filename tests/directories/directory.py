"""A company's directory, as it calls /scim/v2. Every reply is checked to be in SCIM's form."""

import json

from tests.support.cast import address
from tests.support.client import Place
from tests.support.replies import Data

USER = "urn:ietf:params:scim:schemas:core:2.0:User"
GROUP = "urn:ietf:params:scim:schemas:core:2.0:Group"
ENTERPRISE = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User"
PATCH = "urn:ietf:params:scim:api:messages:2.0:PatchOp"
LIST = "urn:ietf:params:scim:api:messages:2.0:ListResponse"
SEARCH = "urn:ietf:params:scim:api:messages:2.0:SearchRequest"
ERROR = "urn:ietf:params:scim:api:messages:2.0:Error"
MEDIA_TYPE = "application/scim+json"


def operation(op, path=None, value=None):
    given = {"op": op, "path": path, "value": value}
    return {name: each for name, each in given.items() if each is not None}


def references(*users):
    return [{"value": user.id} for user in users]


class Directory:
    def __init__(self, http, url, token, cast=None):
        self._http = http
        self.url = url
        self.token = token
        self.cast = cast

    @classmethod
    async def connect(cls, http, cast, domains=("example.com",)):
        issued = await cast.roster.backend.mutate(
            "directoryTokenCreate", "token url", **cast.organization.input, domains=list(domains)
        )
        return cls(http, issued.url, issued.token, cast)

    async def send(self, method, path, body=None, *, status=200, **params):
        """The reply's body. A `body` of bytes is sent as it is."""
        headers = {"Content-Type": f"{MEDIA_TYPE}; charset=utf-8", "Accept": MEDIA_TYPE}
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        content = body if body is None or isinstance(body, bytes) else json.dumps(body)
        response = await self._http.request(
            method, self.url + path, content=content, headers=headers, params=params or None
        )
        assert response.status_code == status, response.text
        if status == 204:
            assert not response.content
            return None
        assert response.headers["Content-Type"].startswith(MEDIA_TYPE), response.text
        reply = response.json(object_hook=Data)
        if status >= 400:
            assert (reply.schemas, reply.status) == ([ERROR], str(status))
            assert reply.detail
        if status == 201:
            assert response.headers["Location"] == reply.meta.location
            assert reply.meta.location == f"{self.url}{path}/{reply.id}"
        return reply

    async def create(self, path, body, status=201):
        return await self.send("POST", path, body, status=status)

    async def add_user(self, email=None, status=201, **attributes):
        body = {"schemas": [USER], "userName": email or address(), "active": True, **attributes}
        return await self.create("/Users", body, status)

    async def add_group(self, name, *users, status=201, **attributes):
        body = {"schemas": [GROUP], "displayName": name, "members": references(*users)}
        return await self.create("/Groups", body | attributes, status)

    async def get(self, resource, **options):
        return await self.send("GET", path_of(resource), **options)

    async def put(self, resource, body, **options):
        return await self.send("PUT", path_of(resource), body, **options)

    async def patch(self, resource, *operations, **options):
        body = {"schemas": [PATCH], "Operations": operations}
        return await self.send("PATCH", path_of(resource), body, **options)

    async def delete(self, resource, status=204):
        return await self.send("DELETE", path_of(resource), status=status)

    async def find(self, path, filter=None, **params):
        """The ids of what matches, which must fit on one page."""
        page = await self.send("GET", path, **params, **({"filter": filter} if filter else {}))
        assert page.schemas == [LIST]
        assert page.totalResults == len(page.Resources)
        return [resource.id for resource in page.Resources]

    async def members_of(self, group):
        return {member.value for member in (await self.get(group)).get("members", [])}

    # What has come of it, as the host sees it

    async def roles(self):
        """The role of each member of the organization, by their account's address."""
        members = await self._host.nodes(self.cast.organization, "members", "email role")
        return {member.email: member.role for member in members}

    async def team(self, name):
        teams = await self._host.nodes(self.cast.organization, "teams", "id name")
        return next((Place("team", team.id) for team in teams if team.name == name), None)

    async def addresses_in(self, team):
        return {member.email for member in await self._host.nodes(team, "members", "email")}

    @property
    def _host(self):
        return self.cast.roster.backend


def path_of(resource):
    return f"/{resource.meta.resourceType}s/{resource.id}"
