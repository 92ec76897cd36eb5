"""Bytes to text, where the file or the caller says how."""

import codecs
import re

from charset_normalizer.utils import iana_name

from app.domain.errors import invalid
from app.domain.member_files.rows import bad_file, quoted

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_LINE_END = re.compile(r"\r\n?|\n")


def decode(data: bytes, encoding: str | None) -> str | None:
    """None if it is in a code page that nothing names. A byte-order mark outranks the caller."""
    if known := marked_encoding(data) or encoding or unmarked_utf_16(data):
        return decode_as(data, known)
    try:
        return _as_text(data.decode())
    except UnicodeDecodeError:
        return None


def marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def decode_as(data: bytes, encoding: str) -> str:
    codec = codec_of(encoding)
    try:
        return _as_text(data.decode(codec))
    except UnicodeDecodeError as error:
        line = len(_LINE_END.split(data[: error.start].decode(codec, "replace")))
        raise bad_file(
            f"Line {line} is not valid {encoding}. Save the file as CSV UTF-8 or as xlsx."
        ) from None


def codec_of(encoding: str) -> str:
    """Python also has codecs that are no character sets, such as zlib and punycode."""
    try:
        name = codecs.lookup(encoding.strip().lower().replace("windows-", "cp")).name
        "".encode(name)  # refuses those that are not for text at all
        return iana_name(name.removesuffix("-sig"))
    except (LookupError, ValueError):
        message = f"Unknown encoding {quoted(encoding)}. Give one such as utf-8 or windows-1250."
        raise invalid(message, "encoding") from None


def unmarked_utf_16(data: bytes) -> str | None:
    """Addresses are mostly ASCII, which in UTF-16 makes every other byte zero."""
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if abs(even - odd) <= len(data) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _as_text(text: str) -> str:
    if "\x00" in text:
        line = len(_LINE_END.split(text.partition("\x00")[0]))
        raise bad_file(f"Line {line} holds a NUL, so this is not text. Save it as CSV or as xlsx.")
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z
