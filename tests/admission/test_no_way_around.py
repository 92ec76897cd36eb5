"""No code writes a role past the admission. `make lint` also guards who imports `roles.rows`."""

import re
from pathlib import Path

import pytest

import app
from app.actions.projects import ProjectFields
from app.db.store import ROLE_TABLES, Store
from app.db.tables import OrganizationMembership, ProjectMembership, TeamMembership, TeamRole

APP = Path(app.__file__).parent
WRITES_A_ROLE = re.compile(
    r"\bjudged\s*="
    # A statement's table may be worked out, so any that is counts as one of these.
    rf"|(?:INSERT\s+INTO|UPDATE|DELETE\s+FROM|MERGE\s+INTO)\s+(?:{'|'.join(ROLE_TABLES)}|\{{)"
    r"(?!\S*\s+SET (?:warned_of_expiry|address_typed) = \w+\s+WHERE)",
    re.IGNORECASE,
)
MAY_WRITE = {
    "actions/roles/rows.py",  # after judge_gain or judge_loss
    "actions/bulk/writer.py",  # after bulk.rules.check, under the organizations' locks
    "actions/bulk/team_statements.py",  # which that runs
    "db/store.py",  # which refuses a role that is not `judged`
}
# These work out the name of a table that holds no role.
OTHER_TABLES = {
    "actions/accounts/deletion.py": 1,
    "actions/custom_roles/holders.py": 1,
    "actions/retention.py": 1,
    "bulk/plan_steps.py": 1,
    "bulk/plan_teams.py": 1,
    "bulk/planner.py": 2,
    "bulk/stage.py": 1,
}


def test_only_the_admission_and_the_load_write_roles():
    found = {
        name: len(writes)
        for path in APP.rglob("*.py")
        if (name := path.relative_to(APP).as_posix()) not in MAY_WRITE
        and (writes := WRITES_A_ROLE.findall(path.read_text()))
    }
    assert found == OTHER_TABLES, "Write a role with app.actions.roles, which judges it first."


@pytest.mark.parametrize(
    "code",
    [
        "store.save(row, judged=True)",
        "insert into project_memberships (role) VALUES (:role)",
        "UPDATE team_roles SET role = :role",
        "UPDATE project_memberships SET address_typed = FALSE, role = :role WHERE TRUE",
        'f"DELETE FROM {table} WHERE user_id = :id"',
    ],
)
def test_a_way_around_would_be_found(code):
    assert WRITES_A_ROLE.search(code)


@pytest.mark.parametrize(
    "table", [OrganizationMembership, ProjectMembership, TeamMembership, TeamRole]
)
def test_the_store_refuses_a_role_that_was_not_judged(table):
    for write in (Store(None).save, Store(None).delete):
        with pytest.raises(TypeError, match="admission"):
            write(table())


def test_a_projects_new_field_needs_the_permission_to_edit():
    fields = ProjectFields(visibility="PUBLIC")
    assert fields.permissions() == ["project.settings"]
    vars(fields)["added_later"] = "a value"
    assert fields.permissions() == ["project.settings", "project.edit"]
