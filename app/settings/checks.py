"""Checks on the values of settings. A message goes on from the name of the variable."""

import re
from collections.abc import Collection
from email.utils import parseaddr
from pathlib import Path
from string import Formatter
from urllib.parse import urlsplit

from pydantic import AfterValidator, ValidationInfo

from app.settings.smtp_url import LOOPBACK, parse_smtp_url

# A browser runs these, reads them from disk, or unwraps another address from them.
_UNSAFE_SCHEME = re.compile(
    "javascript|vbscript|livescript|mocha|data|blob|about|file|filesystem|content|view-source|jar"
    "|mhtml|res|resource|ms-its|ms-appx|ms-appx-web|ms-appdata|chrome|chrome-.*|.*-extension"
)


def one_line(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise ValueError("must be one line of text")
    return text.strip()


def web_address(url: str) -> str:
    try:
        parts = urlsplit(url)
        valid = parts.scheme in {"http", "https"} and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or " " in url or not url.isprintable():
        raise ValueError("must be an http:// or https:// address")
    return url


def app_schemes(names: list[str]) -> list[str]:
    schemes = [name.lower() for name in names]
    for scheme in schemes:
        if not re.fullmatch("[a-z][a-z0-9+.-]+", scheme):  # One letter is a drive on Windows.
            raise ValueError("must hold only the names of schemes, such as myapp, without ://")
        if _UNSAFE_SCHEME.fullmatch(scheme):
            raise ValueError("can't hold a scheme that a browser runs or reads from disk")
    return [scheme for scheme in schemes if scheme not in ("http", "https")]


def is_app_link(url: str, schemes: Collection[str]) -> bool:
    """It needs no host: myapp:/inbox is one."""
    scheme, _, rest = url.partition(":")
    is_listed = scheme.isascii() and scheme.lower() in schemes
    return is_listed and bool(rest) and " " not in url and url.isprintable()


def link_address(url: str, schemes: Collection[str]) -> str:
    try:
        return url if is_app_link(url, schemes) else web_address(url)
    except ValueError as error:
        raise ValueError(f"{error}, or have a scheme that is in ROSTER_APP_SCHEMES") from None


def base_address(url: str) -> str:
    if "?" in url or "#" in url:
        raise ValueError("must have no query or fragment")
    return web_address(url).rstrip("/")


def link_template(*required: str) -> AfterValidator:
    allowed = ("public_url", *required)
    wrong_placeholder = "may hold only " + " and ".join(f"{{{name}}}" for name in allowed)

    def check(template: str, info: ValidationInfo) -> str:
        try:
            fields = [field for _, *field in Formatter().parse(template) if field[0] is not None]
        except ValueError:
            raise ValueError(wrong_placeholder) from None
        if any(name not in allowed or spec or conversion for name, spec, conversion in fields):
            raise ValueError(wrong_placeholder)
        for name in required:
            if name not in (field[0] for field in fields):
                raise ValueError(f"must hold {{{name}}}")
        example = template.format(public_url="http://host", **dict.fromkeys(required, "x"))
        link_address(example, info.data.get("app_schemes", ()))
        return template

    return AfterValidator(check)


def smtp_address(url: str) -> str:
    parse_smtp_url(url)
    return url


def sender(text: str) -> str:
    local_part, _, domain = parseaddr(one_line(text))[1].rpartition("@")
    if not local_part or not domain:
        raise ValueError("must be an address, such as Roster <roster@example.com>")
    return text.strip()


def absolute(path: Path) -> Path:
    try:
        return path.expanduser().absolute()
    except RuntimeError:
        raise ValueError("names a home folder that does not exist") from None


def comma_separated(value: object) -> object:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return value


def issuer(url: str) -> str:
    parts = urlsplit(web_address(url))
    if parts.scheme != "https" and parts.hostname not in LOOPBACK:
        raise ValueError("must be an https:// address, unless it is on loopback")
    return url


def origins(urls: list[str]) -> list[str]:
    for url in urls:
        parts = urlsplit(url)
        if url != "*" and not (
            parts.netloc and url.rstrip("/") == f"{parts.scheme}://{parts.netloc}"
        ):
            raise ValueError("must hold origins with no path, such as https://app.example.com")
    return [url.rstrip("/").lower() for url in urls]
