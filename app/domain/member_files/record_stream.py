"""A delimited file of any size, read a record at a time and with its cells untrimmed."""

import codecs
import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path

from app.domain.member_files.code_pages import choose_code_page
from app.domain.member_files.delimited import DECLARED, SAMPLE_LENGTH, likeliest_delimiter
from app.domain.member_files.encodings import codec_of, marked_encoding, unmarked_utf_16
from app.domain.member_files.rows import bad_file
from app.domain.member_files.workbooks import is_workbook

_CHUNK_BYTES = 1 << 20
_MOST_DOUBTFUL = 2000  # values, which is plenty to tell a code page by
_VALUE = re.compile(rb'[^\t;,"\r\n]+')


class DelimitedFile:
    """Trouble with the whole file is raised when it is opened."""

    def __init__(
        self, path: Path, encoding: str | None, is_meaningful: Callable[[str], bool]
    ) -> None:
        self._path = path
        self._codec = codec_of(_encoding_of(path, encoding))
        with path.open(encoding=self._codec, newline="") as file:
            sample = file.read(SAMPLE_LENGTH).lstrip("\ufeff")
        declared = DECLARED.match(sample)
        self._delimiter = declared[1] if declared else likeliest_delimiter(sample, is_meaningful)

    def records(self, *, spaced: bool = False) -> Iterator[tuple[int, list[str] | None]]:
        """Each with the line on which it starts. None stands for one whose quotes are broken.

        In a `spaced` file, the spaces after a delimiter are no part of the cell.
        """
        with self._path.open(encoding=self._codec, newline="") as file:
            lines = chain([file.readline().lstrip("\ufeff")], file)
            reader = csv.reader(
                lines, delimiter=self._delimiter, skipinitialspace=spaced, strict=True
            )
            while True:
                line = reader.line_num + 1
                try:
                    record = next(reader)
                except StopIteration:
                    return
                except csv.Error:
                    yield line, None
                else:
                    if "".join(record).strip().strip("\x1a"):  # DOS ends a file with Ctrl-Z
                        yield line, record


def _encoding_of(path: Path, given: str | None) -> str:
    """One option serves several files, so it is only for those that don't speak for themselves."""
    with path.open("rb") as file:
        head = file.read(SAMPLE_LENGTH)
    if is_workbook(head):
        raise bad_file("This is a workbook. Save it as CSV UTF-8.")
    known = marked_encoding(head) or unmarked_utf_16(head)
    if _first_invalid_line(path, known or "utf-8") is None:
        return known or "utf-8"
    encoding = known or given or choose_code_page(_beyond_ascii(path))
    if line := _first_invalid_line(path, encoding):
        raise bad_file(f"Line {line} is not valid {encoding}. Save the file as CSV UTF-8.")
    return encoding


def _first_invalid_line(path: Path, encoding: str) -> int | None:
    codec = codec_of(encoding)
    decoder, line = codecs.getincrementaldecoder(codec)(), 1
    with path.open("rb") as file:
        try:
            for chunk in iter(partial(file.read, _CHUNK_BYTES), b""):
                line += decoder.decode(chunk).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].decode(codec, "replace").count("\n")
    return None


def _beyond_ascii(path: Path) -> dict[bytes, int]:
    """The values that a code page would change, each with the first line that has it."""
    values: dict[bytes, int] = {}
    with path.open(encoding="latin-1", newline="") as file:
        doubtful = ((number, text) for number, text in enumerate(file, 1) if not text.isascii())
        for number, text in islice(doubtful, _MOST_DOUBTFUL):
            for value in _VALUE.findall(text.encode("latin-1")):
                if not value.isascii():
                    values.setdefault(value, number)
    return values
