"""The docs can't drift: their operations run, their tables are generated, their links lead on."""

import csv
import json
import re
from pathlib import Path

import pytest
from graphql import parse, validate

from app.api.schema import schema
from app.domain.errors import ErrorCode
from app.domain.events import Action, Notice
from app.domain.model_files import BUILT_IN_MODELS, load_folder
from app.domain.model_files.tables import describe_model
from tests.docs.examples import Reader, as_shown, assert_reply_is_as_shown, examples_on, fields_in

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
WITH_THE_ACME_EXAMPLE = [
    "concepts.md",
    "accounts.md",
    "custom-roles.md",
    "invites.md",
    "errors.md",
    "guests.md",
    "import-export.md",
    "merging-and-suspending.md",
    "own-role-model.md",
    "rules.md",
    "teams.md",
]


def operations(page):
    return re.findall(r"^```graphql\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def block_below(heading, language, page):
    below = (DOCS / page).read_text().partition(f"# {heading}\n")[2]
    return re.search(rf"^```{language}\n(.*?)^```", below, re.MULTILINE | re.DOTALL)[1]


async def with_the_acme_example(roster):
    reader = Reader(roster)
    example = next(examples_on(DOCS / "concepts.md"))
    assert_reply_is_as_shown(example, await reader.send(example))
    return reader


async def test_the_tasks_work_from_top_to_bottom(start_roster, http):
    roster = await start_roster(public_url="http://127.0.0.1:8000")
    reader = Reader(roster)
    for example in examples_on(DOCS / "tasks.md"):
        reply = await reader.send(example)

        operation, data = example.request, reply.unwrap()
        assert all(data.values()), (operation, data)
        for field, value in fields_in(data):
            assert not (field in ("userErrors", "error") and value), (operation, value)
            assert not (field == "nodes" and value == []), operation
        assert_reply_is_as_shown(example, reply)
    assert reader.known["deletedId"] == reader.known["benId"]

    command = block_below("Provision from a script", "sh", "tasks.md")
    response = await http.post(
        roster.url + re.search(r"8000(\S+)", command)[1],
        json=json.loads(re.search(r"--json '(.+)'", command)[1]),
        headers={"Authorization": f"Bearer {reader.known['adaToken']}"},
    )
    shown = json.loads(block_below("Provision from a script", "json", "tasks.md"))
    assert (response.status_code, as_shown(response.json(), shown)) == (201, shown)


@pytest.mark.parametrize("name", WITH_THE_ACME_EXAMPLE)
async def test_a_page_shows_the_real_replies(start_roster, name):
    roster = await start_roster()
    reader = Reader(roster) if name == "concepts.md" else await with_the_acme_example(roster)
    examples = list(examples_on(DOCS / name))
    assert examples
    for example in examples:
        assert_reply_is_as_shown(example, await reader.send(example))


async def test_the_export_is_as_shown(start_roster, http):
    roster = await start_roster()
    await with_the_acme_example(roster)
    path = re.search(r"8000(\S+)", block_below("Export", "sh", "import-export.md"))[1]
    headers = {"Authorization": f"Bearer {roster.backend.token}"}

    response = await http.get(roster.url + path, headers=headers)

    real = list(csv.reader(response.content.decode("utf-8-sig").splitlines()))
    shown = list(csv.reader(block_below("Export", "csv", "import-export.md").splitlines()))
    assert as_shown(real, shown) == shown


@pytest.mark.parametrize(
    ("real", "shown"),
    [
        ({"role": "viewer"}, {"role": "editor"}),
        ({"role": "viewer", "id": None}, {"role": "viewer"}),
        ([1, 2], [1]),
        ("org_" + "0" * 32, "prj_…"),
        (None, "2026-03-02T09:30:00+00:00"),
        ("2099-01-31T17:00:00+00:00", "2099-01-31T18:00:00+00:00"),
    ],
)
def test_only_ids_and_unchosen_times_may_differ_from_what_is_shown(real, shown):
    assert as_shown(real, shown, chosen='expiresAt: "2099-01-31T17:00:00Z"') != shown


def test_the_small_role_model_is_complete(tmp_path):
    (tmp_path / "wiki.toml").write_text(
        block_below("Your own role model", "toml", "own-role-model.md")
    )
    assert [model.key for model in load_folder(tmp_path)] == ["wiki"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_operations_are_valid_and_links_lead_somewhere(page):
    for operation in operations(page):
        assert validate(schema._schema, parse(operation)) == []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    listed = re.findall(
        r"^\| \[.+?\]\(docs/(.+?)\)", (ROOT / "README.md").read_text(), re.MULTILINE
    )
    assert sorted(listed) == sorted(page.name for page in DOCS.glob("*.md"))


def test_the_role_tables_are_those_of_the_toml_files():
    generated = "\n".join(map(describe_model, load_folder(BUILT_IN_MODELS)))
    page = (ROOT / "docs" / "role-models.md").read_text()
    assert page.partition("`make schema` -->\n\n")[2] == generated, "Run `make schema`."


def test_the_rules_name_every_audit_action_and_notification_kind():
    page = (DOCS / "audit-log.md").read_text()
    rows = re.findall(r"^\| `(\w+\.)` \| (.+?) \|", page, re.MULTILINE)
    actions = {prefix + name for prefix, names in rows for name in re.findall(r"`(\w+)`", names)}
    assert actions == set(Action)
    page = (DOCS / "notifications.md").read_text()
    assert [kind for kind in Notice if f"`{kind}`" not in page] == []


def test_every_error_code_is_explained():
    tables = (DOCS / "errors.md").read_text().partition("## Error codes")[2]
    first_cells = " ".join(re.findall(r"^\| (`.+?) \|", tables, re.MULTILINE))
    assert set(re.findall(r"`(\w+)`", first_cells)) == set(ErrorCode)
