# Written by `make codegen`. Don't edit it.
from datetime import datetime
from typing import Any, Optional

from pydantic import Field

from .base_model import BaseModel
from .enums import DomainJoin, InviteStatus, Visibility


class Account(BaseModel):
    id: str
    external_id: Optional[str] = Field(alias="externalId")
    email: Optional[str]
    name: Optional[str]
    job_title: Optional[str] = Field(alias="jobTitle")
    suspended: bool
    created_at: datetime = Field(alias="createdAt")


class User(BaseModel):
    id: str
    external_id: Optional[str] = Field(alias="externalId")
    name: Optional[str]


class DeactivatedPerson(BaseModel):
    user: "DeactivatedPersonUser"
    email: Optional[str]
    since: datetime


class DeactivatedPersonUser(User):
    pass


class Invite(BaseModel):
    id: str
    email: Optional[str]
    role: str
    status: InviteStatus
    expires_at: datetime = Field(alias="expiresAt")


class InviteLink(BaseModel):
    id: str
    role: str
    expires_at: datetime = Field(alias="expiresAt")
    membership_expires_at: Optional[datetime] = Field(alias="membershipExpiresAt")
    max_uses: Optional[int] = Field(alias="maxUses")
    uses: int
    active: bool


class JoinPolicy(BaseModel):
    domain_join: DomainJoin = Field(alias="domainJoin")
    members_from_domains_only: bool = Field(alias="membersFromDomainsOnly")
    guests_from_domains_only: bool = Field(alias="guestsFromDomainsOnly")


class JoinableOrganization(BaseModel):
    id: str
    name: str


class Organization(BaseModel):
    id: str
    external_id: Optional[str] = Field(alias="externalId")
    name: str
    metadata: Optional[Any]


class OrganizationMember(BaseModel):
    user: "OrganizationMemberUser"
    email: Optional[str]
    role: str
    suspended: bool
    expires_at: Optional[datetime] = Field(alias="expiresAt")


class OrganizationMemberUser(User):
    pass


class Project(BaseModel):
    id: str
    external_id: Optional[str] = Field(alias="externalId")
    name: str
    description: Optional[str]
    visibility: Visibility
    created_at: datetime = Field(alias="createdAt")
    metadata: Optional[Any]


class ProjectMember(BaseModel):
    user: "ProjectMemberUser"
    email: Optional[str]
    role: str
    direct_role: Optional[str] = Field(alias="directRole")
    is_guest: bool = Field(alias="isGuest")
    suspended: bool
    expires_at: Optional[datetime] = Field(alias="expiresAt")


class ProjectMemberUser(User):
    pass


class Team(BaseModel):
    id: str
    external_id: Optional[str] = Field(alias="externalId")
    name: str


class TeamMember(BaseModel):
    user: "TeamMemberUser"
    email: Optional[str]
    is_maintainer: bool = Field(alias="isMaintainer")


class TeamMemberUser(User):
    pass


Account.model_rebuild()
User.model_rebuild()
DeactivatedPerson.model_rebuild()
Invite.model_rebuild()
InviteLink.model_rebuild()
JoinPolicy.model_rebuild()
JoinableOrganization.model_rebuild()
Organization.model_rebuild()
OrganizationMember.model_rebuild()
Project.model_rebuild()
ProjectMember.model_rebuild()
Team.model_rebuild()
TeamMember.model_rebuild()
