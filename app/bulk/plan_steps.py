"""The steps that files share in finding the rows that they name."""

from app.bulk.references import ORGANIZATIONS, Named
from app.bulk.stage import Stage
from app.domain.bulk_files.files import File


async def identify(stage: Stage, named: Named) -> None:
    table, own_id, roster_id = named.table, named.own_id("g.ref"), named.roster_id("g.ref")
    await stage.drop_repeats(named.file, f"given_{table}", "ref", "id")
    await stage.create(
        f"wanted_{table}",
        f"""SELECT g.*, {own_id} AS own_id, coalesce({roster_id}, by_own.id, g.new_id) AS id,
            CASE WHEN coalesce(by_own.id, by_id.id) IS NULL THEN 'add' ELSE 'keep' END AS verb
        FROM given_{table} g LEFT JOIN {table} by_own ON by_own.external_id = {own_id}
        LEFT JOIN {table} by_id ON by_id.id = {roster_id}""",
        "id",
    )
    await stage.drop_repeats(named.file, f"wanted_{table}", "id", named.noun)
    await stage.find(
        named.file,
        f"""SELECT line, format('This has the form of a Roster id, but is the own id of '
            '{named.kind.noun}. Write it as {named.kind.prefix}:%s.', ref)
        FROM wanted_{table} w JOIN {table} s ON s.external_id = w.ref
        WHERE verb = 'add' AND own_id IS NULL""",
    )


async def list_known(stage: Stage, named: Named, *referring: str, stored: str = "TRUE") -> None:
    """Other files may name a row of this one, or a stored row that it doesn't list."""
    table, ref = named.table, f"{named.noun}_ref"
    refs = " UNION ".join(f"SELECT DISTINCT {ref} FROM given_{each}" for each in referring)
    await stage.create(
        f"known_{table}",
        f"""WITH unlisted (ref) AS (({refs}) EXCEPT SELECT ref FROM wanted_{table})
        SELECT ref, id FROM wanted_{table}
        UNION ALL SELECT ref, id FROM unlisted JOIN {table} s
            ON s.external_id = {named.own_id("ref")} WHERE {stored}
        UNION ALL SELECT ref, id FROM unlisted JOIN {table} s
            ON s.id = {named.roster_id("ref")} WHERE {stored}""",
    )


async def find_unknown(stage: Stage, file: File, *referred: Named) -> None:
    for named in referred:
        ref = f"{named.noun}_ref"
        await stage.find(
            file,
            f"""SELECT line, format('Unknown {named.noun} %L.', {ref}) FROM given_{file.subject} g
            WHERE {ref} IS NOT NULL
                AND NOT EXISTS (SELECT FROM known_{named.table} k WHERE k.ref = g.{ref})""",
        )


async def place_in_organizations(stage: Stage, named: Named) -> None:
    wanted = f"wanted_{named.table}"
    await stage.run(
        f"ALTER TABLE {wanted} ADD organization_id uuid",
        f"""UPDATE {wanted} w SET organization_id = k.id
        FROM known_organizations k WHERE k.ref = w.organization_ref""",
        f"CREATE INDEX ON {wanted} (organization_id)",
        f"ANALYZE {wanted}",
    )
    await stage.find(
        named.file,
        f"""SELECT line, format('Unknown organization %L.', organization_ref)
        FROM {wanted} WHERE organization_id IS NULL
        UNION ALL SELECT line, format('This {named.noun} is in the organization %L, and a load '
            'moves none.', {ORGANIZATIONS.ref("o")})
        FROM {wanted} w JOIN {named.table} s USING (id)
        JOIN organizations o ON o.id = s.organization_id WHERE o.id <> w.organization_id""",
    )


async def find_namesakes(stage: Stage, named: Named) -> None:
    """For what must have a name of its own within its organization."""
    wanted = f"wanted_{named.table}"
    await stage.find(
        named.file,
        f"""SELECT line, format('The name %L is already on line %s.', name, first) FROM (
            SELECT line, name, min(line) OVER (PARTITION BY organization_id, name_key) AS first
            FROM {wanted} WHERE organization_id IS NOT NULL AND name IS NOT NULL
        ) lines WHERE line > first
        UNION ALL SELECT w.line, format('The name %L belongs to another {named.noun}, %L.',
            w.name, {named.ref("s")})
        FROM {wanted} w JOIN {named.table} s USING (organization_id, name_key)
        WHERE NOT EXISTS (SELECT FROM {wanted} listed WHERE listed.id = s.id)""",
    )
