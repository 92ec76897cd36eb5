"""Checking what people type, and the form in which names are sorted and searched."""

import re
import unicodedata

from app.domain.alphabets import in_latin_letters, in_own_script
from app.domain.errors import invalid

MAX_NAME_LENGTH = 200
MAX_PROSE_LENGTH = 2000

# Sorts after every name, so that a nameless person's place says nothing about their address.
NAMELESS = "\U0010ffff"

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_NOT_IN_A_LINE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_NOT_IN_PROSE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
_ACCENTS = re.compile("[\u0300-\u036f]")
# For a character class: Unicode's default-ignorable characters, and the blank of Braille.
INVISIBLE = (
    "\u00ad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e"
    "\u2060-\u206f\u2800\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufffb\U0001bca0-\U0001bca3"
    "\U0001d173-\U0001d17a\U000e0000-\U000e0fff"
)
_VISIBLE = re.compile(f"[^\\s{INVISIBLE}]")
_DIRECTION_CONTROLS = re.compile("[\u202a-\u202e\u2066-\u2069]")
_MAX_SORT_LENGTH = 500  # folding can lengthen a name, and an index entry holds 2,700 bytes
_MAX_SPELLING_BYTES = 200
# No name holds a control character, and this one sorts first: Ann stays before Anna.
_BETWEEN_SPELLINGS = "\x01"


def is_storable(text: str) -> bool:
    return not _UNSTORABLE.search(text)


def _in_words(field: str) -> str:
    """People read these messages, so jobTitle is "job title". The error's path names the field."""
    return re.sub("[A-Z]", r" \g<0>", field).lower()


def storable(text: str, field: str, limit: int = MAX_PROSE_LENGTH) -> str:
    if found := _UNSTORABLE.search(text):
        cause = "a NUL character" if found[0] == "\x00" else "half of a surrogate pair"
        raise invalid(f"The {_in_words(field)} holds {cause}.", field)
    if len(text) > limit:
        raise invalid(f"The {_in_words(field)} is too long: at most {limit} characters.", field)
    return text


def optional_line(text: str | None, field: str) -> str | None:
    """A name or title, trimmed; None if blank."""
    return _cleaned(text, field, MAX_NAME_LENGTH, _NOT_IN_A_LINE)


def required_line(text: str | None, field: str) -> str:
    line = optional_line(text, field)
    if line is None:
        raise invalid(f"The {_in_words(field)} can't be empty.", field)
    return line


def optional_prose(text: str | None, field: str) -> str | None:
    """A description or message, which may have several lines; None if blank."""
    return _cleaned(text, field, MAX_PROSE_LENGTH, _NOT_IN_PROSE)


def _cleaned(text: str | None, field: str, limit: int, unwanted: re.Pattern[str]) -> str | None:
    trimmed = storable((text or "").strip(), field, limit)
    if found := unwanted.search(trimmed):
        character = f"U+{ord(found[0]):04X}"
        raise invalid(f"The {_in_words(field)} holds the control character {character}.", field)
    return trimmed if _VISIBLE.search(trimmed) else None


def without_direction_controls(sentence: str) -> str:
    """One that a name leaves open would turn the rest of the sentence around."""
    return _DIRECTION_CONTROLS.sub("", sentence)


def fold(text: str) -> str:
    """Drop letter case and accents. Done here so that the database's locale doesn't matter."""
    folded = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return _ACCENTS.sub("", folded).replace("\u0131", "i")  # Turkish I lowers to a dotless i


def sort_name(name: str | None) -> str:
    """The name's spellings in Latin letters, of which the first orders it, and then its own."""
    return with_spellings(fold(name)) if name else NAMELESS


def with_spellings(folded: str) -> str:
    """Also brings a sort name of the first release up to date, and leaves one of today's alone."""
    if _BETWEEN_SPELLINGS in folded:
        return folded
    folded = folded[:_MAX_SORT_LENGTH]
    if folded.isascii():
        return folded
    own = in_own_script(folded)[:_MAX_SORT_LENGTH]
    spellings = dict.fromkeys(each for each in (*in_latin_letters(folded), own) if each)
    return _BETWEEN_SPELLINGS.join(
        each if each == own else each.encode()[:_MAX_SPELLING_BYTES].decode(errors="ignore")
        for each in spellings
    )


def name_term(search: str) -> str | None:
    """What to look for in sort names; None if no name can match.

    It stays in its script, or 李 would find every Alice and Oliver.
    """
    term = in_own_script(fold(search)).strip()
    return term if term and _BETWEEN_SPELLINGS not in term and NAMELESS not in term else None


def name_key(name: str) -> str:
    """Two names with one key are too alike for two teams, or two roles, of one organization."""
    return " ".join(unicodedata.normalize("NFC", name.casefold()).split())
