"""Every way in against every rule.

A new way needs a function in attempts.py, and a row. A new rule needs a situation in situations.py,
and a cell in each row. HOLDS and LACKS say that the attempt goes through, and whether the person
then has the role. outcomes.py has the other kinds of cell.
"""

import pytest

from app.domain.ways import Rule, Way
from tests.admission import attempts
from tests.admission.outcomes import HOLDS, LACKS, Conflict, Mistake, Never, Refused, Warned
from tests.admission.situations import SITUATIONS
from tests.oracle.role_models import FOLDER
from tests.support.server import serve

NO_CALLER = Never("no person makes this change, so there is no role to compare with")
PROJECTS_ONLY = Never("it changes no role in the organization")
GIVES_NOTHING = Never("it gives nobody a role")
NO_TEAM_OWNS = Never("no team has the one owner's role")
NOTHING_IS_HIGHER = Never("it gives the highest role")

TABLE = {
    (Way.INVITE, attempts.invite): {
        Rule.ONE_OWNER: Refused("OWNER_PROTECTED"),
        Rule.GRANTING: Refused("ROLE_ABOVE_OWN"),
        Rule.BELOW_INHERITED: Never("those who inherit a role are added at once"),
        Rule.GUESTS: Refused("NOT_IN_ORGANIZATION"),
        Rule.LAST_OWNER: Refused("ALREADY_MEMBER"),
        Rule.ACTIVE_OWNER: Refused("ALREADY_MEMBER"),
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.ACCEPTANCE, attempts.accept): {
        Rule.ONE_OWNER: Never("no such invite can be sent"),
        Rule.GRANTING: Refused("ALREADY_RESOLVED"),
        Rule.BELOW_INHERITED: LACKS,
        Rule.GUESTS: Never("no stranger can be invited"),
        Rule.LAST_OWNER: Refused("ALREADY_RESOLVED"),
        Rule.ACTIVE_OWNER: Refused("ALREADY_RESOLVED"),
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.LINK, attempts.use_link): {
        Rule.ONE_OWNER: Never("no such link can be made"),
        Rule.GRANTING: Refused("EXPIRED"),
        Rule.BELOW_INHERITED: LACKS,
        Rule.GUESTS: Refused("NOT_IN_ORGANIZATION"),
        Rule.LAST_OWNER: Never("it changes no role that someone has"),
        Rule.ACTIVE_OWNER: Never("it changes no role that someone has"),
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.DOMAIN, attempts.join_by_domain): dict.fromkeys(
        Rule, Never("it gives the organization's lowest role, to someone in its domains")
    ),
    (Way.ADDITION, attempts.add): {
        Rule.ONE_OWNER: Refused("OWNER_PROTECTED"),
        Rule.GRANTING: Refused("ROLE_ABOVE_OWN"),
        Rule.BELOW_INHERITED: Refused("ROLE_BELOW_INHERITED"),
        Rule.GUESTS: Refused("NOT_IN_ORGANIZATION"),
        Rule.LAST_OWNER: Refused("ALREADY_MEMBER"),
        Rule.ACTIVE_OWNER: Refused("ALREADY_MEMBER"),
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.IMPORT, attempts.import_file): {
        Rule.ONE_OWNER: Refused("OWNER_PROTECTED"),
        Rule.GRANTING: Refused("ROLE_ABOVE_OWN"),
        Rule.BELOW_INHERITED: Refused("ROLE_BELOW_INHERITED"),
        Rule.GUESTS: Refused("NOT_IN_ORGANIZATION"),
        Rule.LAST_OWNER: Refused("ALREADY_MEMBER"),
        Rule.ACTIVE_OWNER: Refused("ALREADY_MEMBER"),
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.ROLE_CHANGE, attempts.change_role): {
        Rule.ONE_OWNER: Refused("OWNER_PROTECTED"),
        Rule.GRANTING: Refused("ROLE_ABOVE_OWN"),
        Rule.BELOW_INHERITED: Refused("ROLE_BELOW_INHERITED"),
        Rule.GUESTS: Refused("NOT_FOUND"),
        Rule.LAST_OWNER: Refused("LAST_OWNER"),
        Rule.ACTIVE_OWNER: Refused("LAST_OWNER"),
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.APPROVAL, attempts.approve): {
        Rule.ONE_OWNER: Never("nobody can ask for that role"),
        Rule.GRANTING: Refused("ROLE_ABOVE_OWN"),
        Rule.BELOW_INHERITED: Refused("ALREADY_RESOLVED"),
        Rule.GUESTS: Refused("ALREADY_RESOLVED"),
        Rule.LAST_OWNER: PROJECTS_ONLY,
        Rule.ACTIVE_OWNER: PROJECTS_ONLY,
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.TEAM, attempts.grant_team): {
        Rule.ONE_OWNER: Refused("OWNER_PROTECTED"),
        Rule.GRANTING: Refused("ROLE_ABOVE_OWN"),
        Rule.BELOW_INHERITED: HOLDS,
        Rule.GUESTS: LACKS,
        Rule.LAST_OWNER: PROJECTS_ONLY,
        Rule.ACTIVE_OWNER: PROJECTS_ONLY,
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.TEAM, attempts.add_to_team): {
        Rule.ONE_OWNER: NO_TEAM_OWNS,
        Rule.GRANTING: Refused("ROLE_ABOVE_OWN"),
        Rule.BELOW_INHERITED: HOLDS,
        Rule.GUESTS: Refused("NOT_FOUND"),
        Rule.LAST_OWNER: PROJECTS_ONLY,
        Rule.ACTIVE_OWNER: PROJECTS_ONLY,
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.MEMBERSHIPS_SET, attempts.set_membership): {
        Rule.ONE_OWNER: Refused("OWNER_PROTECTED"),
        Rule.GRANTING: NO_CALLER,
        Rule.BELOW_INHERITED: Refused("ROLE_BELOW_INHERITED"),
        Rule.GUESTS: Refused("NOT_IN_ORGANIZATION"),
        Rule.LAST_OWNER: Refused("LAST_OWNER"),
        Rule.ACTIVE_OWNER: Refused("LAST_OWNER"),
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.MEMBERSHIPS_SET, attempts.unset_membership): {
        Rule.ONE_OWNER: Refused("OWNER_PROTECTED"),
        Rule.GRANTING: NO_CALLER,
        Rule.BELOW_INHERITED: GIVES_NOTHING,
        Rule.GUESTS: GIVES_NOTHING,
        Rule.LAST_OWNER: Refused("LAST_OWNER"),
        Rule.ACTIVE_OWNER: Refused("LAST_OWNER"),
        Rule.SEATS: GIVES_NOTHING,
    },
    (Way.DIRECTORY, attempts.add_to_group): {
        Rule.ONE_OWNER: NO_TEAM_OWNS,
        Rule.GRANTING: NO_CALLER,
        Rule.BELOW_INHERITED: HOLDS,
        Rule.GUESTS: Never("it adds people to the organization first"),
        Rule.LAST_OWNER: PROJECTS_ONLY,
        Rule.ACTIVE_OWNER: PROJECTS_ONLY,
        Rule.SEATS: Conflict("MEMBER_LIMIT"),
    },
    (Way.DEACTIVATION, attempts.deactivate): {
        Rule.ONE_OWNER: LACKS,
        Rule.GRANTING: NO_CALLER,
        Rule.BELOW_INHERITED: GIVES_NOTHING,
        Rule.GUESTS: LACKS,
        Rule.LAST_OWNER: Conflict("LAST_OWNER"),
        Rule.ACTIVE_OWNER: Conflict("LAST_OWNER"),
        Rule.SEATS: GIVES_NOTHING,
    },
    (Way.LOAD, attempts.load): {
        Rule.ONE_OWNER: Mistake("memberships.csv:6", "only one owner, and has one on line 2"),
        Rule.GRANTING: NO_CALLER,
        Rule.BELOW_INHERITED: Warned("memberships.csv:2", "below the one that they inherit"),
        Rule.GUESTS: Mistake("memberships.csv:2", "has no guests"),
        Rule.LAST_OWNER: Mistake("organizations.csv:2", "needs a member with the role owner"),
        Rule.ACTIVE_OWNER: Warned("organizations.csv:2", "suspended"),
        Rule.SEATS: Warned("projects.csv:2", "takes 4 seats"),
    },
    (Way.LOAD, attempts.prune): {
        Rule.ONE_OWNER: Mistake("projects.csv:2", "needs one member with the role owner"),
        Rule.GRANTING: NO_CALLER,
        Rule.BELOW_INHERITED: GIVES_NOTHING,
        Rule.GUESTS: GIVES_NOTHING,
        Rule.LAST_OWNER: Mistake("organizations.csv:2", "needs a member with the role owner"),
        Rule.ACTIVE_OWNER: Warned("organizations.csv:2", "suspended", holds_role=False),
        Rule.SEATS: GIVES_NOTHING,
    },
    (Way.MERGE, attempts.merge): {
        Rule.ONE_OWNER: HOLDS,
        Rule.GRANTING: NO_CALLER,
        Rule.BELOW_INHERITED: HOLDS,
        Rule.GUESTS: HOLDS,
        Rule.LAST_OWNER: Never("the higher role is kept"),
        Rule.ACTIVE_OWNER: Never("neither account is suspended"),
        Rule.SEATS: HOLDS,
    },
    (Way.MERGE, attempts.merge_into_suspended): {
        Rule.ONE_OWNER: HOLDS,
        Rule.GRANTING: NO_CALLER,
        Rule.BELOW_INHERITED: Never("the suspended account inherits nothing"),
        Rule.GUESTS: HOLDS,
        Rule.LAST_OWNER: Refused("LAST_OWNER"),
        Rule.ACTIVE_OWNER: Refused("LAST_OWNER"),
        Rule.SEATS: HOLDS,
    },
    (Way.MOVE, attempts.move): {
        Rule.ONE_OWNER: Never("the owner's direct role moves with the project"),
        Rule.GRANTING: Refused("FORBIDDEN"),
        Rule.BELOW_INHERITED: HOLDS,
        Rule.GUESTS: LACKS,
        Rule.LAST_OWNER: PROJECTS_ONLY,
        Rule.ACTIVE_OWNER: PROJECTS_ONLY,
        Rule.SEATS: Refused("MEMBER_LIMIT"),
    },
    (Way.CREATION, attempts.create_project): {
        Rule.ONE_OWNER: HOLDS,
        Rule.GRANTING: HOLDS,
        Rule.BELOW_INHERITED: NOTHING_IS_HIGHER,
        Rule.GUESTS: Never("this role model gives a creator no role"),
        Rule.LAST_OWNER: Never("it takes no role away"),
        Rule.ACTIVE_OWNER: Never("it takes no role away"),
        Rule.SEATS: Never("every plan has a seat for the creator"),
    },
    (Way.OWNERSHIP_TRANSFER, attempts.transfer_ownership): {
        Rule.ONE_OWNER: HOLDS,
        Rule.GRANTING: Refused("FORBIDDEN"),
        Rule.BELOW_INHERITED: NOTHING_IS_HIGHER,
        Rule.GUESTS: Never("the new owner already has a direct role"),
        Rule.LAST_OWNER: PROJECTS_ONLY,
        Rule.ACTIVE_OWNER: PROJECTS_ONLY,
        Rule.SEATS: HOLDS,
    },
    (Way.SUCCESSION, attempts.remove_the_one_owner): {
        Rule.ONE_OWNER: HOLDS,
        Rule.GRANTING: HOLDS,
        Rule.BELOW_INHERITED: NOTHING_IS_HIGHER,
        Rule.GUESTS: Never("the heir is an owner of the organization"),
        Rule.LAST_OWNER: PROJECTS_ONLY,
        Rule.ACTIVE_OWNER: PROJECTS_ONLY,
        Rule.SEATS: HOLDS,
    },
    (Way.CUSTOM_ROLE_DELETION, attempts.delete_custom_role): {
        Rule.ONE_OWNER: Never("that role is no custom role's base"),
        Rule.GRANTING: Refused("FORBIDDEN"),
        Rule.BELOW_INHERITED: HOLDS,
        Rule.GUESTS: Never("its holders are members already"),
        Rule.LAST_OWNER: PROJECTS_ONLY,
        Rule.ACTIVE_OWNER: PROJECTS_ONLY,
        Rule.SEATS: HOLDS,
    },
    (Way.TEAM_DELETION, attempts.delete_team): {
        Rule.ONE_OWNER: NO_TEAM_OWNS,
        Rule.GRANTING: LACKS,
        Rule.BELOW_INHERITED: GIVES_NOTHING,
        Rule.GUESTS: GIVES_NOTHING,
        Rule.LAST_OWNER: PROJECTS_ONLY,
        Rule.ACTIVE_OWNER: PROJECTS_ONLY,
        Rule.SEATS: GIVES_NOTHING,
    },
    (Way.REMOVAL, attempts.remove): {
        Rule.ONE_OWNER: Refused("OWNER_PROTECTED"),
        Rule.GRANTING: Refused("ROLE_ABOVE_OWN"),
        Rule.BELOW_INHERITED: GIVES_NOTHING,
        Rule.GUESTS: GIVES_NOTHING,
        Rule.LAST_OWNER: Refused("LAST_OWNER"),
        Rule.ACTIVE_OWNER: Refused("LAST_OWNER"),
        Rule.SEATS: GIVES_NOTHING,
    },
    (Way.LEAVING, attempts.leave): {
        Rule.ONE_OWNER: Refused("OWNER_PROTECTED"),
        Rule.GRANTING: LACKS,
        Rule.BELOW_INHERITED: GIVES_NOTHING,
        Rule.GUESTS: GIVES_NOTHING,
        Rule.LAST_OWNER: Refused("LAST_OWNER"),
        Rule.ACTIVE_OWNER: Refused("LAST_OWNER"),
        Rule.SEATS: GIVES_NOTHING,
    },
    (Way.EXPIRY, attempts.expire): {
        Rule.ONE_OWNER: HOLDS,
        Rule.GRANTING: NO_CALLER,
        Rule.BELOW_INHERITED: GIVES_NOTHING,
        Rule.GUESTS: LACKS,
        Rule.LAST_OWNER: Refused("LAST_OWNER"),
        Rule.ACTIVE_OWNER: Refused("LAST_OWNER"),
        Rule.SEATS: GIVES_NOTHING,
    },
    (Way.ACCOUNT_DELETION, attempts.delete_account): {
        Rule.ONE_OWNER: LACKS,
        Rule.GRANTING: LACKS,
        Rule.BELOW_INHERITED: GIVES_NOTHING,
        Rule.GUESTS: GIVES_NOTHING,
        Rule.LAST_OWNER: Refused("LAST_OWNER"),
        Rule.ACTIVE_OWNER: Refused("LAST_OWNER"),
        Rule.SEATS: GIVES_NOTHING,
    },
}
# The two rules that keep people out of a whole organization: for someone who has been deactivated,
# and for an address outside its domains. Some attempts make the person a member first, who stays.
BARRED, OUTSIDE = Refused("DEACTIVATED"), Refused("DOMAIN_NOT_ALLOWED")
ONLY_MEMBERS = Never("it gives a role only to someone who is in the organization")
KEPT_OUT = {
    attempts.invite: (BARRED, OUTSIDE),
    attempts.accept: (Refused("ALREADY_RESOLVED"), OUTSIDE),
    attempts.use_link: (BARRED, OUTSIDE),
    attempts.join_by_domain: (BARRED, Refused("NOT_FOUND")),
    attempts.add: (BARRED, HOLDS),
    attempts.import_file: (BARRED, HOLDS),
    attempts.change_role: (Refused("NOT_FOUND"), HOLDS),
    attempts.approve: (Refused("ALREADY_RESOLVED"), HOLDS),
    attempts.grant_team: (LACKS, HOLDS),
    attempts.add_to_team: (Refused("NOT_FOUND"), HOLDS),
    attempts.set_membership: (BARRED, HOLDS),
    attempts.add_to_group: (Never("its active record lifts the bar"), HOLDS),
    attempts.load: (Warned("memberships.csv:2", "deactivated"), Never("tests/joining has it")),
    attempts.merge: (LACKS, HOLDS),
    attempts.merge_into_suspended: (LACKS, HOLDS),
    attempts.move: (BARRED, OUTSIDE),
    **dict.fromkeys(
        (
            attempts.create_project,
            attempts.transfer_ownership,
            attempts.remove_the_one_owner,
            attempts.delete_custom_role,
        ),
        (ONLY_MEMBERS, ONLY_MEMBERS),
    ),
    **dict.fromkeys(
        (
            attempts.unset_membership,
            attempts.deactivate,
            attempts.prune,
            attempts.delete_team,
            attempts.remove,
            attempts.leave,
            attempts.expire,
            attempts.delete_account,
        ),
        (GIVES_NOTHING, GIVES_NOTHING),
    ),
}
for (_, prepare), row in TABLE.items():
    row[Rule.DEACTIVATED], row[Rule.DOMAINS] = KEPT_OUT[prepare]
CELLS = [
    pytest.param(prepare, rule, outcome, id=f"{way.name}-{prepare.__name__}-{rule.name}")
    for (way, prepare), row in TABLE.items()
    for rule, outcome in row.items()
    if not isinstance(outcome, Never)
]


@pytest.fixture(scope="module")
async def roster(postgres, http, tmp_path_factory):
    """No built-in role model has both seats and inherited roles, as the oracle's `studio` does."""
    settings = {"data_dir": tmp_path_factory.mktemp("data"), "role_models_dir": FOLDER}
    async with serve(http, await postgres.migrated_database(), **settings) as roster:
        yield roster


def test_the_table_has_every_way_and_every_rule():
    assert {way for way, _ in TABLE} == set(Way)
    assert set(SITUATIONS) == set(Rule)
    for (way, _), row in TABLE.items():
        assert set(row) == set(Rule), way
        assert not all(isinstance(outcome, Never) for outcome in row.values()), way


@pytest.mark.parametrize(("prepare", "rule", "outcome"), CELLS)
async def test_a_way_in_meets_a_rule(roster, prepare, rule, outcome):
    situation = SITUATIONS[rule](roster)
    case = await anext(situation)
    attempt = await prepare(case)
    await anext(situation, None)
    await outcome.check(case, attempt)
