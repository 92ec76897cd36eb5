"""What a notification says. It is worded when read, so that it keeps no copy of a person's name."""

from collections.abc import Mapping, Sequence

from app.domain.events import Notice
from app.domain.text import without_direction_controls

FEW = 3  # A change that has more notifications for one person sends one that sums them up.
HIDDEN_PLACE = "a project that you can't see"

_WORDING: Mapping[str, str] = {
    Notice.ADDED: "{actor} added you to {place} as {role}.",
    Notice.ROLE_CHANGED: "{actor} changed your role in {place} to {role}.",
    Notice.REMOVED: "{actor} removed you from {place}.",
    Notice.EXPIRING: "Your role as {role} in {place} is about to end.",
    Notice.ORGANIZATION_DELETED: "{actor} deleted {place}, with everything in it.",
    Notice.PROJECT_DELETED: "{actor} deleted {place}.",
    Notice.ADDED_TO_TEAM: "{actor} added you to the team {team} in {place}.",
    Notice.REMOVED_FROM_TEAM: "You are no longer in the team {team} in {place}.",
    Notice.TEAM_GRANTED: "{actor} gave your team {team} the {role} role in {place}.",
    Notice.TEAM_REMOVED: "Your team {team} no longer has a role in {place}.",
    Notice.OWNERSHIP_RECEIVED: "You are now the {role} of {place}.",
    Notice.OWNER_CHANGED: "{place} has a new {role}, because the former one is no longer there.",
    Notice.PROJECT_OFFERED: "{actor} offered {project} to {place}.",
    Notice.ACCESS_REQUESTED: "{actor} asked to be {role} in {place}.",
    Notice.REQUEST_APPROVED: "{actor} approved your request to be {role} in {place}.",
    Notice.REQUEST_DENIED: "{actor} denied your request to be {role} in {place}.",
}
_ADDITIONS = {
    "until": " It ends on {until}.",
    "kept": " You are now a guest, and keep each role that you were given on a {kept}.",
    "moved": " It has moved to another {moved}.",
    "remaining": " You still have access as {remaining}.",
    "changes": " There are {changes} more changes for you, such as in {places}.",
}


def summed_up(first: Sequence[Mapping[str, str]], count: int) -> dict[str, str]:
    """The details of one notification in place of `count`, from those of the first few."""
    places = " and ".join(dict.fromkeys(each["place"] for each in first[1:FEW]))
    return {**first[0], "changes": f"{count - 1:,}", "places": places}


def actor_in_words(name: str | None, address: str | None, *, outside_of: str | None) -> str | None:
    """Anyone can type any name, so one from outside the organization never stands alone."""
    if outside_of is None or not (name or address):
        return name or address
    known = f"{address}, " if name and address else ""
    return f"{name or address} ({known}from outside the {outside_of})"


def notice_text(kind: str, details: Mapping[str, str], actor_name: str | None) -> str:
    if "text" in details:
        return details["text"]
    additions = "".join(words for key, words in _ADDITIONS.items() if key in details)
    values = {"actor": actor_name or "Someone", **details}
    return without_direction_controls((_WORDING[kind] + additions).format_map(values))
