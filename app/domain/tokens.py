"""Secrets that Roster hands out once and stores only as hashes."""

import hashlib
import secrets
from enum import StrEnum
from uuid import UUID


class TokenKind(StrEnum):
    """The prefix tells a secret scanner, and us, what a token is."""

    SERVICE_KEY = "rsk_"
    SESSION = "rss_"
    INVITE = "rsi_"
    INVITE_LINK = "rsj_"
    BILLING_LINK = "rsb_"
    DIRECTORY = "rsd_"
    CONSOLE_LINK = "rsl_"


def new_token(kind: TokenKind) -> str:
    return kind + secrets.token_urlsafe(32)


def new_code() -> str:
    """Short enough to type, so it lives minutes and takes few attempts."""
    return f"{secrets.randbelow(10**6):06}"


def hash_code(code_id: UUID, typed: str) -> bytes:
    return hash_token(code_id.hex + "".join(typed.split()))


def hash_token(token: str) -> bytes:
    # 256 random bits can't be guessed, so a slow or salted hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).digest()
