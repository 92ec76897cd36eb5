"""From the host's own ids to Roster's.

Own ids can be guessed. So for a request that carries no service key, one names only what the
caller sees for a reason other than its being public.
"""

from collections.abc import Collection
from uuid import UUID

from app.access.facts import Question
from app.db.fragments import TABLES_WITH_OWN_IDS
from app.domain.callers import key_of
from app.domain.ids import Kind, OwnId, PlaceId
from app.reads import guests, places, teams, users, ways_in
from app.reads.reader import Reader

_NAMED = " UNION ALL ".join(
    f"SELECT '{kind.name}', external_id, id FROM {table} WHERE external_id = ANY(:{table})"
    for kind, table in TABLES_WITH_OWN_IDS.items()
)


async def roster_ids(reader: Reader, own_ids: Collection[OwnId]) -> dict[OwnId, str]:
    """One that names nothing gets an id of Roster's that names nothing."""
    rows = await reader.fetch(
        _NAMED,
        **{
            table: [each.external_id for each in own_ids if each.kind is kind]
            for kind, table in TABLES_WITH_OWN_IDS.items()
        },
    )
    found = {OwnId(Kind[kind], external_id): key for kind, external_id, key in rows}
    if key_of(reader.caller) is None:
        known = await _known_to_caller(reader, found)
        found = {own_id: key for own_id, key in found.items() if key in known}
    return {each: each.kind.format(found.get(each) or each.stand_in) for each in own_ids}


async def roster_id(reader: Reader, text: str) -> str:
    """For an id of either sort that came by another way than GraphQL."""
    own_id = OwnId.read(text)
    return (await roster_ids(reader, [own_id]))[own_id] if own_id else text


async def _known_to_caller(reader: Reader, found: dict[OwnId, UUID]) -> set[UUID]:
    def of(kind: Kind) -> list[UUID]:
        return [key for own_id, key in found.items() if own_id.kind is kind]

    known = set[UUID]()
    if questions := [
        Question(PlaceId(key, kind is Kind.PROJECT), reader.user_id)
        for kind in (Kind.ORGANIZATION, Kind.PROJECT)
        for key in of(kind)
    ]:
        answers = await places.answers(reader, questions)
        known.update(asked.place.id for asked, each in answers.items() if each.access.is_insider)
    if others := [key for key in of(Kind.ORGANIZATION) if key not in known]:
        known.update(await guests.as_guest(reader, others))
        if not known.issuperset(others):
            known.update(row["id"] for row in await ways_in.joinable(reader))
    if people := of(Kind.USER):
        known.update(await users.visible(reader, people))
    if team_ids := of(Kind.TEAM):
        known.update(await teams.teams(reader, team_ids))
    return known
