"""What the rules say must follow from a change."""

from tests.oracle.things import NEVER, Departure, Grant, added, base


def exceeds(world, actor, place, role, until):
    """Whether this grant is more than the actor has, or what they have for longer."""
    own, wanted = world.standing(actor, place), world.rank(place, role)
    if wanted > own or (wanted == own and until > world.holds_until(actor, place)):
        return True
    if not added(role):
        return False
    # Like a lower role, a permission that lasts as long as their rank may be given for longer.
    lost = world.keeps_until(actor, place, added(role))
    return lost < min(until, world.holds_until(actor, place))


def is_worth_asking(world, person, place, role):
    lower = world.rank(place, role) < world.standing(person, place)
    return not lower and world.would_gain(person, place, role)


def could_send(world, sender, invite):
    place = invite.place
    return world.can(sender, place, place.to_invite) and not exceeds(
        world, sender, place, invite.role, invite.until
    )


def could_offer(world, sender, project):
    lasting = world.holds_until(sender, project) == NEVER
    return lasting and world.can(sender, project, "project.transfer")


def close(world, things, status, condition):
    for thing in things:
        if world.is_open(thing) and condition(thing):
            thing.status = status


def access_lost(world, person, place):
    def shut_out(request):
        here = place in (request.place, request.place.parent)
        return here and request.sender is person and not world.role(person, request.place)

    close(world, world.requests, "CLOSED", shut_out)


def cancel_invite(world, person, place):
    close(world, world.invites, "CANCELLED", lambda i: (i.person, i.place) == (person, place))


def role_changed(world, person, place):
    cancel_invite(world, person, place)
    access_lost(world, person, place)


def _covers(world, place, role, other):
    as_high = world.rank(place, role) >= world.rank(place, other)
    return as_high and added(other) <= world.gives(place, role)


def give(world, person, place, role, until=NEVER, typed=False):
    old = world.direct(person, place)
    place.grants[person] = grant = Grant(role, until, typed or bool(old and old.typed))
    if old and old.role == role:
        grant.since = old.since
    if old and (until < old.until or not _covers(world, place, role, old.role)):
        place.departures[person] = Departure()
    role_changed(world, person, place)


def enter(world, person, organization):
    if not world.direct(person, organization):
        give(world, person, organization, world.model.organization.lowest)


def _end_role(person, place, by_choice=False):
    if grant := place.grants.pop(person, None):
        place.departures[person] = Departure(left=by_choice and grant.until == NEVER)


def take(world, person, place, by_choice=False):
    _end_role(person, place, by_choice)
    role_changed(world, person, place)


def would_lower(world, invite):
    """Only where a direct role overrides could it lower what a team gives."""
    person, place, offered = invite.person, invite.place, world.rank(invite.place, invite.role)
    if not world.model.overrides:
        return offered < world.rank(place, world.inherited(person, place))
    own = world.standing(person, place)
    hides = not world.permissions(person, place) <= world.gives(place, invite.role)
    return offered < own or (offered == own and hides)


def join(world, invite):
    invite.status = "ACCEPTED"
    if not would_lower(world, invite):
        give(world, invite.person, invite.place, invite.role, invite.until, invite.typed)


def depart(world, person, organization, by_choice=False):
    if world.belongs(person, organization) and not by_choice:  # a guest is removed from it too
        organization.departures[person] = Departure()
    _end_role(person, organization, by_choice)
    for project in world.projects(organization):
        if world.is_sole_owner(person, project):
            give(world, world.lasting_owners(organization)[0], project, world.model.project.top)
        _end_role(person, project)

    def theirs(thing):
        return thing.place.organization is organization and person in (thing.sender, thing.person)

    close(world, world.invites, "CANCELLED", theirs)
    close(world, world.requests, "CLOSED", theirs)


def bar(world, person, organization):
    organization.barred.add(person)
    organization.departures[person] = Departure()  # it is a removal even if they had no role
    depart(world, person, organization)


def take_from_team(world, team, person):
    del team.members[person]
    for project in world.grants_of(team):
        project.departures[person] = Departure()
    access_lost(world, person, team.organization)


def take_team_role(world, team, project):
    del project.team_grants[team]
    for person in team.members:
        access_lost(world, person, project)


def role_holders(world, project):
    """All on a project that names a role: people's and teams' grants, and all that is pending."""
    asked = [each for each in world.invites + world.links + world.requests if each.place is project]
    return [*project.grants.values(), *project.team_grants.values(), *asked]


def move(world, project, target):
    project.parent = target
    project.team_grants.clear()
    for holder in role_holders(world, project):
        holder.role = base(holder.role)
    close(world, world.invites + world.links, "CANCELLED", lambda each: each.place is project)
    close(world, world.requests, "CLOSED", lambda request: request.place is project)


def settle(world):
    """End all that has lost its ground."""
    for place in world.places:
        for person in [person for person in place.grants if not world.direct(person, place)]:
            if place.parent or world.model.guests:
                take(world, person, place)
            else:
                depart(world, person, place)
        for team in [team for team, held in place.team_grants.items() if held.until <= world.today]:
            take_team_role(world, team, place)
    for team in world.teams:
        for person in [each for each in team.members if not world.direct(each, team.organization)]:
            take_from_team(world, team, person)

    def needless(request):
        return not is_worth_asking(world, request.sender, request.place, request.role)

    def unfounded(invite):
        return not could_send(world, invite.sender, invite)

    close(world, world.invites + world.links, "CANCELLED", unfounded)
    close(world, world.requests, "CLOSED", needless)
    close(world, world.offers, "LAPSED", lambda o: not could_offer(world, o.sender, o.place))
