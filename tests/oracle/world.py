"""The oracle's state, and who holds which role in it.

The oracle is written from the rules alone, and imports nothing from the service.
"""

from tests.oracle.things import NEVER, SEATS, Key, Source, added, base


class World:
    def __init__(self, model):
        self.model = model
        self.today = 0
        self.people, self.places = [], []
        self.teams, self.custom_roles = [], []  # the deleted ones too
        self.gone = []  # those who were merged into someone else
        self.invites, self.requests, self.offers, self.links = [], [], [], []
        self.lapsed = set()  # the ids of invites, links and requests that ended with a membership

    @property
    def organizations(self):
        return [place for place in self.places if not place.parent]

    def projects(self, organization=None):
        return [p for p in self.places if p.parent and organization in (None, p.parent)]

    def teams_of(self, organization):
        return [team for team in self.teams if team.organization is organization]

    def roles_of(self, organization):
        return [role for role in self.custom_roles if role.organization is organization]

    def grants_of(self, team):
        return {p: p.team_grants[team] for p in self.projects() if team in p.team_grants}

    def holder(self, kind, own_id):
        things = (each for each in self.people + self.places + self.teams if each.kind == kind)
        return next((each for each in things if own_id and each.own_id == own_id), None)

    def ladder(self, place):
        return self.model.project if place.parent else self.model.organization

    def rank(self, place, role):
        return self.ladder(place).roles.index(base(role)) if role else -1

    def direct(self, person, place, day=0):
        grant = place.grants.get(person)
        if place.parent and not self.model.guests and not self.direct(person, place.parent, day):
            return None
        return grant if grant and grant.until > max(day, self.today) else None

    def inherited(self, person, place, day=0):
        grant = place.parent and self.direct(person, place.parent, day)
        return self.model.inherited[grant.role] if grant else None

    def sources(self, person, place, day=0):
        """Every reason for which they have a role on that day, if nothing changes until then."""
        found = []
        if grant := self.direct(person, place, day):
            found.append(Source("DIRECT", grant.role, grant.until))
        if inside := place.parent and self.direct(person, place.parent, day):
            if role := self.model.inherited[inside.role]:
                found.append(Source("ORGANIZATION", role, inside.until))
            found += [
                Source("TEAM", held.role, min(held.until, inside.until), team)
                for team, held in place.team_grants.items()
                if person in team.members and held.until > max(day, self.today)
            ]
        if place.visibility == "PUBLIC":
            found.append(Source("VISIBILITY", self.model.project.lowest, NEVER))
        elif place.visibility == "ORGANIZATION" and inside:
            found.append(Source("VISIBILITY", self.model.project.lowest, inside.until))
        return found

    def counting(self, person, place, day=0):
        found = self.sources(person, place, day)
        return found[:1] if self.model.overrides and found and found[0].kind == "DIRECT" else found

    def _highest(self, place, sources):
        keys = (base(source.role) for source in sources)
        return max(keys, key=self.ladder(place).roles.index, default=None)

    def member_role(self, person, place, day=0):
        sources = self.counting(person, place, day)
        return self._highest(place, [each for each in sources if each.kind != "VISIBILITY"])

    def role(self, person, place, day=0):
        return self._highest(place, self.counting(person, place, day))

    def sees(self, caller, place):
        if isinstance(caller, Key):
            return caller.reads or bool(place.parent and "check" in caller.scopes)
        return bool(self.role(caller, place))

    def standing(self, person, place, day=0):
        if isinstance(person, Key):
            return len(self.ladder(place).roles)  # above every role, so it has no ceiling
        return self.rank(place, self.role(person, place, day))

    def gives(self, place, role):
        return self.ladder(place).permissions[base(role)] | added(role)

    def permissions(self, person, place, day=0):
        held = set()
        for source in [] if person and person.suspended else self.counting(person, place, day):
            closed = {"members.view"} if source.kind == "VISIBILITY" else set()
            held |= self.gives(place, source.role) - closed
        return held

    def would_gain(self, person, place, role):
        """Whether the role ranks above theirs, or adds a permission that they lack."""
        rises = self.rank(place, role) > self.standing(person, place)
        held = set().union(*(self.gives(place, s.role) for s in self.counting(person, place)))
        return rises or not added(role) <= held

    def can(self, person, place, permission):
        if isinstance(person, Key):
            return person.reads  # whether it may also write is settled in callers.py
        return permission in self.permissions(person, place)

    def _first_day(self, person, place, condition):
        """What someone holds changes only on the days on which something of theirs ends."""
        ends = {source.until for source in self.sources(person, place)}
        if inside := self.direct(person, place.organization):
            ends.add(inside.until)
        days = sorted({self.today} | ends - {NEVER})
        return next((day for day in days if condition(day)), NEVER)

    def holds_until(self, person, place):
        """The day on which they first drop below the role that they have today."""

        def held(day):
            # The lowest role gives less by visibility than to a member.
            return self.standing(person, place, day), bool(self.member_role(person, place, day))

        today = held(0)
        return self._first_day(person, place, lambda day: held(day) < today)

    def keeps_until(self, person, place, permissions, role=None):
        """The day on which they first lack a member's permissions, or the role's rank."""

        def lacks(day):
            below = self.rank(place, self.member_role(person, place, day)) < self.rank(place, role)
            return below or not permissions <= self.permissions(person, place, day)

        return NEVER if isinstance(person, Key) else self._first_day(person, place, lacks)

    def holds(self, person, place, role, until):
        """Whether they have the role's rank and all of its permissions, for as long."""
        return self.keeps_until(person, place, self.gives(place, role), role) >= until

    def members(self, place):
        return [person for person in self.people if self.member_role(person, place)]

    def belongs(self, person, organization):
        """Whether they are a member or a guest."""
        return any(self.direct(person, p) for p in [organization, *self.projects(organization)])

    def is_sole_role(self, place, role):
        return bool(place.parent) and self.model.single_owner and role == self.model.project.top

    def is_sole_owner(self, person, place):
        grant = self.direct(person, place)
        return bool(grant) and self.is_sole_role(place, grant.role)

    def lasting_owners(self, organization):
        """Longest-standing first, and the suspended after all others."""
        held = sorted(organization.grants.items(), key=lambda it: (it[0].suspended, it[1].since))
        top = self.model.organization.top
        return [person for person, grant in held if (grant.role, grant.until) == (top, NEVER)]

    def is_open(self, thing):
        return thing.status == "PENDING" and thing.ends > self.today

    def open(self, things, place):
        return [thing for thing in things if thing.place is place and self.is_open(thing)]

    def seat_limit(self, place):
        return SEATS[place.parent.plan] if place.parent and self.model.has_seats else NEVER

    def seated(self, place):
        by_teams = {person for team in place.team_grants for person in team.members}
        return by_teams | {person for person in self.people if self.direct(person, place)}

    def _seats_held(self, place):
        return self.seated(place) | {invite.person for invite in self.open(self.invites, place)}

    def seats_used(self, place):
        return len(self._seats_held(place))

    def lacks_seats(self, place, people):
        """Whether to seat these people would go beyond the plan.

        Nobody needs a second seat, and the invited need only that members alone leave room.
        """
        seated, held, people = self.seated(place), self._seats_held(place), set(people)
        needed = (seated if people <= held else held) | people
        return not people <= seated and len(needed) > self.seat_limit(place)

    def sees_address(self, viewer, person, place, typed):
        return (
            viewer is person
            or self.can(viewer, place.organization, "org.members.manage")
            or (typed and self.can(viewer, place, place.to_invite))
            or self.sees_as_inviter(viewer, person, place)
        )

    def sees_as_inviter(self, viewer, person, place):
        if not place.parent or not self.model.inviters_see_addresses:
            return False
        is_candidate = self.belongs(person, place.parent) and self.can(
            viewer, place.parent, "org.view"
        )
        is_listed = bool(self.member_role(person, place) or is_candidate)
        return is_listed and self.can(viewer, place, "members.invite")
