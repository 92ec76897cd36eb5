"""`roster models show`"""

import click

from app.domain.errors import SetupError
from app.domain.role_tables import describe_model
from app.settings import load_settings


@click.group()
def models() -> None:
    """Look at role models."""


@models.command()
@click.argument("key", required=False)
def show(key: str | None) -> None:
    """Print the roles and rules of one model, or of all, as Markdown."""
    from app.services import load_models

    loaded = list(load_models(load_settings()))
    chosen = [model for model in loaded if key in (None, model.key)]
    if not chosen:
        raise SetupError(f"No role model {key}. There are {', '.join(m.key for m in loaded)}.")
    click.echo("\n".join(map(describe_model, chosen)), nl=False)
