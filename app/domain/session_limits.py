"""What a limited session may send. Which organization it sees is kept by `db/confined.py`."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Self
from uuid import UUID

from app.domain.errors import ErrorCode, Refusal


class SessionWrite(StrEnum):
    MEMBERS = "MEMBERS"
    SETTINGS = "SETTINGS"
    NOTIFICATIONS = "NOTIFICATIONS"
    ACCOUNT = "ACCOUNT"


_OFFERS = "projectOfferCreate projectOfferAccept projectOfferDecline projectOfferWithdraw"
_MUTATIONS = {
    SessionWrite.MEMBERS: """
        organizationMembersInvite organizationMembersSetRole organizationMembersRemove
        organizationMembersImport projectMembersInvite projectMembersSetRole projectMembersRemove
        projectMembersImport invitesResend invitesCancel inviteLinkCreate inviteLinkRevoke
        accessRequestCreate accessRequestWithdraw accessRequestsResolve
        teamCreate teamUpdate teamDelete teamMembersAdd teamMembersRemove projectTeamsSetRole
        projectTeamsRemove customRoleCreate customRoleUpdate customRoleDelete
        projectOwnershipTransfer organizationLeave projectLeave teamLeave
        organizationJoinPolicySet deactivationLift""",
    SessionWrite.SETTINGS: f"""
        organizationCreate organizationUpdate organizationDelete
        projectCreate projectUpdate projectDelete {_OFFERS} billingLinkCreate billingLinkRevoke
        directoryTokenCreate directoryTokenRotate directoryTokenRevoke""",
    SessionWrite.NOTIFICATIONS: "notificationsMarkRead notificationPreferenceSet",
    SessionWrite.ACCOUNT: """viewerUpdate viewerDelete sessionsEnd
        inviteAccept inviteDecline inviteLinkAccept organizationJoin""",
}
# A mutation that is not listed is refused to every limited session, so a new one can't slip past.
GROUP_OF = {name: group for group, names in _MUTATIONS.items() for name in names.split()}

# These prove who someone is by other means than the session.
SIGNING_IN = frozenset(
    {
        "signInStart",
        "signInComplete",
        "signInWithLink",
        "signInWithProvider",
        "inviteSignInStart",
        "inviteSignInComplete",
    }
)
_BEYOND_ONE_ORGANIZATION = frozenset(
    {"organizationCreate", "viewerUpdate", "viewerDelete", "sessionsEnd"}
    | {"notificationPreferenceSet", *_OFFERS.split()}
)
# A directory's token would do more than the session that made it.
_WIDENING = frozenset({"directoryTokenCreate", "directoryTokenRotate"})


@dataclass(frozen=True, slots=True)
class Limits:
    organization_id: UUID | None = None
    writes: frozenset[SessionWrite] | None = None  # None is no limit, and empty is read-only.
    key_name: str | None = None  # of the service key that set them, or made the console link

    @classmethod
    def of(
        cls, organization_id: UUID | None, writes: Iterable[str] | None, key_name: str | None
    ) -> Self:
        groups = None if writes is None else frozenset(map(SessionWrite, writes))
        return cls(organization_id, groups, key_name)

    @property
    def are_set(self) -> bool:
        return self.organization_id is not None or self.writes is not None

    @property
    def listed_writes(self) -> list[str] | None:
        return None if self.writes is None else sorted(self.writes)

    @property
    def is_read_only(self) -> bool:
        return self.writes == frozenset()

    @property
    def is_a_sign_in(self) -> bool:
        """Otherwise, making the session changes nothing about the account."""
        return self.writes is None or SessionWrite.ACCOUNT in self.writes

    def covers(self, organization_id: UUID) -> bool:
        return self.organization_id in (None, organization_id)

    def allow(self, mutation: str) -> bool:
        return self._why_not(mutation) is None

    def require(self, mutation: str) -> None:
        if why := self._why_not(mutation):
            raise Refusal(ErrorCode.FORBIDDEN, why)

    def _why_not(self, mutation: str) -> str | None:
        if not self.are_set or mutation == "signOut":
            return None
        group = GROUP_OF.get(mutation)
        if group is None:
            return "A limited session can't do this."
        if self.organization_id and mutation in _BEYOND_ONE_ORGANIZATION:
            return "This session is limited to one organization, and this reaches beyond it."
        if self.writes is not None and mutation in _WIDENING:
            return "A session with limited writes can't make or rotate a directory token."
        if self.writes is not None and group not in self.writes:
            return f"This needs a session with {group} among its writes."
        return None


NO_LIMITS = Limits()
