"""Everything that an operator can set, read from ROSTER_* environment variables."""

from pathlib import Path
from typing import Annotated, Any, Literal

from platformdirs import user_data_path
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import (
    BaseSettings,
    EnvSettingsSource,
    NoDecode,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
)

from app.domain.errors import SetupError
from app.settings import branding
from app.settings import checks as check

PREFIX = "ROSTER_"


Names = Annotated[list[str], NoDecode, BeforeValidator(check.comma_separated)]
Days = Annotated[int, Field(ge=1, le=10_000)]
# Only public-key algorithms: with a shared secret, whoever can check a token can also forge one.
Algorithm = Literal[
    "RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"
]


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
    database_direct_url: str | None = Field(
        default=None, repr=False, description="The same database, past the pooler in between."
    )
    database_replica_urls: str | None = Field(
        default=None, repr=False, description="Standbys that take reads, comma-separated."
    )
    data_dir: Annotated[Path, AfterValidator(check.absolute)] = Field(
        default_factory=lambda: user_data_path("roster"),
        description="Folder for the embedded database and for mail written to files.",
    )
    pool_size: int = Field(
        default=10, ge=2, le=1000, description="Most database connections in the pool."
    )
    statement_timeout_seconds: float = Field(
        default=10, gt=0, le=3600, description="Seconds that one SQL statement may take."
    )
    lame_duck_seconds: int = Field(
        default=0, ge=0, le=60, description="That open connections are still served on shutdown."
    )
    log_format: Literal["json", "text"] | None = Field(
        default=None, description="Unset, text on a terminal and JSON elsewhere."
    )
    metrics_token: str | None = Field(
        default=None, min_length=16, repr=False, description="Opens /metrics. Unset, there is none."
    )
    fast_executor: bool = Field(default=True, description="Off, Strawberry's own runs everything.")
    max_batch_rows: int = Field(default=1000, ge=1, description="Most rows in a batch mutation.")
    max_checks: int = Field(default=1000, ge=1, description="Most checks or entities in one call.")
    max_body_bytes: int = Field(default=8_000_000, ge=1, description="Largest request or message.")
    request_timeout_seconds: float = Field(
        default=75, gt=0, le=3600, description="To send a request, or to take some of a reply."
    )
    max_document_length: int = Field(
        default=30_000, ge=1, description="Most characters of GraphQL."
    )
    max_depth: int = Field(default=20, ge=1, le=100, description="Deepest nesting of fields.")
    max_aliases: int = Field(default=200, ge=0, description="Most aliases in an operation.")
    max_cost: int = Field(default=100_000, ge=1, description="Most fields that a reply could hold.")
    max_subscriptions: int = Field(default=100, ge=1, description="Most operations on one socket.")
    rate_limits: Literal["on", "off"] = Field(default="on", description="Off for load tests.")
    invites_per_hour: int = Field(default=10_000, ge=1, description="That one person may send.")
    resends_per_hour: int = Field(default=5, ge=1, description="Of one invite, by one sender.")
    hidden_requests_per_hour: int = Field(
        default=10, ge=1, description="By one person, for projects that they can't see."
    )
    codes_per_hour: int = Field(default=5, ge=1, description="To one address, from one network.")
    codes_per_day: int = Field(default=15, ge=1, description="To one address, from one network.")
    client_codes_per_hour: int = Field(
        default=200, ge=1, description="Asked for from one IP address."
    )
    cors_origins: Annotated[Names, AfterValidator(check.origins)] = Field(
        default_factory=list, description="Origins whose pages may call the API."
    )
    console: bool = Field(default=True, description="Whether the members console is served at /.")
    mail_codes: bool | None = Field(default=None, description="Unset, on unless a provider is set.")
    oidc_issuer: Annotated[str, AfterValidator(check.issuer)] | None = Field(
        default=None, description="The OpenID Connect provider, exactly as its tokens name it."
    )
    oidc_audience: Names = Field(
        default_factory=list, description="A token must name one of these."
    )
    oidc_algorithms: Annotated[
        list[Algorithm], NoDecode, BeforeValidator(check.comma_separated)
    ] = Field(default=["RS256", "ES256"], description="Those that a token may be signed with.")
    oidc_client_id: str | None = Field(default=None, description="The console's, at the provider.")
    oidc_client_secret: str | None = Field(default=None, repr=False)
    oidc_linking: Literal["first-subject", "any-subject"] | None = Field(
        default=None, description="Which new subjects link to the account that has their address."
    )
    oidc_audience_claim: str = "aud"
    oidc_subject_claim: Names = Field(
        default=["sub"], min_length=1, description="The first of these that a token has counts."
    )
    oidc_email_claim: str = "email"
    oidc_email_verified_claim: str = "email_verified"
    oidc_name_claim: str = "name"
    oidc_job_title_claim: str | None = None
    public_url: Annotated[str, AfterValidator(check.base_address)] = Field(
        default="http://127.0.0.1:8000", description="Address at which people reach this service."
    )
    app_schemes: Annotated[Names, AfterValidator(check.app_schemes)] = Field(
        default_factory=list, description="URL schemes of your apps, which links may use."
    )
    invite_url: Annotated[str, check.link_template("token")] = Field(
        default="{public_url}/#/invite?token={token}", description="Link in an invite mail."
    )
    invite_link_url: Annotated[str, check.link_template("token")] = Field(
        default="{public_url}/#/join?token={token}", description="Address of an invite link."
    )
    project_url: Annotated[str, check.link_template("project_id")] = Field(
        default="{public_url}/#/projects/{project_id}", description="Link to a project in mail."
    )
    sign_in_url: Annotated[str, check.link_template()] = Field(
        default="{public_url}/", description="Link to the sign-in page in mail."
    )
    billing_url: Annotated[str, check.link_template("token")] = Field(
        default="{public_url}/#/billing?token={token}", description="Address of a billing link."
    )
    smtp_url: Annotated[str, AfterValidator(check.smtp_address)] | None = Field(
        default=None, repr=False, description="Mail server. Unset, mail is written to files."
    )
    smtp_connections: int = Field(
        default=3, ge=1, le=100, description="Most connections of one worker to the mail server."
    )
    worker: bool = Field(
        default=True, description="Whether `roster serve` also does the work of `roster worker`."
    )
    mail_from: Annotated[str, AfterValidator(check.sender)] = Field(
        default="Roster <roster@localhost>", description="Sender of every mail."
    )
    product_name: Annotated[str, AfterValidator(check.one_line)] = Field(
        default="Roster", max_length=100, description="Your product's name."
    )
    product_logo: Annotated[str, AfterValidator(branding.logo)] | None = Field(
        default=None, description="Its logo: an image file, or the address of one."
    )
    product_color: Annotated[str, AfterValidator(branding.color)] | None = Field(
        default=None, description="Its colour, for buttons and links."
    )
    mail_templates_dir: Annotated[Path, AfterValidator(check.absolute)] | None = Field(
        default=None, description="Folder with mail templates of your own."
    )
    session_days: int = Field(default=30, ge=1, le=3650, description="Days that a session lasts.")
    expiry_notice_days: int = Field(
        default=3, ge=1, le=365, description="Warning before a role ends."
    )
    notification_events: bool = Field(
        default=False, description="Whether each notification in an inbox is an event too."
    )
    mail_retry_days: Days = Field(default=14, description="After which a failing mail is given up.")
    read_notification_days: Days | None = Field(default=None, description="Unset, all are kept.")
    closed_item_days: Days | None = Field(
        default=None, description="That closed invites, requests and offers are kept."
    )
    event_days: Days | None = Field(default=None, description="That the feed's events are kept.")
    audit_days: Days | None = Field(default=None, description="That audit entries are kept.")
    role_models_dir: Annotated[Path, AfterValidator(check.absolute)] | None = Field(
        default=None, description="Folder with role models of your own."
    )
    role_models: Names = Field(
        default_factory=list, description="Role models on offer, comma-separated. Unset, all are."
    )
    default_role_model: str = Field(
        default="collaborative", description="Role model of an organization that names none."
    )
    organization_creators: Literal["anyone", "service-key"] = Field(
        default="anyone", description="Who may create an organization."
    )
    demo: bool = Field(default=False, description="Set by `roster serve --demo` alone.")

    @field_validator("database_direct_url", "database_replica_urls")
    @classmethod
    def _beside_database_url(cls, url: str | None, info: ValidationInfo) -> str | None:
        if url and not info.data.get("database_url"):
            raise ValueError("needs ROSTER_DATABASE_URL as well")
        return url

    @field_validator("oidc_audience")
    @classmethod
    def _needed_with_issuer(cls, audience: list[str], info: ValidationInfo) -> list[str]:
        if info.data.get("oidc_issuer") and not audience:
            raise ValueError("must be set with ROSTER_OIDC_ISSUER")
        return audience

    @property
    def offers_mail_codes(self) -> bool:
        return self.oidc_issuer is None if self.mail_codes is None else self.mail_codes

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
