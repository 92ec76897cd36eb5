"""Chooses what to try next.

Blind choice would mostly be refused as a stranger's. So many candidates are sorted by the oracle's
verdict, and the verdict is chosen first: a rare refusal is then tried as often as a common one.
"""

from collections import defaultdict

from tests.oracle import callers, load_files, rules
from tests.oracle.callers import EVERY, MANAGE, READ, RELEASED, Manner
from tests.oracle.operations import backend
from tests.oracle.operations.refusals import KEEP
from tests.oracle.things import DOMAINS, NEVER, SEATS, Policy

NAMES = ["Ada", "ada", "Bo", "Cy", "Di", "Eve", "Flo", "Zed"]
OWN_IDS = ["7", "a/b", "A/b", "x:1", "x:1 é", "42"]  # few, so that they clash
MOST_PROJECTS = 3
MOST_TEAMS = MOST_CUSTOM_ROLES = 4

# How often each operation is tried, against the others.
WEIGHTS = {
    "invite": 12,
    "set_role": 14,
    "remove": 5,
    "make_guest": 3,
    "leave": 3,
    "hand_over": 2,
    "accept": 6,
    "decline": 1,
    "cancel": 1,
    "resend": 3,
    "sign_in": 2,
    "ask": 4,
    "withdraw": 1,
    "deny": 1,
    "approve": 3,
    "create_project": 3,
    "delete_project": 1,
    "set_visibility": 2,
    "rename_place": 1,
    "rename": 1,
    "set_plan": 1,
    "offer": 3,
    "accept_offer": 3,
    "wait": 5,
    "set_membership": 10,
    "set_place_id": 2,
    "set_account_id": 1,
    "set_suspended": 4,
    "merge": 2,
    "load": 2,
}
TEAM_WEIGHTS = {
    "create_team": 2,
    "rename_team": 1,
    "set_team_id": 1,
    "delete_team": 1,
    "add_to_team": 14,
    "remove_from_team": 3,
    "grant_team": 14,
    "take_team_role": 2,
    "create_role": 4,
    "edit_role": 6,
    "delete_role": 2,
}
JOIN_WEIGHTS = {
    "connect": 1,
    "disconnect": 1,
    "create_record": 5,
    "deactivate": 3,
    "reactivate": 2,
    "delete_record": 1,
    "lift": 2,
    "create_link": 5,
    "revoke_link": 1,
    "use_link": 9,
    "set_domains": 2,
    "set_policy": 4,
    "join": 4,
    "leave_team": 1,
}
WEIGHTS |= TEAM_WEIGHTS | JOIN_WEIGHTS
# How often each kind of caller is tried: a key or else people, and the key that acts for them.
CALLERS = {
    (None, None): 22,
    (None, RELEASED): 5,
    (None, EVERY): 5,
    (None, MANAGE): 1,
    (MANAGE, None): 6,
    (EVERY, None): 2,
    (READ, None): 2,
    (RELEASED, None): 1,
}
_PLAIN_REFUSALS = {"NOT_FOUND", "FORBIDDEN", "UNAUTHENTICATED"}
_ON_PROJECTS = {"hand_over", "ask", "delete_project", "set_visibility", "offer"}
_ON_PROJECTS |= {"grant_team", "take_team_role"}
_ON_ORGANIZATIONS = {"create_project", "set_plan", "make_guest", "create_team", "create_role"}
_ON_ORGANIZATIONS |= {"connect", "lift", "set_domains", "set_policy", "join"}
_ON_DIRECTORIES = {"disconnect", "create_record"}
_POLICIES = [
    Policy(join, members_only, guests_only)
    for join in ("OFF", "OFFERED", "AUTOMATIC")
    for members_only in (False, True)
    for guests_only in (False, True)
]
_NEEDS = {"hand_over": "project.transfer_ownership", "offer": "project.transfer"}


def choose(world, random, names):
    """The name of an operation, and its arguments."""
    while True:
        (name,) = random.choices(names, [WEIGHTS[each] for each in names])
        if name == "load":
            return name, {"files": load_files.choose(world, random)}
        if _makes_sense(world, name) and (arguments := arguments_for(world, random, name)):
            return name, arguments


def arguments_for(world, random, name, *, allowed=False, **fixed):
    by_verdict = defaultdict(list)
    # The caller's kind comes first, or keys, which pass most often, would crowd people out.
    fixed = _caller(random, name, allowed) | fixed
    for _ in range(60):
        if arguments := _candidate(world, random, name, fixed):
            by_verdict[rules.judge(world, name, arguments)[0]].append(arguments)
    passing = by_verdict.pop(frozenset(), None)
    if allowed or (passing and (not by_verdict or random.random() < 0.6)):
        return passing and passing[0]
    if not by_verdict or (not passing and random.random() < 0.7):
        return None
    # A single reason tells most: with two, a broken rule hides behind the other.
    weights = [1 if codes & _PLAIN_REFUSALS else 6 / len(codes) for codes in by_verdict]
    return random.choices(list(by_verdict.values()), weights)[0][0]


def _caller(random, name, allowed):
    if name == "sign_in" or "actor" not in rules.parameters(name):
        return {"manner": Manner(own_ids=random.random() < 0.5)}
    ((key, through),) = random.choices(list(CALLERS), list(CALLERS.values()))
    if name in callers.FOR_KEYS and (allowed or random.random() < 0.8):
        key, through = MANAGE, None
    elif allowed:
        key = through = None
    manner = {"manner": Manner(through, own_ids=random.random() < 0.5)}
    return manner | ({"actor": key} if key else {})


def _makes_sense(world, name):
    if name in _NEEDS:
        return _NEEDS[name] in world.model.project.permissions[world.model.project.top]
    if name == "create_team":
        return sum(bool(team.organization) for team in world.teams) < MOST_TEAMS
    if name == "create_role":
        return sum(bool(role.organization) for role in world.custom_roles) < MOST_CUSTOM_ROLES
    return name != "create_project" or len(world.projects()) < MOST_PROJECTS


def _candidate(world, random, name, fixed):
    wanted, places = rules.parameters(name), world.places
    if name in _ON_PROJECTS | _ON_ORGANIZATIONS:
        places = world.projects() if name in _ON_PROJECTS else world.organizations
    if name in _ON_DIRECTORIES:
        places = [place for place in places if place.connected]
    if not places:
        return None
    place = fixed.get("place") or random.choice(places)
    ends = [NEVER, NEVER, world.today + 2, world.today + 5, world.today + 12]
    strangers = [callers.UNKNOWN, callers.BLANK] if fixed["manner"].through else []
    roles = _with_last_deleted(world.custom_roles)
    options = {
        "actor": world.people + strangers + world.gone[-1:] * (name != "sign_in"),
        "into": world.people,
        "person": world.people,
        "owner": [*world.people, None],
        "own_id": OWN_IDS,
        "suspended": [True, False],
        "place": [place],
        "target": world.organizations,
        "role": world.ladder(place).roles + (roles if place.parent else []),
        "team": _with_last_deleted(world.teams),
        "custom": roles,
        "base": world.model.project.roles,
        "adds": [None],  # chosen below, to suit the base
        "maintainer": [True, False, KEEP],
        "force": [True, False],
        "until": ends if name in ("invite", "create_link") else [*ends, KEEP, KEEP],
        "typed": [True, False],
        "invite": _recent(world, world.invites),
        "request": _recent(world, world.requests),
        "offer": _recent(world, world.offers),
        "link": _recent(world, world.links),
        "uses": [None, 1, 2],
        "record": [record for at in world.organizations for record in at.records.values()],
        "active": [True, True, False],
        "domains": [(), DOMAINS[:1], DOMAINS[:1], DOMAINS[1:], DOMAINS],
        "policy": _POLICIES,
        "name": NAMES,
        "visibility": ["PRIVATE", "ORGANIZATION", "PUBLIC"],
        "plan": list(SEATS),
        "days": [1, 2, 4, 8],
    }
    options |= _narrowed(world, name, options)
    if not all(options[key] for key in wanted):
        return None
    chosen = {key: random.choice(options[key]) for key in wanted} | fixed
    if name == "set_membership" and not chosen["role"]:
        chosen["until"] = KEEP
    if "adds" in wanted and not chosen["adds"]:
        chosen["adds"] = _additions(world, random, chosen.get("base") or chosen["custom"].base)
    if name == "merge" and not backend.merge_is_settled(world, chosen["person"], chosen["into"]):
        return None
    return chosen


def _narrowed(world, name, options):
    """Where one operation's options differ from the others'."""
    if name == "set_membership":
        return {"role": [*options["role"] * 2, None, None, None, backend.OMITTED]}
    if name in ("create_role", "edit_role"):
        return {"name": [*NAMES, world.model.project.lowest.upper()]}
    if name in ("create_project", "create_team"):
        return {"own_id": OWN_IDS + [None] * len(OWN_IDS)}
    if name == "deactivate":
        # The rules don't say whether sending it again is the next deactivation, after a lift.
        records = options["record"]
        return {"record": [r for r in records if r.active or r.person in r.organization.barred]}
    if name == "create_record":
        (place,) = options["place"]
        merged = [person for person, record in place.records.items() if record.merged]
        return {"person": [person for person in world.people if person not in merged]}
    if name == "set_suspended":
        # Mostly one at a time, so that there are people left to play.
        suspended = [person for person in world.people if person.suspended]
        restoring = {"person": suspended * 10 + world.people, "suspended": [False, False, True]}
        return restoring if suspended else {"suspended": [True]}
    return {}


def _with_last_deleted(things):
    deleted = [thing for thing in things if not thing.organization]
    return [thing for thing in things if thing.organization] * 2 + deleted[-1:]


def _additions(world, random, base):
    """Few different ones, so that roles overlap, and now and then one that can't be added."""
    addable = sorted(world.model.addable - world.model.project.permissions[base])[:3]
    chosen = random.sample(addable, min(len(addable), random.choice([0, 1, 1, 1, 2])))
    if random.random() < 0.05:
        chosen.append(random.choice(["project.delete", "org.view", "no.such"]))
    return frozenset(chosen)


def _recent(world, things):
    known = [thing for thing in things if thing.id not in world.lapsed]
    return [thing for thing in known if thing.status == "PENDING"] * 3 + known[-3:]
