"""examples/react with the packed client, outside the checkout and on an origin of its own."""

import asyncio
import os
import re
import shutil
import socket
from contextlib import asynccontextmanager
from pathlib import Path
from subprocess import PIPE, STDOUT

import pytest
from playwright.async_api import expect

from tests.console.steps import button, confirm, link_in, row, sees

ROOT = Path(__file__).parents[2]
CLIENT, EXAMPLE = ROOT / "clients" / "typescript", ROOT / "examples" / "react"


async def run(folder, *command, env=None):
    process = await asyncio.create_subprocess_exec(
        *command, cwd=folder, env=env, stdout=PIPE, stderr=STDOUT
    )
    output, _ = await process.communicate()
    assert process.returncode == 0, output.decode()


@pytest.fixture
async def installed(tmp_path):
    folder = tmp_path / "notes"
    shutil.copytree(EXAMPLE, folder, ignore=shutil.ignore_patterns("node_modules", "dist", "*.tgz"))

    async def pack():
        if not (CLIENT / "node_modules").exists():
            await run(CLIENT, "npm", "ci")
        await run(CLIENT, "npm", "run", "build")
        await run(CLIENT, "npm", "pack", "--pack-destination", tmp_path)

    await asyncio.gather(pack(), run(folder, "npm", "ci", "--prefer-offline"))
    await run(folder, "npm", "install", "--no-save", "--prefer-offline", *tmp_path.glob("*.tgz"))
    await asyncio.gather(run(folder, "npm", "run", "check"), run(folder, "npm", "run", "build"))
    return folder


@asynccontextmanager
async def serving(folder, roster, port):
    env = os.environ | {"ROSTER_URL": roster.url, "ROSTER_KEY": roster.backend.token, "PORT": port}
    await run(folder, "npm", "run", "seed", env=env)
    # Without npm in between, which would not pass the signal on.
    server = await asyncio.create_subprocess_exec(
        "node", "--import", "tsx", "server/main.ts", cwd=folder, env=env, stdout=PIPE
    )
    try:
        assert b"Listening" in await server.stdout.readline()
        yield
    finally:
        server.terminate()
        await server.wait()


class Line:
    """A page's WebSockets, which can be cut."""

    def __init__(self):
        self.is_up, self.sockets = True, []

    async def carry(self, socket):
        if self.is_up:
            self.sockets += [socket, socket.connect_to_server()]
        else:
            await socket.close(code=1001)

    async def cut(self):
        self.is_up = False
        for each in self.sockets:
            await each.close(code=1001)


async def sign_in(page, login):
    await page.get_by_label("Login").fill(login)
    await page.get_by_label("Password").fill("demo")
    await button(page, "Sign in").click()


async def make_ben(page, role):
    await page.get_by_label("Role of Ben").select_option(role)
    await confirm(page, "Change role")


async def test_the_example(installed, start_roster, visit, picture):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    origin = f"http://127.0.0.1:{port}"
    roster = await start_roster(
        cors_origins=[origin], mail_codes=False, invite_url=f"{origin}/invite#{{token}}"
    )
    async with serving(installed, roster, port):
        ada, ben, line = await visit(origin), await visit(origin), Line()
        await ben.route_web_socket("**/graphql", line.carry)
        await ben.reload()
        await sign_in(ada, "ada")
        await sign_in(ben, "ben")
        save = button(ben, "Save note")
        await save.click()
        await sees(ben, "Saved.")

        await button(ada, "Invite").click()
        await ada.get_by_label("Email addresses").fill("cy@example.com")
        await confirm(ada, "Invite")
        cy = await visit(link_in((await roster.mailbox.to("cy@example.com"))[0]))
        await sign_in(cy, "cy")
        await button(cy, "Accept").click()
        await expect(cy).to_have_url(f"{origin}/")
        await expect(row(ada, "Cy")).to_contain_text("Guest")
        await picture(ada, "react-example")

        await make_ben(ada, "viewer")
        await sees(ben, "Your role: Viewer")
        await expect(save).to_have_count(0)
        assert (await ben.request.put(f"{origin}/api/projects/7/note")).status == 403

        # Both pages outlive their tokens.
        assert await roster.db.fetch(
            "UPDATE sessions SET expires_at = now() - interval '1 second' RETURNING id"
        )
        await make_ben(ada, "editor")
        await expect(save).to_be_visible()
        await sees(ben, "Your role: Editor")

        # Ben's page catches up on what it missed while its sockets were down.
        await line.cut()
        await make_ben(ada, "viewer")
        line.is_up = True
        await expect(save).to_have_count(0)
        await sees(ben, "Your role: Viewer")

        # The next person at the same page gets their own rights.
        await button(ben, "Sign out Ben").click()
        await sign_in(ben, "ada")
        await sees(ben, "Your role: Admin")
        await expect(save).to_be_visible()

        await ada.get_by_role("link", name="Organization").click()
        await button(ada, "Organizations").click()
        await ada.get_by_role("menuitem", name="Acme").click()
        await expect(ada.get_by_role("heading", name="Acme")).to_be_visible()


def test_the_tutorial_shows_the_example_in_25_lines():
    page = (ROOT / "docs" / "react.md").read_text()
    blocks = re.findall(r"^```tsx?\n// (\S+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert len(blocks) == 3
    for name, code in blocks:
        assert code == (EXAMPLE / name).read_text()
    assert sum(bool(line) for _, code in blocks for line in code.splitlines()) <= 25
