"""Which code page an unmarked file is in: the one, if only one, in which its words are words.

Statistics need more text than a few names, so they only suggest what to try.
"""

import re
from collections.abc import Iterable

import charset_normalizer

from app.domain.member_files.rows import bad_file, quoted

_WESTERN = ("äöüß", "àâçéèêëîïôùûüÿœ", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "æøåé", "åäöé")
# The letters beyond ASCII of each language that is written in a code page.
_LATIN = {
    "windows-1252": (*_WESTERN, "áðéíóúýþæö"),
    "windows-1250": ("áčďéěíňóřšťúůýžĺľôŕ", "ąćęłńóśźż", "áéíóőúű", "čćđšž", "ăâîşţ"),
    "windows-1254": ("âçğıİîşû",),
    "windows-1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "õšž"),
    "macintosh": _WESTERN,
}
_OTHER_SCRIPTS = {
    "windows-1251": "\u0430-\u045f\u0491",
    "windows-1253": "\u0390\u03ac-\u03af\u03b1-\u03ce",
    "windows-1255": "\u05d0-\u05ea",
    "windows-1256": "\u0621-\u06d2",
    "windows-874": "\u0e01-\u0e4e",
    "windows-932": "\u3041-\u30ff\u4e00-\u9fff",
    "windows-936": "\u4e00-\u9fff",
    "windows-949": "\uac00-\ud7a3",
    "windows-950": "\u4e00-\u9fff",
}
_MIXES_LANGUAGES = "windows-1252"  # Lists from all over the world are saved in it.
_ANYWHERE = "äöü"  # German names turn up in every country's lists.
_WORD = re.compile("[^\x00-@\\[-`{-\x7f\xa0\u2013\u2019\u3000]+")


def choose_code_page(doubtful: dict[bytes, int]) -> str:
    """Takes the values that depend on it, each with its line."""
    readings = {
        page: texts
        for page in (*_LATIN, *_OTHER_SCRIPTS)
        if (texts := _read(doubtful, page)) and _is_plausible(" ".join(texts), page)
    }
    if len(set(readings.values())) == 1:
        return next(iter(readings))
    disputed = (value for value in doubtful if len({_read([value], p) for p in readings}) > 1)
    value = next(disputed, next(iter(doubtful)))
    pages = list(readings) or _likeliest(b" ".join(doubtful))
    choices = {value.decode(_codec(page), "replace"): page for page in reversed(pages)}
    shown = " or ".join(f"{quoted(text)} in {page}" for text, page in reversed(choices.items()))
    raise bad_file(
        f"The file is not UTF-8 and doesn't name its encoding: line {doubtful[value]} could say "
        f"{shown}. Give the encoding, or save the file as CSV UTF-8 or as xlsx."
    )


def _read(values: Iterable[bytes], page: str) -> tuple[str, ...] | None:
    codec = _codec(page)
    try:
        return tuple(value.decode(codec) for value in values)
    except UnicodeDecodeError:
        return None


def _is_plausible(text: str, page: str) -> bool:
    words = {word for word in _WORD.findall(text) if not word.isascii()}
    if any(word[1:] not in (word[1:].lower(), word.upper()[1:]) for word in words):
        return False
    if any(word[0].islower() and not word.islower() for word in words):
        return False
    if page in _OTHER_SCRIPTS:
        return bool(re.fullmatch(f"[{_OTHER_SCRIPTS[page]}]*", "".join(words).lower()))
    if any(len(word) > 2 and not re.search("[A-Za-z]", word) for word in words):
        return False
    alphabets = [set(each + each.upper() + _ANYWHERE + _ANYWHERE.upper()) for each in _LATIN[page]]
    return all(
        any(all(letter.isascii() or letter in alphabet for letter in run) for alphabet in alphabets)
        for run in (words if page == _MIXES_LANGUAGES else ["".join(words)])
    )


def _likeliest(sample: bytes) -> list[str]:
    best = charset_normalizer.from_bytes(sample[:10_000]).best()
    return [_MIXES_LANGUAGES, best.encoding] if best else [_MIXES_LANGUAGES]


def _codec(page: str) -> str:
    return page.replace("windows-", "cp")
