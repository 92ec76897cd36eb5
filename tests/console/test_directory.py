"""What the console shows of a company's directory."""

import pytest
from playwright.async_api import expect

from tests.console.steps import act, button, row, sees, tab
from tests.directories.directory import Directory
from tests.support.teams import create_team


def mark(scope):
    return scope.get_by_text("Directory", exact=True)


@pytest.mark.parametrize("phone", [False, True], ids=["desk", "phone"])
async def test_it_marks_what_a_directory_manages(workspaces, http, visit, picture, phone):
    founder, organization = workspaces.founder, workspaces.organization
    await create_team(founder, organization, "Social club")
    directory = await Directory.connect(http, workspaces)
    page = await visit(organization, founder, phone=phone)
    state = page.get_by_role("region", name="Directory")
    await sees(state, "It has made no change yet.")

    refusal = await directory.add_group("Social club", status=409)
    await directory.add_group("Survey", await directory.add_user(displayName="Ada Ash"))
    await expect(mark(row(page, "Ada Ash"))).to_be_visible()
    await expect(mark(row(page, "Fay Founder"))).to_have_count(0)
    await sees(state, "It last made a change on")
    await expect(state).to_contain_text(refusal.detail)
    await picture(page, f"directory-members-{phone}")
    await act(page, "Ada Ash", "Remove")
    await sees(page.get_by_role("dialog"), "Remove them in your company's directory too")
    await page.keyboard.press("Escape")

    await tab(page, "Teams")
    teams = page.get_by_role("listitem")
    await expect(mark(teams.filter(has_text="Survey"))).to_be_visible()
    await expect(mark(teams.filter(has_text="Social club"))).to_have_count(0)
    await page.get_by_role("link", name="Survey", exact=True).click()
    await sees(page, "Its name and members are changed in your company's directory.")
    await sees(page, "Ada Ash")
    for name in ("Rename", "Delete team", "Add people", "Actions for Ada Ash"):
        await expect(button(page, name)).to_have_count(0)
    await picture(page, f"directory-team-{phone}")


async def test_it_says_when_the_last_token_is_revoked(roster, workspaces, http, visit):
    await Directory.connect(http, workspaces)
    page = await visit(workspaces.organization, workspaces.founder)
    await sees(page, "It has made no change yet.")

    (token,) = (await roster.backend.read(workspaces.organization, "t: directoryTokens { id }")).t
    await roster.backend.mutate("directoryTokenRevoke", directoryTokenId=token.id)

    await sees(page, "It has no token that works")
