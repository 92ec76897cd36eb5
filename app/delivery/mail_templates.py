"""Lays a letter out with the operator's templates, where there are any, and else with Roster's."""

import logging
from functools import cache
from html import unescape
from pathlib import Path
from traceback import extract_tb
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from jinja2 import Environment, FunctionLoader, StrictUndefined, TemplateNotFound

from app.delivery.letter import Letter, LetterKind
from app.delivery.sample_letters import sample_letters, with_and_without_options
from app.domain.colors import text_on
from app.domain.errors import SetupError
from app.domain.text import without_direction_controls
from app.settings import Settings
from app.settings.branding import DEFAULT_COLOR, LOGO_ROUTE, is_url

log = logging.getLogger(__name__)

_SETTING = "ROSTER_MAIL_TEMPLATES_DIR"
_BUILT_IN = Path(__file__).with_name("templates")
_FOR_ANY_KIND = "letter"
_IN_EVERY_MAIL = ("kind", "to", "subject", "text", "action", "url", "footnote")
_MARKUP = "<typed>"


class Parts(NamedTuple):
    """Named like the endings of their templates."""

    subject: str
    txt: str
    html: str


class _Unusable(Exception):
    """Its message names a template and a line, and quotes nothing of the letter."""


def lay_out(letter: Letter, settings: Settings) -> Parts:
    """A template that fails on this one letter costs it only its looks."""
    values = _values(letter, settings)
    try:
        return _templates(settings.mail_templates_dir).render(letter, values)
    except _Unusable as fault:
        log.warning("%s. The mail is sent with Roster's own template.", fault)
        return _templates(None).render(letter, values)


def check_templates(settings: Settings) -> None:
    """Read the operator's templates, once for this process, and try them on each kind of mail."""
    if settings.mail_templates_dir is None:
        return
    templates = _templates(settings.mail_templates_dir)
    for letter in with_and_without_options(sample_letters(settings, _MARKUP)):
        try:
            parts = templates.render(letter, _values(letter, settings))
        except _Unusable as fault:
            cause = f": {fault.__cause__}" if fault.__cause__ else "."
            raise SetupError(f"{_SETTING}: {fault}{cause}") from None
        if _MARKUP in parts.html.lower():
            raise SetupError(
                f"{_SETTING}: {templates.name_for(letter, 'html')} lets what people type into the "
                "mail as HTML. Take out `|safe` or `autoescape false`."
            )


class _Templates:
    def __init__(self, own: dict[str, str]) -> None:
        built_in = _read(_BUILT_IN)
        self._sources = {f"roster/{name}": text for name, text in built_in.items()} | built_in | own
        # By the part and not by the file's name, so that all that an HTML part includes is escaped.
        self._environments = {
            part: Environment(
                loader=FunctionLoader(self._load),
                autoescape=part == "html",  # noqa: S701
                undefined=StrictUndefined,
                finalize=lambda value: "" if value is None else value,
                trim_blocks=True,
                lstrip_blocks=True,
                keep_trailing_newline=True,
            )
            for part in Parts._fields
        }

    def name_for(self, letter: Letter, part: str) -> str:
        name = f"{letter.kind}.{part}"
        return name if name in self._sources else f"{_FOR_ANY_KIND}.{part}"

    def render(self, letter: Letter, values: dict[str, Any]) -> Parts:
        return Parts(*(self._render(letter, part, values) for part in Parts._fields))

    def _render(self, letter: Letter, part: str, values: dict[str, Any]) -> str:
        name = self.name_for(letter, part)
        try:
            text = self._environments[part].get_template(name).render(values)
        except Exception as error:
            frames = [f for f in extract_tb(error.__traceback__) if f.filename in self._sources]
            where = f"{frames[-1].filename}, line {frames[-1].lineno}," if frames else name
            problem = f"{where} fails on the {letter.kind} mail with {type(error).__name__}"
            raise _Unusable(problem) from error
        if not text.strip():
            raise _Unusable(f"{name} leaves the {letter.kind} mail empty")
        needed = {LetterKind.INVITE: "url", LetterKind.SIGN_IN: "code"}.get(letter.kind)
        as_read = unescape(text) if part == "html" else text
        if needed and part != "subject" and values[needed] not in as_read:
            raise _Unusable(f"{name} leaves the {needed} out of the {letter.kind} mail")
        return without_direction_controls(text)

    def _load(self, name: str) -> tuple[str, str, None]:
        if name not in self._sources:
            raise TemplateNotFound(name)
        return self._sources[name], name, None


@cache
def _templates(folder: Path | None) -> _Templates:
    own = _read(folder) if folder else {}
    kinds = (_FOR_ANY_KIND, *LetterKind)
    for name in own:
        kind, _, part = name.rpartition(".")
        if not name.startswith("_") and (kind not in kinds or part not in Parts._fields):
            raise SetupError(
                f"{_SETTING} holds {name}, which no mail uses. A template's name is one of "
                f"{', '.join(kinds)}, and ends in .html, .txt or .subject. "
                "The name of any other file must start with _."
            )
    return _Templates(own)


def _read(folder: Path) -> dict[str, str]:
    sources, path = {}, folder
    try:
        for path in sorted(folder.iterdir()):
            if path.is_file() and not path.name.startswith("."):
                sources[path.name] = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise SetupError(f"{_SETTING}: {path} can't be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise SetupError(f"{_SETTING}: {path.name} is not UTF-8 text.") from None
    return sources


def _values(letter: Letter, settings: Settings) -> dict[str, Any]:
    color = settings.product_color or DEFAULT_COLOR
    product = {
        "name": settings.product_name,
        "logo_url": _logo_url(settings),
        "color": color,
        "text_on_color": text_on(color),
    }
    common = {name: getattr(letter, name) for name in _IN_EVERY_MAIL}
    return {**letter.details, **common, "product": product}


def _logo_url(settings: Settings) -> str | None:
    """None for an SVG file, which many mail programs show as a broken picture."""
    logo = settings.product_logo
    if logo is None or (urlsplit(logo).path if is_url(logo) else logo).lower().endswith(".svg"):
        return None
    return logo if is_url(logo) else f"{settings.public_url}/{LOGO_ROUTE}"
