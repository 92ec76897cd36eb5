"""Teams in the console: making and filling one, giving it a role, and who may do which."""

import pytest
from playwright.async_api import expect

from tests.console.steps import act, actions_for, button, confirm, row, sees, tab
from tests.role_models import newsroom
from tests.support.replies import Refused
from tests.support.teams import add_to_team, create_team, grant, take_grant


def page_of(organization, team):
    return f"#/organizations/{organization.id}/teams/{team.id}"


async def test_a_team_is_made_filled_given_a_role_and_deleted(workspaces, visit, picture):
    founder, project = workspaces.founder, workspaces.project
    ada, bo, cy = [await workspaces.member(name=name) for name in ("Ada Ash", "Bo Elm", "Cy Oak")]
    page = await visit(workspaces.organization, founder)
    dialog = page.get_by_role("dialog")
    await tab(page, "Teams")
    await button(page, "New team").click()
    await dialog.get_by_label("Name").fill("<b>Field")
    await page.keyboard.press("Enter")
    await expect(page.get_by_role("heading", name="<b>Field")).to_be_focused()
    await button(page, "Rename").click()
    await dialog.get_by_label("Name").fill("Survey")
    await confirm(page, "Rename")

    await button(page, "Add people").click()
    await button(dialog, "Add").click()
    await sees(dialog, "Select at least one person.")
    await dialog.get_by_label("Ada Ash").check()
    await dialog.get_by_label("Search people").fill("elm")
    await expect(dialog.get_by_label("Cy Oak")).to_have_count(0)
    await dialog.get_by_label("Bo Elm").check()
    await picture(page, "team-add-people")
    await confirm(page, "Add")
    await act(page, "Ada Ash", "Make maintainer")
    await expect(row(page, "Ada Ash")).to_contain_text("Maintainer")

    members = await visit(project, founder)
    await button(members, "Add team").click()
    adding = members.get_by_role("dialog")
    await adding.get_by_label("Survey 2 members").check()
    await adding.get_by_label("Role").select_option("collaborator")
    await adding.get_by_label("Until").fill("2999-01-02")
    await picture(members, "project-add-team")
    await confirm(members, "Add")
    await expect(row(members, "Bo Elm")).to_contain_text("From the team Survey")
    assert [await each.role(project) for each in (ada, bo, cy)] == ["collaborator"] * 2 + [None]
    await picture(members, "project-teams")
    offered = await actions_for(members, "Bo Elm")
    await expect(offered).to_have_text(["Change role or end date", "View history", "How to remove"])
    await offered.last.click()
    await sees(adding, "Take them out of the team Survey")
    await members.keyboard.press("Escape")
    await members.get_by_label("Role of the team Survey").select_option("viewer")
    await confirm(members, "Change role")

    # Each page follows what is done on the other.
    listed = page.get_by_role("listitem").filter(has_text="River Survey")
    await expect(listed).to_contain_text("Until 2 Jan 2999Viewer")
    await picture(page, "team")
    await act(page, "Bo Elm", "Remove")
    await confirm(page, "Remove")
    await expect(row(members, "Bo Elm")).to_have_count(0)
    await act(members, "the team Survey", "Remove")
    await confirm(members, "Remove")
    await expect(listed).to_have_count(0)
    assert await ada.role(project) is None

    await button(page, "Delete team").click()
    await confirm(page, "Delete")
    await sees(page, "No teams yet.")
    await tab(page, "Audit log")
    await expect(row(page, "Role in a team changed")).to_contain_text("Ada Ash · Survey")
    await expect(row(page, "Role in a team changed")).to_contain_text("Member → Maintainer")
    await expect(row(page, "Team changed").last).to_contain_text("<b>Field → Survey")
    await picture(page, "team-audit")


async def test_on_a_phone_each_is_offered_only_what_they_may_do(workspaces, visit, picture):
    founder, organization, project = workspaces.founder, workspaces.organization, workspaces.project
    ada, bo, _ = [await workspaces.member(name=name) for name in ("Ada Ash", "Bo Elm", "Cy Oak")]
    survey = await create_team(founder, organization, "Survey", bo)
    office = await create_team(founder, organization, "Office")
    await add_to_team(founder, survey, ada, isMaintainer=True)
    await grant(founder, project, survey, "viewer")

    page = await visit(organization, ada, phone=True)
    await tab(page, "Teams")
    await sees(page, "You maintain it")
    await picture(page, "teams-phone")
    await expect(button(page, "New team")).to_have_count(0)
    await page.get_by_label("Search teams").fill("sur")
    await expect(page.get_by_role("link", name="Office")).to_have_count(0)
    await page.get_by_role("link", name="Survey").click()
    await button(page, "Add people").click()
    await expect(page.get_by_role("dialog").locator(".picks label")).to_contain_text(
        ["Cy Oak", "Fay Founder"]
    )
    await expect(page.get_by_role("dialog").get_by_label("Bo Elm")).to_have_count(0)
    await page.get_by_label("Cy Oak").check()
    await confirm(page, "Add")
    await sees(page, "3 members")
    await expect(button(page, "Rename")).to_have_count(0)
    await picture(page, "team-phone")
    await act(page, "Ada Ash", "Make member")
    await sees(page, "Stop maintaining Survey?")
    await page.keyboard.press("Escape")

    await page.goto(page.url.replace(survey.id, office.id))
    await sees(page, "You can't see who is in this team.")
    plain = await visit(page_of(organization, survey), bo, phone=True)
    await sees(plain, "3 members")
    await expect(plain.get_by_role("main").get_by_role("button")).to_have_text(["Leave"])
    await take_grant(founder, project, survey)
    await sees(plain, "It has no role on any")

    await grant(founder, project, survey, "viewer")
    managing = await visit(project, founder, phone=True)
    await sees(managing, "From the team Survey")
    await picture(managing, "project-teams-phone")


async def test_a_model_without_teams_shows_none(start_roster, tmp_path, visit):
    path = newsroom.edited(tmp_path, {"[organization]": "[organization]\nteams = false"})
    roster = await start_roster(role_models_dir=path.parent, worker=False)
    cast = await newsroom.found(roster)
    for place in (cast.organization, cast.project):
        page = await visit(place, cast.founder, on=roster)
        await expect(button(page, "Export")).to_be_visible()
        await expect(page.get_by_role("main")).not_to_contain_text("team", ignore_case=True)


async def test_only_those_who_fill_a_team_are_told_who_could_join_it(workspaces):
    ada, bo = [await workspaces.member(name=name) for name in ("Ada Ash", "Bo Elm")]
    await workspaces.outsider()
    team = await create_team(workspaces.founder, workspaces.organization, "Survey", bo)
    await add_to_team(workspaces.founder, team, ada, isMaintainer=True)
    picker = 'candidates(search: "") { user { name } }'
    assert (await ada.read(team, picker)).candidates == [{"user": {"name": "Fay Founder"}}]
    with pytest.raises(Refused, match="FORBIDDEN"):
        await bo.read(team, picker)


async def test_someone_signs_out_everywhere_else(roster, visit, picture):
    here = await roster.sign_in("Ada Ash")
    elsewhere = await visit("", await roster.sign_in("Ada Ash", email=here.email))
    await sees(elsewhere, "Your work")
    page = await visit("#/account", here)
    await expect(page.get_by_label("You are added to a team: Inbox")).to_be_checked()
    await picture(page, "account")
    await button(page, "Sign out everywhere else").click()
    await sees(page, "Your other sessions have ended.")
    await sees(elsewhere, "Sign in to")
    assert (await here.viewer("email")).email == here.email
