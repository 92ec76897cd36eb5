"""What Roster reads in a directory's record of a person, and how records are looked up."""

import hashlib
import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from uuid import UUID

import orjson

from app.domain.addresses import Address, key_if_address, parse_address
from app.domain.errors import Refusal, invalid, too_large
from app.domain.join_policy import is_in_domains
from app.domain.text import MAX_NAME_LENGTH, is_storable, name_key, optional_line, storable

SCIM_PATH = "/scim/v2"
ACTOR_NAME = "SCIM directory"  # in the audit log, where a key's name would stand
MAX_KEY_LENGTH = 500  # an index entry holds 2,700 bytes
MAX_RECORD_BYTES = 32_000
_PREFIX_OF_THE_DELETED = re.compile("^[0-9a-fA-F]{32}")


class Sought(NamedTuple):
    """An attribute that has an index, in lower case, and a value to find."""

    attribute: str
    value: str


def lookup_key(text: str) -> str:
    """SCIM compares most text without regard to letter case."""
    return unicodedata.normalize("NFC", text.lower())[:MAX_KEY_LENGTH]


def check_in_domains(address: Address, domains: Collection[str]) -> None:
    if not is_in_domains(address.key, domains):
        raise invalid("The primary address, or else the userName, is outside this token's domains.")


def team_name_for(group_name: str) -> str:
    """A group's name may be longer than a team's. The digits keep two that begin alike apart."""
    name = group_name.strip()
    if len(name) <= MAX_NAME_LENGTH:
        return name
    digits = hashlib.sha256(name_key(name).encode(errors="replace")).hexdigest()[:8]
    return f"{name[: MAX_NAME_LENGTH - 10]}… {digits}"


def checked_external_id(text: str | None) -> str | None:
    return None if text is None else storable(text, "externalId", MAX_KEY_LENGTH)


@dataclass(frozen=True)
class SentUser:
    """A SCIM User's attributes, under the names that its schema gives them."""

    attributes: dict[str, Any]

    def check(self) -> None:
        if not all(map(is_storable, _texts(self.attributes))):
            raise invalid("The record holds a NUL character.")
        if len(orjson.dumps(self.attributes)) > MAX_RECORD_BYTES:
            raise too_large("large a record, in bytes", MAX_RECORD_BYTES)
        if not storable(self.user_name, "userName", MAX_KEY_LENGTH).strip():
            raise invalid("The userName can't be empty.")
        checked_external_id(self.attributes.get("externalId"))

    @property
    def user_name(self) -> str:
        return str(self.attributes.get("userName", ""))

    @property
    def emails(self) -> list[dict[str, Any]]:
        return [each for each in self.attributes.get("emails", ()) if each.get("value")]

    @property
    def address(self) -> Address:
        """The primary one, else the userName. If that is no address at all, the work address."""
        primary = [each["value"] for each in self.emails if each.get("primary")]
        at_work = [each["value"] for each in self.emails if each.get("type") == "work"]
        for text in primary or [self.user_name, *at_work]:
            if key := key_if_address(text):
                return Address(text.strip(), key)
        raise invalid("The primary address, or else the userName, must be a mail address.")

    def address_after(self, earlier: str) -> Address:
        """Entra frees a deleted user's name by putting 32 digits before it. The person stays."""
        address = self.address
        unprefixed = key_if_address(_PREFIX_OF_THE_DELETED.sub("", address.text))
        is_renamed = unprefixed not in (None, address.key) and unprefixed == key_if_address(earlier)
        return parse_address(earlier) if is_renamed else address

    @property
    def name(self) -> str | None:
        """The first that an account could have."""
        parts = self.attributes.get("name", {})
        joined = " ".join(filter(None, (parts.get("givenName"), parts.get("familyName"))))
        for text in (self.attributes.get("displayName"), parts.get("formatted"), joined):
            with suppress(Refusal):
                if name := optional_line(text, "name"):
                    return name
        return None


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)


@dataclass
class MemberEdit:
    """What a request does to a group's members, said without knowing who they are now."""

    removes_others: bool = False
    added: set[UUID] = field(default_factory=set)
    removed: set[UUID] = field(default_factory=set)

    def add(self, record_ids: set[UUID]) -> None:
        self.added |= record_ids
        self.removed -= record_ids

    def remove(self, record_ids: set[UUID]) -> None:
        self.added -= record_ids
        self.removed |= record_ids

    def replace(self, record_ids: set[UUID]) -> None:
        self.removes_others, self.added, self.removed = True, record_ids, set()
