"""The coded errors that callers see, and the plain one that operators see."""

from enum import StrEnum

MAX_MESSAGE_LENGTH = 1000


class ErrorCode(StrEnum):
    UNAUTHENTICATED = "UNAUTHENTICATED"
    FORBIDDEN = "FORBIDDEN"
    NOT_FOUND = "NOT_FOUND"
    RATE_LIMITED = "RATE_LIMITED"
    TOO_LARGE = "TOO_LARGE"
    INTERNAL = "INTERNAL"
    UNAVAILABLE = "UNAVAILABLE"
    INVALID_INPUT = "INVALID_INPUT"
    INVALID_EMAIL = "INVALID_EMAIL"
    INVALID_FILE = "INVALID_FILE"
    LEFT_OUT = "LEFT_OUT"
    UNKNOWN_ROLE = "UNKNOWN_ROLE"
    DUPLICATE_ROW = "DUPLICATE_ROW"
    NOT_SUPPORTED = "NOT_SUPPORTED"
    IDEMPOTENCY_MISMATCH = "IDEMPOTENCY_MISMATCH"
    ROLE_ABOVE_OWN = "ROLE_ABOVE_OWN"
    ROLE_BELOW_INHERITED = "ROLE_BELOW_INHERITED"
    OWNER_PROTECTED = "OWNER_PROTECTED"
    LAST_OWNER = "LAST_OWNER"
    OWN_MEMBERSHIP = "OWN_MEMBERSHIP"
    INHERITED_ACCESS = "INHERITED_ACCESS"
    ALREADY_MEMBER = "ALREADY_MEMBER"
    ALREADY_INVITED = "ALREADY_INVITED"
    ALREADY_REQUESTED = "ALREADY_REQUESTED"
    ALREADY_RESOLVED = "ALREADY_RESOLVED"
    EXPIRED = "EXPIRED"
    WRONG_RECIPIENT = "WRONG_RECIPIENT"
    NOT_IN_ORGANIZATION = "NOT_IN_ORGANIZATION"
    MEMBER_LIMIT = "MEMBER_LIMIT"
    ALREADY_TAKEN = "ALREADY_TAKEN"
    IN_USE = "IN_USE"
    DOMAIN_NOT_ALLOWED = "DOMAIN_NOT_ALLOWED"
    DEACTIVATED = "DEACTIVATED"
    CONFLICT = "CONFLICT"


_NOT_FOR_THE_USER_TO_FIX = frozenset(
    {
        ErrorCode.UNAUTHENTICATED,
        ErrorCode.FORBIDDEN,
        ErrorCode.NOT_FOUND,
        ErrorCode.RATE_LIMITED,
        ErrorCode.TOO_LARGE,
        ErrorCode.INTERNAL,
        ErrorCode.UNAVAILABLE,
    }
)


def shortened(message: str) -> str:
    """A message may quote the input, which may have megabytes."""
    half = MAX_MESSAGE_LENGTH // 2
    return message if len(message) <= MAX_MESSAGE_LENGTH else f"{message[:half]}…{message[-half:]}"


class Refusal(Exception):
    """Bad input or a broken rule. `path` leads to the input field that caused it."""

    def __init__(self, code: ErrorCode, message: str, *path: str) -> None:
        self.message = shortened(message)
        super().__init__(self.message)
        self.code = code
        self.path = path

    @property
    def is_user_error(self) -> bool:
        """Whether a mutation reports it in its payload, rather than being refused as a whole."""
        return self.code not in _NOT_FOR_THE_USER_TO_FIX


class SetupError(Exception):
    """Something that the operator must put right. The command prints it without a traceback."""


def invalid(message: str, *path: str) -> Refusal:
    return Refusal(ErrorCode.INVALID_INPUT, message, *path)


def not_found(noun: str, *path: str) -> Refusal:
    """The one answer for both what does not exist and what the caller may not see."""
    return Refusal(ErrorCode.NOT_FOUND, f"No such {noun}.", *path)


def forbidden(permission: str) -> Refusal:
    return Refusal(ErrorCode.FORBIDDEN, f"This needs the permission {permission}.")


def already_resolved(noun: str, status: str) -> Refusal:
    return Refusal(ErrorCode.ALREADY_RESOLVED, f"This {noun} is already {status.lower()}.")


def too_large(what: str, limit: int, setting: str | None = None) -> Refusal:
    source = f" (ROSTER_{setting.upper()})" if setting else ""
    return Refusal(ErrorCode.TOO_LARGE, f"Too {what}: the limit is {limit:,}{source}.")


def unauthenticated(message: str = "Sign in first.") -> Refusal:
    return Refusal(ErrorCode.UNAUTHENTICATED, message)
