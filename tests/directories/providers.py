"""The same deeds, each in the shapes that a provider's documentation gives for its requests."""

from uuid import uuid4

from tests.directories.directory import ENTERPRISE, GROUP, USER, operation

PASSWORD = "a-dummy-that-okta-sends"


class Entra:
    """Capitalises `op`, writes booleans as text, and has a `userName` that is not the address."""

    def __init__(self, directory):
        self.directory = directory

    async def test_connection(self):
        assert await self.directory.find("/Users", f'userName eq "{uuid4()}"') == []
        assert await self._groups_named(uuid4()) == []

    async def find(self, email):
        return await self.directory.find("/Users", f'emails[type eq "work"].value eq "{email}"')

    async def assign(self, email, given, family):
        principal = f"{given}.{family}@Heron.onmicrosoft.example"
        assert await self.directory.find("/Users", f'userName eq "{principal}"') == []
        sent = {
            "externalId": str(uuid4()),
            "userName": principal,
            "active": True,
            "displayName": f"{given} {family}",
            "emails": [{"primary": True, "type": "work", "value": email}],
            "name": {"formatted": f"{given} {family}", "familyName": family, "givenName": given},
            "phoneNumbers": [{"primary": True, "type": "work", "value": "55555550100"}],
            ENTERPRISE: {"department": "Survey", "employeeNumber": "007"},
        }
        around = {"schemas": [USER, ENTERPRISE], "meta": {"resourceType": "User"}, "roles": []}
        user = await self.directory.create("/Users", sent | around)
        stored = await self.directory.get(user)
        assert {name: stored.get(name) for name in sent} == sent
        for name in ("userName", "externalId"):
            assert await self.directory.find("/Users", f'{name} eq "{sent[name]}"') == [user.id]
        return user

    async def rename(self, user, family):
        await self.directory.patch(
            user,
            operation("Replace", "name.familyName", family),
            operation("Replace", "displayName", f"{user.name.givenName} {family}"),
            operation("Add", 'addresses[type eq "work"].locality', "Leith"),
            operation("Replace", f"{ENTERPRISE}:department", "Mapping"),
        )

    async def change_address(self, user, email):
        await self.directory.patch(
            user, operation("Replace", 'emails[type eq "work"].value', email)
        )

    async def set_active(self, user, is_active):
        await self.directory.patch(user, operation("Replace", "active", str(is_active)))

    async def push_group(self, name):
        assert await self._groups_named(name) == []
        legacy = "http://schemas.microsoft.com/2006/11/ResourceManagement/ADSCIM/2.0/Group"
        body = {"externalId": str(uuid4()), "displayName": name, "meta": {"resourceType": "Group"}}
        group = await self.directory.create("/Groups", {"schemas": [GROUP, legacy], **body})
        assert await self._groups_named(name) == [group.id]
        return group

    async def rename_group(self, group, name):
        await self.directory.patch(group, operation("Replace", "displayName", name))

    async def join(self, group, *users):
        await self._change_members("Add", group, users)
        assert "members" not in await self.directory.get(group, excludedAttributes="members")

    async def leave(self, group, user):
        is_member = f'id eq "{group.id}" and members[value eq "{user.id}"]'
        assert await self._groups(is_member) == [group.id]
        await self._change_members("Remove", group, [user])
        assert await self._groups(is_member) == []

    async def _change_members(self, op, group, users):
        each = [operation(op, "members", [{"$ref": None, "value": user.id}]) for user in users]
        await self.directory.patch(group, *each)

    async def _groups_named(self, name):
        return await self._groups(f'displayName eq "{name}"')

    async def _groups(self, filter):
        return await self.directory.find("/Groups", filter, excludedAttributes="members")


class Okta:
    """Patches with no path, repeats a group's id, and sends a password that means nothing."""

    PAGE = {"startIndex": 1, "count": 100}  # noqa: RUF012

    def __init__(self, directory):
        self.directory = directory

    async def test_connection(self):
        assert await self.directory.find("/Users", startIndex=1, count=2) == []
        assert await self.directory.find("/Groups", **self.PAGE) == []

    async def find(self, email):
        return await self.directory.find("/Users", f'userName eq "{email}"', **self.PAGE)

    async def assign(self, email, given, family):
        assert await self.find(email) == []
        body = {
            "schemas": [USER],
            "userName": email,
            "name": {"givenName": given, "familyName": family},
            "emails": [{"primary": True, "value": email, "type": "work"}],
            "displayName": f"{given} {family}",
            "locale": "en-US",
            "externalId": f"00u{uuid4().hex[:17]}",
            "groups": [],
            "password": PASSWORD,
            "active": True,
        }
        user = await self.directory.create("/Users", body)
        assert "password" not in user
        assert (await self.directory.create("/Users", body, 409)).scimType == "uniqueness"
        return user

    async def rename(self, user, family):
        name = {"givenName": user.name.givenName, "familyName": family}
        await self._put(user, name=name, displayName=f"{user.name.givenName} {family}")

    async def change_address(self, user, email):
        emails = [{"primary": True, "value": email, "type": "work"}]
        await self._put(user, userName=email, emails=emails)

    async def set_active(self, user, is_active):
        await self.directory.patch(user, operation("replace", value={"active": is_active}))

    async def push_group(self, name):
        assert await self.directory.find("/Groups", f'displayName eq "{name}"', **self.PAGE) == []
        return await self.directory.add_group(name)

    async def rename_group(self, group, name):
        value = {"id": group.id, "displayName": name}
        await self.directory.patch(group, operation("replace", value=value))

    async def join(self, group, *users):
        await self.directory.patch(group, operation("add", "members", _shown(users)))

    async def leave(self, group, user):
        await self.directory.patch(group, operation("remove", f'members[value eq "{user.id}"]'))

    async def _put(self, resource, **changes):
        """Okta reads the resource, and sends all of it back."""
        await self.directory.put(resource, await self.directory.get(resource) | changes)


class OktaByPut(Okta):
    """An integration made with Okta's wizard sends PUT where one from its catalogue patches."""

    async def set_active(self, user, is_active):
        await self._put(user, active=is_active)

    async def rename_group(self, group, name):
        await self._put(group, displayName=name)

    async def join(self, group, *users):
        members = (await self.directory.get(group)).get("members", [])
        await self._put(group, members=members + _shown(users))

    async def leave(self, group, user):
        members = (await self.directory.get(group)).members
        await self._put(group, members=[each for each in members if each.value != user.id])


def _shown(users):
    return [{"value": user.id, "display": user.userName} for user in users]
