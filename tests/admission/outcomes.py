"""What a cell of the table can say. Each but `Never` runs the attempt, and checks its result."""

from dataclasses import dataclass

from tests.support.lifecycle import audit_log


@dataclass
class Never:
    """This way can't run into this rule."""

    why: str


@dataclass
class Refused:
    code: str

    async def check(self, case, attempt):
        async with case.roster.refused(self.code):
            await attempt()


@dataclass
class Allowed:
    holds_role: bool

    async def check(self, case, attempt):
        await attempt()
        assert await case.roles_given() == [case.role] * self.holds_role


HOLDS, LACKS = Allowed(holds_role=True), Allowed(holds_role=False)


@dataclass
class Conflict:
    """A directory gets a 409, and only its last error is stored."""

    code: str

    async def check(self, case, attempt):
        before = await case.roles_given(), await audit_log(case.key, case.organization)
        await attempt(status=409)
        assert (await case.roles_given(), await audit_log(case.key, case.organization)) == before
        status = await case.key.read(case.organization, "directory { lastError }")
        assert self.code in status.directory.lastError


@dataclass
class Mistake:
    """A load names the line, and stores nothing."""

    line: str
    words: str

    async def check(self, case, attempt):
        async with case.roster.nothing_written():
            (found,) = await attempt()
        assert found.startswith(f"{self.line}: ")
        assert self.words in found
        assert "warning" not in found


@dataclass
class Warned:
    """A load names the line, and goes through."""

    line: str
    words: str
    holds_role: bool = True

    async def check(self, case, attempt):
        (found,) = await attempt()
        assert found.startswith(f"{self.line}: warning: ")
        assert self.words in found
        assert await case.roles_given() == [case.role] * self.holds_role
