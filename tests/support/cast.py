"""An organization with one project, and people to put in them, all made through the API."""

import secrets

import pytest

from tests.support.role_tables import MODELS


def address(domain="example.com"):
    """An address that no other test uses."""
    return f"person.{secrets.token_hex(6)}@{domain}"


def unused(id):
    """An id of the same type that names nothing."""
    return id[:-8] + "0" * 8


def under(*models):
    """Runs a test that takes `cast` under these role models only."""
    return pytest.mark.parametrize("cast", models, indirect=True)


class Cast:
    """Fay Founder made Heron Works and its project River Survey, and holds both top roles."""

    def __init__(self, roster, model, founder, organization, project):
        self.roster = roster
        self.model = model
        self.founder = founder
        self.organization = organization
        self.project = project

    @classmethod
    async def found(cls, roster, model):
        founder = await roster.sign_in("Fay Founder")
        organization = await founder.create_organization("Heron Works", roleModel=model)
        if model == "engineering":
            # Its first plan has three seats, too few for a cast.
            await roster.host.mutate("organizationPlanSet", **organization.input, plan="enterprise")
        project = await founder.create_project(organization, "River Survey")
        return cls(roster, MODELS[model], founder, organization, project)

    async def member(self, role=None, *, direct=None, name="Mel Member", **input):
        """A new member of the organization, by default in its lowest role.

        `direct` is their direct role on the project.
        """
        role = role or self.model.organization.lowest
        person = await self.roster.sign_in(name, **input)
        first_role = role if self.model.invites_to_organization else self.model.organization.lowest
        await self.admit(person, self.organization, first_role)
        if role != first_role:
            await self.founder.set_role(self.organization, person, role)
        if direct and self.model.inherited[role]:
            await self.founder.set_role(self.project, person, direct)
        elif direct:
            await self.admit(person, self.project, direct)
        return person

    async def guest(self, role=None, *, name="Gus Guest", **input):
        """A new guest on the project, by default in its lowest role."""
        person = await self.roster.sign_in(name, **input)
        await self.admit(person, self.project, role or self.model.project.lowest)
        return person

    async def outsider(self, name="Olly Outsider", **input):
        return await self.roster.sign_in(name, **input)

    async def admit(self, person, place, role):
        """The founder adds the person, who accepts if that took an invite."""
        row = await self.founder.add(place, person, role)
        if row.invite:
            await person.accept(row.invite)

    async def everyone(self):
        """The founder, a member in each organization role, one in each direct role, a guest and an
        outsider; each with the role that they should have on the project.
        """
        model = self.model
        people = {self.founder: model.project.top}
        for role in model.organization.roles:
            people[await self.member(role, name=f"Organization {role}")] = model.inherited[role]
        for role in model.grantable:
            people[await self.member(direct=role, name=f"Direct {role}")] = role
        if model.guests:
            people[await self.guest()] = model.project.lowest
        people[await self.outsider()] = None
        return people
