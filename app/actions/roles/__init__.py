"""The only code that writes a role. Each function here asks the admission first."""

from app.actions.roles.direct import (
    check_link,
    check_loss,
    check_move,
    check_newcomer,
    give_role,
    pass_on,
    take_role,
)
from app.actions.roles.headcount import heir_of
from app.actions.roles.rows import backdate
from app.actions.roles.teams import TeamMembers, give_team_role, take_team_role

__all__ = [
    "TeamMembers",
    "backdate",
    "check_link",
    "check_loss",
    "check_move",
    "check_newcomer",
    "give_role",
    "give_team_role",
    "heir_of",
    "pass_on",
    "take_role",
    "take_team_role",
]
