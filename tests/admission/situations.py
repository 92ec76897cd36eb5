"""For each rule, a situation in which a change of role runs into it, and into no other.

A situation yields its case while nothing is in the way yet, so that a way in can get ready, such as
by sending the invite that will be accepted. What follows the `yield` puts the obstacle there.
"""

from app.domain.ways import Rule
from tests.directories.scim import Scim
from tests.oracle.role_models import MODELS
from tests.support.joining import own_domain, set_domains, set_policy
from tests.support.lifecycle import in_days, set_plan
from tests.support.merging import suspend
from tests.support.replies import only_row


class Case:
    """`actor` wants `person` to have `role` in `place`, or `holder` to lose theirs there.

    Unless a situation says otherwise, the actor is a key, the place is the project, and the person
    comes from outside. `owner` is the project's one owner, if the role model has such.
    """

    @classmethod
    async def under(cls, roster, model, role):
        case, key = cls(), roster.backend
        case.roster, case.model, case.role = roster, MODELS[model], role
        case.key = case.actor = key
        case.joins_as = case.model.organization.lowest
        case.founder, case.person = await roster.sign_in("Fay"), await roster.sign_in("Pat")
        case.organization = await case.new_organization()
        case.owner = await case.member() if case.model.single_owner else None
        owner = case.owner and case.owner.id
        case.place = case.project = await key.create_project(case.organization, ownerId=owner)
        return case

    async def new_organization(self):
        made = await self.key.create_organization(roleModel=self.model.key, ownerId=self.founder.id)
        if self.model.has_seats:
            await set_plan(self.key, made, "enterprise")
        return made

    async def put(self, place, person, role, **row):
        row |= {"resourceId": place.id, "userId": person.id, "role": role}
        only_row(await self.key.batch("membershipsSet", rows=[row]))

    async def member(self, role=None, *, direct=None):
        person = await self.roster.sign_in("Mel")
        await self.put(self.organization, person, role or self.model.organization.lowest)
        if direct:
            await self.put(self.project, person, direct)
        return person

    async def join(self):
        """For a way that is only open to the organization's members."""
        await self.put(self.organization, self.person, self.joins_as)

    async def roles_given(self):
        """The person's roles in the place, apart from those that they inherit."""
        on_project = self.place.kind == "project"
        members = await self.key.members(
            self.place, "sources { kind role }" if on_project else "role"
        )
        if not (member := members.get(self.person.id)):
            return []
        if not on_project:
            return [member.role]
        return [each.role for each in member.sources if each.kind in ("DIRECT", "TEAM")]


async def the_role_is_the_one_owners(roster):
    case = await Case.under(roster, "engineering", "owner")
    case.holder = case.owner
    yield case


async def the_role_is_above_the_actors(roster):
    case = await Case.under(roster, "studio", "expert")
    case.actor = await case.member("admin", direct="expert")
    case.holder, case.joins_as = await case.member(direct="expert"), "admin"
    yield case
    await case.put(case.place, case.actor, "lead")


async def the_person_inherits_more(roster):
    case = await Case.under(roster, "fieldwork", "editor")
    case.holder = await case.member(direct="editor")
    yield case
    await case.put(case.organization, case.person, "writer")


async def the_person_would_be_a_guest(roster):
    case = await Case.under(roster, "workspaces", "collaborator")
    case.holder = await case.member(direct="collaborator")
    stranger = case.person
    yield case
    await case.put(case.organization, stranger, None)


async def _an_owner_would_step_down(roster):
    case = await Case.under(roster, "standard", "member")
    case.place, case.holder = case.organization, case.person
    return case


async def the_other_owner_has_an_end_date(roster):
    yield (case := await _an_owner_would_step_down(roster))
    await case.put(case.organization, case.holder, "owner")
    await case.put(case.organization, case.founder, "owner", expiresAt=in_days(30))


async def the_other_owner_is_suspended(roster):
    yield (case := await _an_owner_would_step_down(roster))
    await case.put(case.organization, case.holder, "owner")
    await suspend(case.key, case.founder)


async def three_people_fill_the_plan(roster):
    case = await Case.under(roster, "studio", "lead")
    case.holder, case.joins_as = await case.member(direct="lead"), "admin"
    await case.member(direct="viewer")
    yield case
    await set_plan(case.key, case.organization, "free")


async def _a_newcomer_would_edit(roster):
    case = await Case.under(roster, "standard", "editor")
    case.actor, case.holder = case.founder, await case.member(direct="editor")
    return case


async def the_person_has_been_deactivated(roster):
    yield (case := await _a_newcomer_would_edit(roster))
    scim = await Scim.connect(roster, case.organization, case.person.email.partition("@")[2])
    await scim.user(case.person, active=False)


async def the_person_is_outside_the_domains(roster):
    yield (case := await _a_newcomer_would_edit(roster))
    await set_domains(case.key, case.organization, own_domain())
    only = dict.fromkeys(("membersFromDomainsOnly", "guestsFromDomainsOnly"), True)
    await set_policy(case.key, case.organization, **only)


SITUATIONS = {
    Rule.DEACTIVATED: the_person_has_been_deactivated,
    Rule.DOMAINS: the_person_is_outside_the_domains,
    Rule.ONE_OWNER: the_role_is_the_one_owners,
    Rule.GRANTING: the_role_is_above_the_actors,
    Rule.BELOW_INHERITED: the_person_inherits_more,
    Rule.GUESTS: the_person_would_be_a_guest,
    Rule.LAST_OWNER: the_other_owner_has_an_end_date,
    Rule.ACTIVE_OWNER: the_other_owner_is_suspended,
    Rule.SEATS: three_people_fill_the_plan,
}
