"""The console in Chromium. ROSTER_TEST_SCREENSHOTS names a folder to keep pictures in."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.async_api import async_playwright, expect

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PHONE = {"width": 375, "height": 740}


@pytest.fixture(scope="session")
async def browser():
    chromium = shutil.which("chromium")
    assert chromium, "These tests need Chromium on the PATH."
    expect.set_options(timeout=20_000)
    async with async_playwright() as playwright:
        yield await playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
async def visit(browser, roster):
    """Opens a page, signed in as `person`. No page may throw, break its policy or leak a token."""
    contexts, problems = [], []

    async def note_request(request):
        sent = f"{request.url.partition('#')[0]} {request.headers.get('referer', '')}"
        if any(prefix in sent for prefix in ("rsi_", "rss_", "rsb_", "rsj_", "rsd_")):
            problems.append(f"a token in {sent}")

    def note_message(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            problems.append(message.text)

    async def open_page(target="", person=None, *, on=roster, phone=False):
        stored = [{"name": "roster.console.token", "value": person.token}] if person else []
        context = await browser.new_context(
            viewport=PHONE if phone else {"width": 1180, "height": 760},
            locale="en-GB",
            storage_state={"cookies": [], "origins": [{"origin": on.url, "localStorage": stored}]},
        )
        contexts.append(context)
        page = await context.new_page()
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.on("console", note_message)
        page.on("request", note_request)
        if hasattr(target, "kind"):
            target = f"#/{target.kind}s/{target.id}"
        await page.goto(target if target.startswith("http") else f"{on.url}/{target}")
        return page

    yield open_page
    for context in contexts:
        await context.close()
    assert problems == []


@pytest.fixture
def picture():
    async def take(page, name):
        await expect(page.get_by_text("Loading…")).to_have_count(0)
        overflow = await page.evaluate("document.documentElement.scrollWidth - innerWidth")
        assert overflow <= 0, f"{name} is wider than the window"
        if folder := os.environ.get("ROSTER_TEST_SCREENSHOTS"):
            await page.screenshot(path=Path(folder) / f"{name}.png", animations="disabled")

    return take
