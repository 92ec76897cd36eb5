"""Guards of the mutations and subscriptions whose input names an organization or a project.

They refuse early. A mutation's action asks again once it holds its lock.
"""

from typing import Any

from app.access.facts import Question
from app.access.resolver import with_scopes
from app.api.context import Info
from app.api.permissions.guard import Guard
from app.domain.access import Access
from app.domain.allowed import may_ask_unseen
from app.domain.callers import (
    require_actor,
)
from app.domain.granting import check_access
from app.domain.ids import PlaceId
from app.domain.permissions import OrganizationPermission as Organization
from app.domain.permissions import ProjectPermission as Project
from app.reads import places


class HoldsAtInput(Guard):
    async def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        require_actor(info.context.caller)
        return (await _access_to(kwargs["input"].place, info)).allows(self.needs)


async def _access_to(place: PlaceId, info: Info) -> Access:
    answer = await info.context.load(
        places.answers_as_activity, Question(place, info.context.reader.user_id)
    )
    return check_access(answer and with_scopes(answer.access, info.context.caller), place.noun)


class MayWatchOrganization(Guard):
    needs = Organization.VIEW

    async def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        place = PlaceId.organization(kwargs["organization_id"])
        return (await _access_to(place, info)).allows(self.needs)


class MayWatchProject(Guard):
    needs = Project.VIEW

    async def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return (await _access_to(PlaceId.project(kwargs["project_id"]), info)).allows(self.needs)


class MayViewOrganization(HoldsAtInput):
    needs = Organization.VIEW


class MayEditOrganization(HoldsAtInput):
    needs = Organization.EDIT


class MayDeleteOrganization(HoldsAtInput):
    needs = Organization.DELETE


class MayManageOrganizationMembers(HoldsAtInput):
    needs = Organization.MANAGE_MEMBERS


class MayCreateProjects(HoldsAtInput):
    needs = Organization.CREATE_PROJECTS


class MayManageBilling(HoldsAtInput):
    needs = Organization.MANAGE_BILLING


class MayViewProject(HoldsAtInput):
    needs = Project.VIEW


class MayAskForAccess(HoldsAtInput):
    needs = f"{Project.VIEW}, or a role model that takes requests for hidden projects"

    async def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        place = kwargs["input"].place
        question = Question(place, info.context.reader.user_id)
        answer = await info.context.load(places.answers_as_activity, question)
        if answer and may_ask_unseen(answer.access):
            return True
        return check_access(answer and answer.access, place.noun).allows(Project.VIEW)


class MayDeleteProject(HoldsAtInput):
    needs = Project.DELETE


class MayTransfer(HoldsAtInput):
    needs = Project.TRANSFER


class MayTransferOwnership(HoldsAtInput):
    needs = Project.TRANSFER_OWNERSHIP


class MayInvite(HoldsAtInput):
    needs = Project.INVITE


class MayManageMembers(HoldsAtInput):
    needs = Project.MANAGE_MEMBERS
