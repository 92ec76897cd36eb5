"""Everything that an operator can set, read from ROSTER_* environment variables."""

from email.utils import parseaddr
from pathlib import Path
from string import Formatter
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from platformdirs import user_data_path
from pydantic import AfterValidator, BeforeValidator, Field, ValidationError
from pydantic_settings import (
    BaseSettings,
    EnvSettingsSource,
    NoDecode,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
)

from app.domain.errors import SetupError
from app.domain.smtp_url import parse_smtp_url

PREFIX = "ROSTER_"


def _one_line(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise ValueError("must be one line of text")
    return text.strip()


def _web_address(url: str) -> str:
    try:
        parts = urlsplit(url)
        valid = parts.scheme in {"http", "https"} and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or " " in url or not url.isprintable():
        raise ValueError("must be an http:// or https:// address")
    return url


def _base_address(url: str) -> str:
    if "?" in url or "#" in url:
        raise ValueError("must have no query or fragment")
    return _web_address(url).rstrip("/")


def _link_template(*required: str) -> AfterValidator:
    allowed = ("public_url", *required)
    wrong_placeholder = "may hold only " + " and ".join(f"{{{name}}}" for name in allowed)

    def check(template: str) -> str:
        try:
            fields = [field for _, *field in Formatter().parse(template) if field[0] is not None]
        except ValueError:
            raise ValueError(wrong_placeholder) from None
        if any(name not in allowed or spec or conversion for name, spec, conversion in fields):
            raise ValueError(wrong_placeholder)
        for name in required:
            if name not in (field[0] for field in fields):
                raise ValueError(f"must hold {{{name}}}")
        _web_address(template.format(public_url="http://host", **dict.fromkeys(required, "x")))
        return template

    return AfterValidator(check)


def _smtp_address(url: str) -> str:
    parse_smtp_url(url)
    return url


def _sender(text: str) -> str:
    local_part, _, domain = parseaddr(_one_line(text))[1].rpartition("@")
    if not local_part or not domain:
        raise ValueError("must be an address, such as Roster <roster@example.com>")
    return text.strip()


def _absolute(path: Path) -> Path:
    try:
        return path.expanduser().absolute()
    except RuntimeError:
        raise ValueError("names a home folder that does not exist") from None


def _comma_separated(value: object) -> object:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return value


class _Environment(EnvSettingsSource):
    """The environment without `demo`, which lets anyone sign in as anyone."""

    def __call__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__call__().items() if name != "demo"}


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, hide_input_in_errors=True
    )

    database_url: str | None = Field(
        default=None,
        repr=False,
        description="URL of PostgreSQL 15 or later. Unset, the embedded server is used.",
    )
    data_dir: Annotated[Path, AfterValidator(_absolute)] = Field(
        default_factory=lambda: user_data_path("roster"),
        description="Folder for the embedded database and for mail written to files.",
    )
    pool_size: int = Field(
        default=10, ge=2, le=1000, description="Most database connections in the pool."
    )
    statement_timeout: float = Field(
        default=10, gt=0, le=3600, description="Seconds that one SQL statement may take."
    )
    max_batch_rows: int = Field(default=1000, ge=1, description="Most rows in a batch mutation.")
    max_checks: int = Field(default=1000, ge=1, description="Most checks in one call.")
    public_url: Annotated[str, AfterValidator(_base_address)] = Field(
        default="http://127.0.0.1:8000", description="Address at which people reach this service."
    )
    invite_url: Annotated[str, _link_template("token")] = Field(
        default="{public_url}/#/invite?token={token}", description="Link in an invite mail."
    )
    project_url: Annotated[str, _link_template("project_id")] = Field(
        default="{public_url}/#/projects/{project_id}", description="Link to a project in mail."
    )
    sign_in_url: Annotated[str, _link_template()] = Field(
        default="{public_url}/", description="Link to the sign-in page in mail."
    )
    billing_url: Annotated[str, _link_template("token")] = Field(
        default="{public_url}/#/billing?token={token}", description="Address of a billing link."
    )
    smtp_url: Annotated[str, AfterValidator(_smtp_address)] | None = Field(
        default=None, repr=False, description="Mail server. Unset, mail is written to files."
    )
    worker: bool = Field(
        default=True, description="Whether `roster serve` also does the work of `roster worker`."
    )
    mail_from: Annotated[str, AfterValidator(_sender)] = Field(
        default="Roster <roster@localhost>", description="Sender of every mail."
    )
    product_name: Annotated[str, AfterValidator(_one_line)] = Field(
        default="Roster", max_length=100, description="What mail calls the product."
    )
    session_days: int = Field(default=30, ge=1, le=3650, description="Days that a session lasts.")
    role_models: Annotated[list[str], NoDecode, BeforeValidator(_comma_separated)] = Field(
        default_factory=list, description="Role models on offer, comma-separated. Unset, all are."
    )
    default_role_model: str = Field(
        default="collaborative", description="Role model of an organization that names none."
    )
    organization_creators: Literal["anyone", "service-key"] = Field(
        default="anyone", description="Who may create an organization."
    )
    demo: bool = Field(default=False, description="Set by `roster serve --demo` alone.")

    def link(self, template: str, **values: str) -> str:
        return template.format(public_url=self.public_url, **values)

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return init_settings, _Environment(settings_cls)


def load_settings() -> Settings:
    """Read the environment. An error names each bad variable, but never its value."""
    try:
        return Settings()
    except ValidationError as invalid:
        problems = (
            f"{PREFIX}{str(error['loc'][0]).upper()} "
            + error["msg"].removeprefix("Value error, ").removeprefix("Input ")
            for error in invalid.errors()
        )
        raise SetupError("; ".join(problems) + ".") from None
