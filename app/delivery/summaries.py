"""Gives someone one notification in place of the many that a change has for them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from app.db.sql import Sql
from app.domain.notices import FEW, summed_up

Notice = Mapping[str, Any]
Addressed = list[tuple[list[UUID], Notice]]


def as_one(first: Sequence[Notice], count: int) -> list[Notice]:
    """`first` are the first few of `count`."""
    if count <= FEW:
        return list(first)
    return [{**first[0], "details": summed_up([each["details"] for each in first], count)}]


async def sum_up(sql: Sql, notices: Addressed) -> Addressed:
    """Kinds for which someone has chosen different channels are summed up apart."""
    counts = Counter(person for people, _ in notices for person in people)
    theirs = {person: list[Notice]() for person, count in counts.items() if count > FEW}
    if not theirs:
        return notices
    kept: Addressed = []
    for people, notice in notices:
        for person in theirs.keys() & people:
            theirs[person].append(notice)
        if others := [person for person in people if person not in theirs]:
            kept.append((others, notice))
    preferences = "SELECT * FROM notification_preferences WHERE user_id = ANY(:people)"
    mixed = [person for person, own in theirs.items() if len({each["kind"] for each in own}) > 1]
    channels = {
        (row["user_id"], row["kind"]): (row["in_app"], row["mail"])
        for row in (await sql.fetch(preferences, people=mixed) if mixed else ())
    }
    for person, own in theirs.items():
        by_channels = defaultdict[tuple[bool, bool], list[Notice]](list)
        for notice in own:
            by_channels[channels.get((person, notice["kind"]), (True, True))].append(notice)
        for alike in by_channels.values():
            kept += [([person], each) for each in as_one(alike[:FEW], len(alike))]
    return kept
