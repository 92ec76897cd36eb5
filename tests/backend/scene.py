"""One of everything, each made through the API when a test first asks for it.

    project, member = await scene.get("project", "member")

Users, organizations, projects and teams have own ids. To add a thing, add a `make_` method.
"""

import secrets
from base64 import b64encode

from tests.directories.scim import Scim
from tests.support import joining, lifecycle, teams
from tests.support.cast import address
from tests.support.client import Place
from tests.support.console_links import console_token
from tests.support.replies import only_row


class Scene:
    def __init__(self, roster):
        self.roster = roster
        self.backend = roster.backend
        self.tag = secrets.token_hex(6)
        self.made = {}
        self.own_ids = {}
        self.secrets = [roster.backend.token]

    async def get(self, *names):
        for name in names:
            if name not in self.made:
                self.made[name] = await getattr(self, f"make_{name}")()
        return [self.made[name] for name in names] if len(names) > 1 else self.made[names[0]]

    async def everything(self):
        await self.get(*(name[5:] for name in dir(self) if name.startswith("make_")))

    async def value(self, name):
        """What a variable of this name holds: the thing's Roster id, or the thing if it is text."""
        thing = await self.get(name)
        return thing if isinstance(thing, str) else thing.id

    async def own(self, name):
        """The same, spelled as an own id if the thing has one."""
        value = await self.value(name)
        return self.own_ids.get(value, value)

    async def named(self, name):
        """A place for the client's verbs, which names it by its own id."""
        return Place((await self.get(name)).kind, await self.own(name))

    def external_id(self, name):
        return f"{self.tag}/{name}"

    # People

    async def make_owner(self):
        return await self._person("owner")

    async def make_member(self):
        """A reader in the organization, and an editor of the project."""
        return await self._person("member", organization="reader", project="editor")

    async def make_colleague(self):
        """A reader in the organization, with no direct role."""
        return await self._person("colleague", organization="reader")

    async def make_colleague_name(self):
        return (await self.get("colleague")).name

    async def make_guest(self):
        return await self._person("guest", project="reader")

    async def make_outsider(self):
        return await self._person("outsider")

    async def make_heir(self):
        return await self._person("heir", plant="editor")

    # Places

    async def make_organization(self):
        return await self._organization("organization", "owner", "fieldwork")

    async def make_project(self):
        return await self._project("project", "organization")

    async def make_partner(self):
        """The outsider's organization, in which the owner is a reader."""
        partner = await self._organization("partner", "outsider", "fieldwork")
        await give(self.backend, partner, await self.get("owner"), "reader")
        return partner

    async def make_works(self):
        """An organization whose projects have one owner and three seats."""
        return await self._organization("works", "owner", "engineering")

    async def make_plant(self):
        return await self._project("plant", "works")

    async def make_team(self):
        """The member is in it, and it holds the custom role on the project."""
        organization, project, member = await self.get("organization", "project", "member")
        external_id = self.external_id("team")
        team = await teams.create_team(
            self.backend, organization, "Team", member, externalId=external_id
        )
        await teams.grant(self.backend, project, team, await self.get("custom_role"))
        self.own_ids[team.id] = f"tem:{external_id}"
        return team

    async def make_custom_role(self):
        organization = await self.get("organization")
        return await teams.create_role(self.backend, organization, "reader", "features.edit")

    # What is pending, and the rest

    async def make_invite(self):
        owner, project, outsider = await self.get("owner", "project", "outsider")
        return await owner.invite(project, outsider, "reader")

    async def make_organization_invite(self):
        owner, organization = await self.get("owner", "organization")
        return await owner.invite(organization, address(), "reader")

    async def make_invite_token(self):
        invite = await self.get("invite")
        return self._secret(await self.roster.mailbox.token(invite.email))

    async def make_request(self):
        member, project = await self.get("member", "project")
        return await member.ask(project, "writer")

    async def make_offer(self):
        return await lifecycle.offer(*await self.get("owner", "project", "partner"))

    async def make_billing_link(self):
        issued = await lifecycle.issue_link(*await self.get("owner", "organization"))
        self.made["billing_token"] = self._secret(issued.token)
        return issued.billingLink

    async def make_billing_token(self):
        await self.get("billing_link")
        return self.made["billing_token"]

    async def make_console_token(self):
        return self._secret(await console_token(self.backend, await self.get("member")))

    async def make_reporter(self):
        """Someone who is both actor and subject of an entry in the project's log."""
        reporter = await self._person("reporter", organization="reader")
        ids = {"actorId": reporter.id, "subjectId": reporter.id}
        await lifecycle.report(self.backend, await self.get("project"), **ids)
        return reporter

    async def make_endpoint(self):
        return f"{self.roster.url}/no-such-route"

    async def make_webhook(self):
        """It hears of nothing, so that it writes into no other test."""
        input = {"url": await self.get("endpoint"), "types": [f"scene.tried_{self.tag}"]}
        made = await self.backend.mutate("webhookCreate", "webhook { id } secret", **input)
        self._secret(made.secret)
        return made.webhook

    async def make_webhook_attempt(self):
        webhook, project = await self.get("webhook", "project")
        await lifecycle.report(self.backend, project, f"scene.tried_{self.tag}")

        async def attempts():
            selection = "... on Webhook { attempts { nodes { eventId } } }"
            return (await self.backend.node(webhook.id, selection)).attempts.nodes

        first, *_ = await lifecycle.eventually(attempts)
        await self.backend.mutate("webhookUpdate", webhookId=webhook.id, enabled=False)
        return first

    async def make_directory_token(self):
        input = {**(await self.get("organization")).input, "domains": ["example.com"]}
        made = await self.backend.mutate(
            "directoryTokenCreate", "directoryToken { id } token", **input
        )
        self.made["directory"] = Scim(self.roster, self._secret(made.token))
        return made.directoryToken

    async def make_employee(self):
        """Someone of whom the organization's directory has a record."""
        await self.get("directory_token")
        employee = await self._person("employee")
        await self.made["directory"].user(employee)
        return employee

    async def make_leaver(self):
        await self.get("directory_token")
        leaver = await self._person("leaver")
        await self.made["directory"].user(leaver, active=False)
        return leaver

    async def make_link(self):
        made = await joining.make_link(*await self.get("owner", "project"), "reader")
        await joining.make_link(*await self.get("owner", "organization"), "reader")
        self.made["link_token"] = self._secret(made.token)
        return made.inviteLink

    async def make_link_token(self):
        await self.get("link")
        return self.made["link_token"]

    async def make_domain(self):
        return f"{self.tag}.example"

    async def make_open(self):
        """An organization that `local` may join."""
        organization = await self._organization("open", "owner", "fieldwork")
        await joining.set_domains(self.backend, organization, await self.get("domain"))
        await joining.set_policy(self.backend, organization, domainJoin="OFFERED")
        return organization

    async def make_local(self):
        return await self._person("local", await self.get("domain"))

    async def make_address(self):
        return f"newcomer.{self.tag}@example.com"

    async def make_file(self):
        return b64encode(f"{await self.get('address')},reader".encode()).decode()

    async def _person(self, name, domain="example.com", **roles):
        email, external_id = f"{name}.{self.tag}@{domain}", self.external_id(name)
        person = await self.roster.sign_in(name.title(), email, externalId=external_id)
        self.own_ids[person.id] = f"usr:{external_id}"
        self._secret(person.token)
        for place, role in roles.items():
            await give(self.backend, await self.get(place), person, role)
        return person

    async def _organization(self, name, owner, model):
        input = {"externalId": self.external_id(name), "ownerId": await self.value(owner)}
        made = await self.backend.create_organization(name.title(), roleModel=model, **input)
        self.own_ids[made.id] = f"org:{input['externalId']}"
        return made

    async def _project(self, name, organization):
        input = {"externalId": self.external_id(name), "ownerId": await self.value("owner")}
        made = await self.backend.create_project(
            await self.get(organization), name.title(), **input
        )
        self.own_ids[made.id] = f"prj:{input['externalId']}"
        return made

    def _secret(self, secret):
        self.secrets.append(secret)
        return secret


def membership(place, person, role, **more):
    """A row of membershipsSet. The place and the person are objects or ids."""
    ids = {"resourceId": getattr(place, "id", place), "userId": getattr(person, "id", person)}
    return {**ids, "role": role, **more}


async def set_memberships(caller, *rows, **options):
    return await caller.batch("membershipsSet", "role", rows=rows, **options)


async def give(caller, place, person, role, **more):
    return only_row(await set_memberships(caller, membership(place, person, role, **more)))
