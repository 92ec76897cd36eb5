"""Characters that show nothing must not hide a name, turn a sentence around or hide a formula."""

import pytest

from app.domain.formulas import guarded, without_one_guard
from tests.support import lifecycle
from tests.support.cast import address

INVISIBLE = ["\u200b", "\u2060\ufeff", "\u3164", "\u2800 ", "\ufe0f", "\u034f"]


async def test_a_name_needs_a_visible_character(collaborative, refused):
    for name in INVISIBLE:
        async with refused("INVALID_INPUT"):
            await collaborative.founder.mutate("viewerUpdate", name=name)
        async with refused("INVALID_INPUT"):
            await collaborative.founder.update(collaborative.project, name=name)


@pytest.mark.parametrize("before", INVISIBLE)
def test_they_hide_no_formula(before):
    cell = f"{before}=1+1"
    assert guarded(cell) == f"'{cell}"
    assert without_one_guard(guarded(cell)) == cell


async def test_a_names_override_reaches_no_mail_or_notification(collaborative, mailbox):
    founder, project, email = collaborative.founder, collaborative.project, address()
    member = await collaborative.member()
    await founder.mutate("viewerUpdate", name="Fay \u202erednuoF")
    await founder.update(project, name="River \u2067Survey")
    await founder.invite(project, email, "viewer")
    await founder.set_role(project, member, "editor")
    [mail], [notice, *_] = await mailbox.to(email), await lifecycle.inbox(member)
    for text in (mail.subject, mail.text, mail.html, notice.text):
        assert "River Survey" in text
        assert "\u202e" not in text
