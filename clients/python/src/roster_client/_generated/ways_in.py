# Written by `make codegen`. Don't edit it.
"""The typed calls with which people get in: invites, invite links and email domains."""

from collections.abc import Iterator, Iterable
from datetime import datetime
from typing import Unpack

from roster_client import ids
from roster_client._generated.fragments import (
    DeactivatedPerson,
    Invite,
    InviteLink,
    JoinableOrganization,
    JoinPolicy,
)
from roster_client.changes import Expiry, JoinPolicyChanges, as_fields
from roster_client.errors import invalid
from roster_client.ids import InviteId, OrganizationId, ResourceId, UserId
from roster_client.links import NewInviteLink

from .calls import Calls


class WaysIn(Calls):
    # Invites

    def invite(
        self,
        email: str,
        role: str,
        resource: ResourceId,
        *,
        idempotency_key: str | None = None,
        **expiry: Unpack[Expiry],
    ) -> Invite | None:
        """Mails an invite. Returns None if the role model added the person at once instead."""
        id_ = ids.resource_id(resource)
        result = self._change_one(
            "InviteToProject" if ids.is_project(id_) else "InviteToOrganization",
            id=id_,
            row={"email": email, "role": role, **as_fields(expiry, Expiry)},
            idempotencyKey=idempotency_key,
        )
        return Invite.model_validate(result["invite"]) if result["invite"] else None

    def pending_invites(self, resource: ResourceId) -> Iterator[Invite]:
        id_ = ids.resource_id(resource)
        name = "ProjectInvites" if ids.is_project(id_) else "OrganizationInvites"
        return self._list(Invite, name, id=id_)

    def accept_invite(self, invite: InviteId) -> None:
        """Act for the invited user to call this."""
        self._change("AcceptInvite", id=ids.invite_id(invite))

    def resend_invite(self, invite: InviteId) -> None:
        self._change_one("ResendInvite", id=ids.invite_id(invite))

    def cancel_invite(self, invite: InviteId) -> None:
        self._change_one("CancelInvite", id=ids.invite_id(invite))

    # Invite links

    def create_invite_link(
        self,
        role: str,
        resource: ResourceId,
        *,
        max_uses: int | None = None,
        expires_at: datetime | None = None,
        membership_expires_at: datetime | None = None,
        idempotency_key: str | None = None,
    ) -> NewInviteLink:
        """`expires_at` ends the link, and `membership_expires_at` the roles that it gives."""
        payload = self._change(
            "CreateInviteLink",
            id=ids.resource_id(resource),
            role=role,
            maxUses=max_uses,
            expiresAt=expires_at,
            membershipExpiresAt=membership_expires_at,
            idempotencyKey=idempotency_key,
        )
        return NewInviteLink(**payload["inviteLink"], token=payload["token"], url=payload["url"])

    def invite_links(self, resource: ResourceId) -> Iterator[InviteLink]:
        """Newest first, with those that are no longer `active`."""
        id_ = ids.resource_id(resource)
        name = "ProjectInviteLinks" if ids.is_project(id_) else "OrganizationInviteLinks"
        return self._list(InviteLink, name, id=id_)

    def revoke_invite_link(self, link: str | InviteLink) -> None:
        self._change("RevokeInviteLink", id=link.id if isinstance(link, InviteLink) else link)

    def accept_invite_link(self, token: str) -> None:
        """Act for the user to call this."""
        self._change("AcceptInviteLink", token=token)

    # Domains

    def set_domains(
        self,
        organization: OrganizationId,
        domains: Iterable[str],
        *,
        directory_self_service: bool | None = None,
    ) -> None:
        """Replaces its email domains. Roster takes your word that they are its own."""
        if isinstance(domains, str):
            raise invalid("Give a list of domains.", "domains")
        self._change(
            "SetDomains",
            id=ids.organization_id(organization),
            domains=list(domains),
            directorySelfService=directory_self_service,
        )

    def set_join_policy(
        self, organization: OrganizationId, **changes: Unpack[JoinPolicyChanges]
    ) -> JoinPolicy:
        fields = as_fields(changes, JoinPolicyChanges)
        payload = self._change("SetJoinPolicy", id=ids.organization_id(organization), **fields)
        return JoinPolicy.model_validate(payload["organization"]["joinPolicy"])

    def joinable_organizations(self) -> list[JoinableOrganization]:
        """Those that the user who is acted for may join by their email domain."""
        if not self._is_a_person:
            raise invalid("A key joins no organization. Use acting_for(user).")
        viewer = (self._send("JoinableOrganizations"))["viewer"]
        return list(map(JoinableOrganization.model_validate, viewer["joinableOrganizations"]))

    def join_organization(self, organization: OrganizationId | JoinableOrganization) -> None:
        """Act for the user to call this. They get its lowest role."""
        if isinstance(organization, JoinableOrganization):
            organization = organization.id
        self._change("JoinOrganization", id=ids.organization_id(organization))

    # Those whom a directory keeps out

    def deactivated_people(self, organization: OrganizationId) -> Iterator[DeactivatedPerson]:
        id_ = ids.organization_id(organization)
        return self._list(DeactivatedPerson, "DeactivatedPeople", id=id_)

    def lift_deactivation(self, user: UserId, organization: OrganizationId) -> None:
        """Lets them be given a role there again. It gives them none."""
        id_ = ids.organization_id(organization)
        self._change("LiftDeactivation", id=id_, user=ids.user_id(user))
