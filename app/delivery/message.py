"""A letter as a MIME message, in plain text and in HTML."""

import email.policy
from email.headerregistry import Address, BaseHeader, HeaderRegistry
from email.message import EmailMessage
from email.utils import formatdate, parseaddr
from functools import cache, lru_cache
from typing import Any

import idna

from app.delivery.letter import Letter as Letter
from app.delivery.mail_templates import lay_out
from app.settings import Settings

MAX_SUBJECT_LENGTH = 200


class _Headers(HeaderRegistry):
    """Python's own makes a class for each header, and parses Content-Type at each look at it."""

    def __getitem__(self, name: str) -> type[BaseHeader]:
        return _header_class(name)

    def __call__(self, name: str, value: Any) -> BaseHeader:
        repeats = isinstance(value, str) and name.startswith(("From", "Content-", "MIME-"))
        return _repeated_header(name, value) if repeats else super().__call__(name, value)


_header_class = cache(HeaderRegistry().__getitem__)
_repeated_header = lru_cache(32)(HeaderRegistry())
_HEADERS = _Headers()


def build_message(letter: Letter, settings: Settings) -> EmailMessage:
    parts = lay_out(letter, settings)
    local_part, _, domain = letter.to.rpartition("@")
    policy = email.policy.SMTP if local_part.isascii() else email.policy.SMTPUTF8
    message = EmailMessage(policy.clone(cte_type="7bit", header_factory=_HEADERS))
    message["From"] = settings.mail_from
    message["To"] = Address(username=local_part, domain=idna.encode(domain, uts46=True).decode())
    message["Subject"] = _one_line(parts.subject)
    message["Date"] = formatdate(usegmt=True)
    sender_domain = parseaddr(settings.mail_from)[1].rpartition("@")[2]
    message["Message-ID"] = f"<{letter.id.hex}@{sender_domain}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(parts.txt)
    message.add_alternative(parts.html, subtype="html")
    return message


def _one_line(text: str) -> str:
    # A name that looks like an encoded word would be decoded, line breaks and all.
    return " ".join(text.replace("=?", "=\u200b?").split())[:MAX_SUBJECT_LENGTH]
