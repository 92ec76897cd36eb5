"""Domains in dumps and loads, and other tools' ways of writing text and nothing."""

import pytest

from app.domain.bulk_files.files import USERS
from app.domain.bulk_files.reader import Reader
from app.domain.formulas import guarded
from app.domain.member_files import read_members
from app.domain.member_files.notation import marked_as_text
from tests.bulk.product import load_rows
from tests.support.joining import own_domain

NAMED = [("noor@acme.example", "Noor Haddad"), ("o'neil@acme.example", "'t Hooft")]
NAMELESS = [("noor@acme.example", None), ("ivo@acme.example", "Ivo")]
FILES = {
    "clean": (
        "id,email,name\n1,noor@acme.example,Noor Haddad\n2,o'neil@acme.example,'t Hooft",
        NAMED,
    ),
    "one odd name": ("id,email,name\n1,o'neil@acme.example,'t Hooft", NAMED[1:]),
    "apostrophes": (
        "id,email,name\n'1,'noor@acme.example,'Noor Haddad\n'2,'o'neil@acme.example,''t Hooft",
        NAMED,
    ),
    "and a typed row": (
        "id,email,name\n'1,'noor@acme.example,'Noor Haddad\n'2,'o'neil@acme.example,''t Hooft\n"
        "3,ivo@acme.example,Ivo",
        [*NAMED, NAMELESS[1]],
    ),
    "formulas": ('id,email,name\n"=""1""",noor@acme.example,"=""Noor Haddad"""', NAMED[:1]),
    "copy": ("id\temail\tname\n1\tnoor@acme.example\t\\N\n2\tivo@acme.example\tIvo", NAMELESS),
    "null": ("id,email,name\n1,noor@acme.example,NULL\n2,ivo@acme.example,Ivo", NAMELESS),
}


def as_loaded(path, text):
    path.write_text(text)
    return [(row[1], row[2], row[4]) for row in Reader(USERS, path, None).rows()]


@pytest.mark.parametrize(("text", "people"), FILES.values(), ids=FILES)
def test_the_load_and_the_importer_read_what_was_meant(roster, tmp_path, text, people):
    numbered = [(str(number), *person) for number, person in enumerate(people, 1)]
    assert as_loaded(tmp_path / "users.csv", text) == numbered
    ladder = roster.services.models["standard"].project_roles
    lines = read_members(text.encode(), ladder, "viewer", None)
    assert [(line.email, line.name or None) for line in lines] == people


@pytest.mark.parametrize("name", ["NULL", "'NULL", "\\N", "=1", '="1"', "'=1"])
def test_a_dumped_name_that_looks_like_notation_comes_back(tmp_path, name):
    cell = guarded(marked_as_text(name)).replace('"', '""')
    [(*_, read)] = as_loaded(tmp_path / "users.csv", f'id,email,name\n1,a@acme.example,"{cell}"')
    assert read == name


async def test_a_load_sets_the_policy_and_only_warns_about_it(roster):
    domain, own = own_domain(), own_domain()
    organization = {"id": own, "name": "Acme", "role_model": "standard", "domain_join": "offered"}
    files = {
        "users": [{"id": own, "email": f"{own}@elsewhere.example"}],
        "memberships": [{"user_id": own, "organization_id": own, "role": "owner"}],
    }
    [mistake] = await load_rows(roster, organizations=[organization], **files)
    assert mistake.startswith("organizations.csv:2: Joining by domain")

    organization |= {"domains": domain.upper(), "members_from_domains_only": "yes"}
    [warning] = await load_rows(roster, organizations=[organization], **files)

    assert warning.startswith("memberships.csv:2: warning: This user's address is outside")
    document = "query ($id: ID!) { organization(id: $id) { domains joinPolicy { domainJoin } } }"
    stored = (await roster.backend.query(document, id=f"org:{own}")).organization
    assert stored == {"domains": [domain], "joinPolicy": {"domainJoin": "OFFERED"}}
