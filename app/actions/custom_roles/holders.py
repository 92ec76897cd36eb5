"""Who holds a custom role, and letting them fall to its base."""

from dataclasses import dataclass
from uuid import UUID

from app.actions import roles
from app.actions.pending import close_obsolete, offered_grant, record_invite, record_link
from app.actions.transaction.change import Change, described, in_a_notice
from app.actions.transaction.place import Place
from app.db.tables import AccessRequest, Invite, InviteLink, ProjectMembership, TeamRole
from app.domain.access import Grant
from app.domain.events import Action, Notice
from app.domain.statuses import InviteStatus, LinkStatus
from app.domain.ways import Way


@dataclass(frozen=True)
class Holders:
    change: Change
    members: list[ProjectMembership]
    teams: list[TeamRole]
    invites: list[Invite]
    links: list[InviteLink]
    requests: list[AccessRequest]
    projects: list[Place]  # on which any of these are

    @classmethod
    async def load(cls, change: Change, where: str, key: UUID) -> "Holders":
        ledger, store, pending = change.ledger, change.store, f"{where} AND status = 'PENDING'"
        members = [ledger.add(row) for row in await store.load(ProjectMembership, where, id=key)]
        teams = [ledger.add(row) for row in await store.load(TeamRole, where, id=key)]
        invites = [ledger.add(row) for row in await store.load(Invite, pending, id=key)]
        links = [ledger.add(row) for row in await store.load(InviteLink, pending, id=key)]
        requests = [ledger.add(row) for row in await store.load(AccessRequest, pending, id=key)]
        rows: list[ProjectMembership | TeamRole | Invite | InviteLink | AccessRequest]
        rows = [*members, *teams, *invites, *links, *requests]
        await change.load.projects(row.project_id for row in rows)
        projects = list({row.project_id: ledger.place_of(row) for row in rows}.values())
        await change.load.pending_on(projects)
        if members:
            await change.load.people(projects, [row.user_id for row in members])
        return cls(  # The loads have ended what had expired.
            change,
            [row for row in members if ledger.membership(ledger.place_of(row), row.user_id)],
            [row for row in teams if row.team_id in ledger.team_roles(ledger.place_of(row))],
            [invite for invite in invites if invite.status == InviteStatus.PENDING],
            [link for link in links if link.status == LinkStatus.PENDING],
            requests,
            projects,
        )

    def fall_to_base(self) -> None:
        change, ledger, way = self.change, self.change.ledger, Way.CUSTOM_ROLE_DELETION
        # These first, or an invite would lapse because its sender had fallen before it.
        for request in self.requests:
            request.custom_role_id = None
            change.store.save(request)
        for invite in self.invites:
            former = offered_grant(ledger.place_of(invite), invite)
            invite.custom_role_id = None
            change.store.save(invite)
            record_invite(change, Action.INVITE_ROLE_CHANGED, invite, former)
        for link in self.links:
            place = ledger.place_of(link)
            before = described(offered_grant(place, link))
            link.custom_role_id = None
            after = described(offered_grant(place, change.store.save(link)))
            record_link(change, Action.LINK_CHANGED, link, before=before, after=after)
        for held in self.teams:
            project, team = ledger.place_of(held), ledger.team(held.team_id)
            base = Grant(project.ladder[held.role], held.expires_at)
            roles.give_team_role(change, way, project, team, base)
            change.tell_team(Notice.TEAM_GRANTED, project, team, **in_a_notice(base))
        for row in self.members:
            project = ledger.place_of(row)
            base = Grant(project.ladder[row.role], row.expires_at)
            roles.give_role(
                change, way, project, ledger.user(row.user_id), base, Action.ROLE_CHANGED
            )
            change.tell([row.user_id], Notice.ROLE_CHANGED, project, **in_a_notice(base))
        self.close_obsolete()

    def close_obsolete(self) -> None:
        """After the role has changed under them."""
        for project in self.projects:
            for user_id in self.change.ledger.people_with_pending_items(project):
                close_obsolete(self.change, project, user_id, is_removal=False)


async def holders_of(change: Change, custom_role_id: UUID) -> Holders:
    return await Holders.load(change, "custom_role_id = :id", custom_role_id)


async def fall_to_base_on(change: Change, project: Place) -> None:
    """Before the project moves: its organization's roles mean nothing in another."""
    if project.custom_roles:
        where = "custom_role_id IS NOT NULL AND project_id = :id"
        (await Holders.load(change, where, project.id)).fall_to_base()
        await change.store.flush()
        for table in ("invites", "invite_links", "access_requests"):  # those that are over
            await change.sql.execute(
                f"UPDATE {table} SET custom_role_id = NULL WHERE {where}", id=project.id
            )
