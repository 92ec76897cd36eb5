// An audit entry in words: what happened, and what changed.
import { permissionName } from "../permissions.js";
import { capital, day, roleName, spelled, visibilityName } from "../words.js";

// Every action by subject, for the entries and for the filter. A project's log has fewer.
export function actionsOf({ model, isProject }) {
  const [organization, project] = [model.organizationLabel, model.projectLabel].map(capital);
  const inOrganization = (actions) => (isProject ? {} : actions);
  const groups = [
    ["Members", {
      "member.joined": "Member joined",
      "member.role_changed": "Member role changed",
      "member.removed": "Member removed",
      "member.left": "Member left",
      "member.expired": "Member's role ended",
    }],
    ["Invites", {
      "member.invited": "Member invited",
      "invite.role_changed": "Invite's role changed",
      "invite.resent": "Invite sent again",
      "invite.cancelled": "Invite cancelled",
      "invite.declined": "Invite declined",
      "invite.link_created": "Invite link created",
      "invite.link_role_changed": "Invite link's role changed",
      "invite.link_revoked": "Invite link revoked",
    }],
    ["Access requests", {
      "access_request.created": "Access requested",
      "access_request.approved": "Request approved",
      "access_request.denied": "Request denied",
      "access_request.withdrawn": "Request withdrawn",
      "access_request.closed": "Request closed",
    }],
    model.hasTeams && ["Teams", {
      "project.team_granted": "Team given a role",
      "project.team_removed": "Team's role removed",
      "project.team_expired": "Team's role ended",
      ...inOrganization({
        "organization.team_created": "Team created",
        "organization.team_updated": "Team changed",
        "organization.team_deleted": "Team deleted",
        "organization.team_member_added": "Added to a team",
        "organization.team_member_changed": "Role in a team changed",
        "organization.team_member_removed": "Removed from a team",
      }),
    }],
    [project, {
      "project.created": `${project} created`,
      "project.updated": `${project} changed`,
      ...inOrganization({ "project.deleted": `${project} deleted` }),
      "project.ownership_transferred": "Ownership handed over",
      "project.offered": "Move offered",
      "project.offer_declined": "Move declined",
      "project.offer_withdrawn": "Move withdrawn",
      "project.offer_lapsed": "Move no longer possible",
      "project.moved": `${project} moved`,
    }],
    !isProject && [organization, {
      "organization.created": `${organization} created`,
      "organization.updated": `${organization} changed`,
      "organization.domains_changed": "Email domains changed",
      "organization.join_policy_changed": "Join policy changed",
      "organization.loaded": "Loaded from a file",
      "organization.role_created": "Custom role created",
      "organization.role_updated": "Custom role changed",
      "organization.role_deleted": "Custom role deleted",
      "organization.plan_changed": "Plan changed",
      "billing_link.created": "Billing link created",
      "billing_link.revoked": "Billing link revoked",
    }],
    !isProject && ["Accounts", {
      "member.account_created": "Account created",
      "member.account_updated": "Account changed",
      "member.account_suspended": "Account suspended",
      "member.account_restored": "Account restored",
      "member.account_merged": "Accounts merged",
      "member.account_deleted": "Account deleted",
      "member.notified": "Notification sent",
    }],
    !isProject && ["Directory", {
      "member.directory_user_created": "Added in the directory",
      "member.directory_user_updated": "Changed in the directory",
      "member.directory_user_deleted": "Deleted in the directory",
      "member.directory_address_changed": "Email changed in the directory",
      "member.deactivation_lifted": "Deactivation lifted",
      "organization.directory_token_created": "Directory token created",
      "organization.directory_token_rotated": "Directory token replaced",
      "organization.directory_token_revoked": "Directory token revoked",
      "organization.directory_disconnected": "Directory disconnected",
    }],
  ];
  return groups.filter(Boolean);
}

// The team or the custom role that an entry is about. Your app's events may use these keys otherwise.
const ABOUT = ["team", "customRole"];
export const about = (details) => ABOUT.map((key) => details?.[key]?.name);

const UNSAID = ["id", "becameGuest", "roleModel"];
const isSaid = ([key, given]) =>
  given !== null && !key.endsWith("Id") && !UNSAID.includes(key) && !(ABOUT.includes(key) && given.name);

const keyInWords = (key) => key.replace(/[A-Z]/g, " $&").replaceAll("_", " ").toLowerCase();

// Whatever has no words of its own reads "key: value", and never as JSON.
function plain(given) {
  if (Array.isArray(given)) return given.map(plain).join(", ");
  if (typeof given === "boolean") return given ? "yes" : "no";
  if (typeof given !== "object" || !given) return String(given);
  return Object.entries(given).filter(isSaid).map(labelled).join(", ");
}

const labelled = ([key, given]) =>
  typeof given === "object" && !Array.isArray(given) ? plain(given) : `${keyInWords(key)}: ${plain(given)}`;

export function changeIn({ action, details, projectId }, model) {
  const roles = projectId ? model.projectRoles : model.organizationRoles;
  function value([key, given], values) {
    if (key === "isMaintainer") return given ? "Maintainer" : "Member";
    if (key === "byDomain" && given === true) return "by email domain";
    if (key === "domains" && given.length === 0) return "no domains";
    if (key === "addedPermissions" && Array.isArray(given)) {
      return `adds ${given.map((name) => permissionName(model, String(name))).join(" · ") || "nothing"}`;
    }
    if (key === "fields" && Array.isArray(given)) {
      return `changed: ${given.map((name) => keyInWords(String(name))).join(", ")}`;
    }
    if (typeof given !== "string" || !given) return labelled([key, given]);
    if (key === "role") return values.customRole?.name ?? roleName(roles, given);
    if (key === "baseRole") return `builds on ${roleName(model.projectRoles, given)}`;
    if (key === "visibility") return visibilityName(model, given);
    if (key === "domainJoin") return `joining by domain: ${given.toLowerCase()}`;
    if (key === "expiresAt" && action === "invite.link_created" && values === others) return `link ends ${day(given)}`;
    if (key === "plan") return spelled(given);
    return key === "expiresAt" ? `until ${day(given)}` : given;
  }
  const side = (values) =>
    typeof values === "object"
      ? Object.entries(values ?? {}).filter(isSaid).map((entry) => value(entry, values)).filter(Boolean).join(", ")
      : plain(values ?? "");
  const { before, after, ...others } = details ?? {};
  const way = action === "member.joined" && others.inviteLinkId && "with an invite link";
  return [[...new Set([side(before), side(after)])].filter(Boolean).join(" → "), side(others), way]
    .filter(Boolean)
    .join(", ");
}
