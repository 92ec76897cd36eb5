"""The backup format: a zip of `manifest.json` and, for each table, its rows as COPY text."""

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import mkstemp
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import BaseModel

from app.domain.errors import SetupError

FORMAT = 1
MANIFEST = "manifest.json"

# What zipfile and pydantic raise for bytes that are not as they were written.
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


class Table(BaseModel):
    columns: list[str]
    rows: int


class _Versioned(BaseModel):
    format: int


class Manifest(_Versioned):
    roster: str
    revision: str
    created_at: datetime
    tables: dict[str, Table]
    sequences: dict[str, int]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def member_of(table: str) -> str:
    return f"tables/{table}.copy"


def damaged(file: object) -> SetupError:
    return SetupError(f"{file} is damaged, or is not a backup of Roster.")


@contextmanager
def writing(file: Path) -> Iterator[ZipFile]:
    """The file appears whole or not at all, and only its owner can read it."""
    target = file.resolve()
    if target.exists() and not target.is_file():
        raise SetupError(f"Cannot write {file}: Not a regular file.")
    descriptor, draft = mkstemp(dir=target.parent, prefix=".roster-backup-")
    try:
        with os.fdopen(descriptor, "wb") as opened:
            with ZipFile(opened, "w", ZIP_DEFLATED, compresslevel=3) as archive:
                yield archive
            opened.flush()
            os.fsync(descriptor)
        Path(draft).replace(target)
    finally:
        Path(draft).unlink(missing_ok=True)
    folder = os.open(target.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def verified(file: Path) -> Manifest:
    """The manifest, once every byte of the file has been checked against its checksum."""
    try:
        with ZipFile(file) as archive:
            text = archive.read(MANIFEST)
            if (version := _Versioned.model_validate_json(text).format) > FORMAT:
                raise SetupError(f"{file} has format {version}, of a newer Roster. Upgrade Roster.")
            manifest = Manifest.model_validate_json(text)
            members = {MANIFEST, *map(member_of, manifest.tables)}
            if members - set(archive.namelist()) or archive.testzip():
                raise damaged(file)
    except _DAMAGE:
        raise damaged(file) from None
    return manifest
