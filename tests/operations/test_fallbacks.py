"""What the metrics and the log say when the fast executor leaves work to Strawberry's."""

import graphql
import pytest
from strawberry.extensions import FieldExtension

from app.api.execution import breadth_first, observer
from app.api.schema import schema
from app.cli.logs import _Json
from tests.operations.scraping import AS_SCRAPER, TOKEN, samples
from tests.support.server import serve

CHECK = "query ($checks: [CheckInput!] = []) { check(checks: $checks) { allowed } }"


@pytest.fixture(scope="module")
async def measured(postgres, http, tmp_path_factory):
    url, folder = await postgres.migrated_database(), tmp_path_factory.mktemp("data")
    async with serve(http, url, data_dir=folder, metrics_token=TOKEN, worker=False) as roster:
        yield roster


@pytest.fixture
async def fallbacks(measured, http):
    """Gives the counts that have risen during the test."""

    async def counts():
        found = samples(await http.get(f"{measured.url}/metrics", headers=AS_SCRAPER))
        return {key[1]: n for key, n in found.items() if key[0] == "executor_fallbacks_total"}

    async def risen():
        return {key: n - before[key] for key, n in (await counts()).items() if n > before[key]}

    before = await counts()
    return risen


@pytest.fixture
def logged(caplog, monkeypatch):
    monkeypatch.setattr(observer, "_quiet_until", {})
    return lambda: [_Json().format(r) for r in caplog.records if r.name == observer.log.name]


async def test_ordinary_queries_and_mutations_are_not_counted(measured, fallbacks, logged):
    cast = await measured.cast("collaborative")
    for _ in range(2):
        assert len(await cast.founder.members(cast.project)) == 1
    assert (await fallbacks(), logged()) == ({}, [])


@pytest.mark.parametrize(
    ("reason", "document", "variables"),
    [
        ("introspection", graphql.get_introspection_query(), {}),
        ("abstract_type", '{ node(id: "none") { id } }', {}),
        ("selection", "{ roleModels { key @skip(if: true) } }", {}),
        ("arguments", CHECK, {"checks": None}),
        ("refusal", "{ viewer { projects(first: -1) { totalCount } } }", {}),
    ],
    ids=lambda value: str(value)[:13],
)
async def test_an_expected_fallback_counts_once_and_is_not_logged(
    measured, fallbacks, logged, reason, document, variables
):
    person = await measured.sign_in()
    for times in (1, 2):  # The second time, the document is planned already.
        await person.send(document, **variables)
        assert await fallbacks() == {reason: times}
    assert logged() == []


async def test_a_fault_is_counted_each_time_and_logged_now_and_then(
    measured, fallbacks, logged, monkeypatch
):
    person = await measured.sign_in()

    def broken(*_):
        raise ValueError(person.email)

    monkeypatch.setattr(breadth_first, "compile_value", broken)
    for _ in range(3):
        assert (await person.viewer("projects(first: 1) { totalCount }")).projects.totalCount == 0
    assert await fallbacks() == {"fault": 3}
    (line,) = logged()
    assert "ValueError" in line
    assert person.email not in line

    observer._quiet_until["fault"] -= observer._QUIET_SECONDS
    await person.viewer("projects(first: 1) { totalCount }")
    assert len(logged()) == 2


async def test_a_field_with_an_unknown_extension_is_logged(
    measured, fallbacks, logged, monkeypatch
):
    field = schema._schema.query_type.fields["roleModels"].extensions["strawberry-definition"]
    monkeypatch.setattr(field, "extensions", [FieldExtension()])
    assert (await measured.backend.query("{ extended: roleModels { key } }")).extended
    assert await fallbacks() == {"unsupported_field": 1}
    (line,) = logged()
    assert "unsupported_field" in line
