"""`roster mail test | preview`"""

import asyncio
from pathlib import Path

import click

from app.delivery.mail_failures import NotSent, Step, Verdict
from app.domain.addresses import parse_address
from app.domain.errors import SetupError
from app.settings import load_settings
from app.settings.smtp_url import parse_smtp_url

_ADVICE = {
    Step.CONNECTION: "Check the host, port and scheme in ROSTER_SMTP_URL: smtp:// usually goes "
    "with port 587, and smtps:// with 465. For a certificate of your own, add ?ca_file=PATH.",
    Step.LOGIN: "Check the user name and password in ROSTER_SMTP_URL. "
    "Write @ as %40, : as %3A and / as %2F in them.",
    Step.SENDER: "Check that the login in ROSTER_SMTP_URL may send as ROSTER_MAIL_FROM.",
}
_LATER_ADVICE = {
    Verdict.UNDELIVERABLE: "The server permanently refuses this recipient or this message. "
    "Try another address.",
    Verdict.MAIL_WAITS: "Roster would keep such a mail and try again. If this lasts, check that "
    "the server lets you send to this address, which may take a login in ROSTER_SMTP_URL.",
    Verdict.ALL_WAIT: "Roster would keep all mail until this is fixed. Check that the server "
    "works, that you may send as ROSTER_MAIL_FROM, and that your quota is not used up.",
}


@click.group()
def mail() -> None:
    """Test your mail server, and preview your templates."""


@mail.command("test")
@click.argument("address")
@click.option(
    "--timeout",
    type=click.IntRange(1, 3600),
    default=30,
    show_default=True,
    help="Seconds to wait for each reply from the mail server.",
)
def send_test(address: str, timeout: int) -> None:
    """Send a test mail to the email address ADDRESS.

    It uses ROSTER_SMTP_URL and ROSTER_MAIL_FROM, and says what to check if sending fails. It needs
    no database.
    """
    from app.delivery.mail_templates import check_templates
    from app.delivery.message import Letter, build_message
    from app.delivery.transport import Waits, choose_transport, sender_warning

    settings = load_settings()
    check_templates(settings)
    letter = Letter(
        to=parse_address(address).text,
        subject=f"A test mail from {settings.product_name}",
        text=f"Mail from {settings.product_name} reaches you. There is nothing more to do.",
    )
    if settings.smtp_url is None:
        raise click.ClickException(
            "No mail server is set, so Roster writes its mail to files in "
            f"{settings.data_dir / 'mail'}. Set ROSTER_SMTP_URL to send it."
        )
    if warning := sender_warning(settings):
        click.echo(f"Warning: {warning}", err=True)
    transport = choose_transport(settings, Waits(command=timeout, message=timeout))

    async def send() -> None:
        await transport(build_message(letter, settings))

    try:
        asyncio.run(send())
    except NotSent as failure:
        advice = _ADVICE.get(failure.step) or _LATER_ADVICE[failure.verdict]
        raise click.ClickException(
            f"The mail failed at the {failure.step.value}: {failure.words}\n{advice}"
        ) from None
    server = parse_smtp_url(settings.smtp_url)
    click.echo(
        f"{server.host}:{server.port} took the mail for {letter.to}. "
        "If it doesn't arrive, look in the spam folder and in that server's log."
    )


@mail.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def preview(folder: Path) -> None:
    """Write a sample of each kind of mail to FOLDER.

    Each is an .html and a .txt file, made with your product's name, logo, colour and templates.
    Nothing is sent, and no database is needed.
    """
    from app.delivery.mail_templates import check_templates, lay_out
    from app.delivery.sample_letters import sample_letters

    settings = load_settings()
    check_templates(settings)
    templates = settings.mail_templates_dir
    if templates and folder.resolve() == templates.resolve():
        raise SetupError(f"The samples would overwrite the templates in {folder}. Choose another.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for letter in sample_letters(settings):
            parts = lay_out(letter, settings)
            text = f"Subject: {parts.subject.strip()}\n\n{parts.txt}"
            (folder / f"{letter.kind}.txt").write_text(text, encoding="utf-8")
            (folder / f"{letter.kind}.html").write_text(parts.html, encoding="utf-8")
    except OSError as error:
        raise SetupError(f"Cannot write to {folder}: {error.strerror}.") from error
    click.echo(f"Wrote the samples to {folder}. Open the .html files in a browser.", err=True)
