"""A small product's files, and a server to load them into."""

import csv
import io
from pathlib import Path
from tempfile import TemporaryDirectory

from app.actions.bulk import loader
from app.bulk import dump
from tests.support.counts import MISCOUNTED, MISFLAGGED

FILES = {
    "users": "id,email,name\n1,ann@example.com,Ann\n2,ben@example.com,Ben\n007,,Cy\n",
    "organizations": "id,name,role_model\nacme,Acme,collaborative\nlab,Lab,workspaces\n",
    "projects": "id,organization_id,name\nmap,acme,Map\nkit,lab,Kit\n",
    "memberships": """user_id,organization_id,project_id,role,added_at,expires_at
1,acme,,owner,2021-03-04 10:00:00.25+01,
2,acme,,Member,2022-01-01,2999-01-31
1,,map,owner,,
007,,map,viewer,,infinity
2,lab,,admin,,
2,lab,kit,admin,,
""",
}


class Product:
    def __init__(self, roster, folder):
        self.roster, self.folder = roster, folder
        folder.mkdir()
        self.write(**FILES)

    def write(self, **files):
        for name, text in files.items():
            data = text if isinstance(text, bytes) else text.encode()
            (self.folder / f"{name}.csv").write_bytes(data)

    def add(self, **lines):
        self.write(**{name: FILES[name] + text for name, text in lines.items()})

    async def load(self, progress=lambda *_: None, **options):
        """What it reported."""
        found, options = [], loader.Options(**options)
        self.summary = await loader.load(
            self.roster.services, self.folder, options, found.append, progress
        )
        assert await self.roster.db.fetch(MISCOUNTED) == []
        assert await self.roster.db.fetch(MISFLAGGED) == []
        return [str(each) for each in found]

    async def dump(self):
        folder = self.folder / "dumped"
        folder.mkdir(exist_ok=True)
        await dump.dump(self.roster.services, folder, lambda *_: None)
        return {path.stem: path.read_bytes().decode() for path in folder.iterdir()}

    async def roles(self):
        rows = [line.split(",") for line in (await self.dump())["memberships"].splitlines()[1:]]
        return {(user, org or project): role for user, org, project, role, *_ in rows}


_REQUIRED = {
    "users": "id email",
    "organizations": "id name",
    "projects": "id organization_id name",
    "memberships": "user_id organization_id project_id role",
    "team_members": "team_id user_id",
    "team_roles": "team_id project_id role",
}


async def load_rows(roster, *, prune=False, **files):
    """Loads files that are given as lists of dicts, and returns what the load reported."""
    with TemporaryDirectory() as folder:
        product = Product(roster, Path(folder) / "files")
        for name, rows in ({name: [] for name in FILES} | files).items():
            columns = [*_REQUIRED[name].split(), *(column for row in rows for column in row)]
            writer = csv.DictWriter(text := io.StringIO(), dict.fromkeys(columns))
            writer.writeheader()
            writer.writerows(rows)
            product.write(**{name: text.getvalue()})
        return await product.load(prune=prune)
