// The page of an organization or a project: its heading, and the tabs that the viewer may open.
import { useQuery } from "../api.js";
import { useLive } from "../live.js";
import { NewProject, Projects, REQUESTING, RequestAccess } from "../pages/projects.js";
import { CUSTOM, HELD, LABELS, PROJECT_ROLES, asRoles, heldName, withCustom } from "../roles.js";
import { linkTo } from "../router.js";
import { Badge, Empty, Loaded, Title } from "../ui.js";
import { html, useLayoutEffect, useRef } from "../view.js";
import { openPlace } from "../whereabouts.js";
import { capital, plural, visibilityName } from "../words.js";
import { Audit } from "./audit.js";
import { BillingTab } from "./billing.js";
import { CustomRoles } from "./custom-roles.js";
import { DirectoryState } from "./directory.js";
import { Guests } from "./guests.js";
import { InviteLinks } from "./invite-links.js";
import { Invites } from "./invites.js";
import { Members } from "./members.js";
import { IncomingOffers } from "./offers.js";
import { ProjectTeams } from "./project-teams.js";
import { Requests } from "./requests.js";
import { Settings } from "./settings.js";
import { Teams } from "./teams.js";

const MODEL = `roleModel {
  ${LABELS} visibilities requestedRole hasGuests hasTeams
  organizationRoles { key name permissions projectRole } ${PROJECT_ROLES}
}`;
const COMMON = `id name viewerCanLeave viewerAccess { ${HELD} permissions grantableRoles invitableRoles }
  invites(status: [PENDING]) { totalCount }`;
const QUERIES = {
  organization: `query ($id: ID!) { place: organization(id: $id) {
    ${COMMON} ${MODEL} viewerCanCreateTeams
  } }`,
  project: `query ($id: ID!) { place: project(id: $id) {
    ${COMMON} ${REQUESTING} description visibility seats { used limit }
    viewerCanManageTeams grantableCustomRoles ${CUSTOM}
    accessRequests(status: [PENDING]) { totalCount }
    organization { id name viewerCanLeave viewerAccess { role permissions } ${MODEL} }
  } }`,
};

// What the two kinds of place call the same things.
const PERMISSIONS = {
  project: {
    list: "members.view",
    invite: "members.invite",
    manage: "members.manage",
    audit: "members.manage",
    edit: "project.edit",
    delete: "project.delete",
  },
  organization: {
    list: "org.members.view",
    invite: "org.members.manage",
    manage: "org.members.manage",
    audit: "org.audit.view",
    edit: "org.edit",
    delete: "org.delete",
  },
};

function describe(kind, found) {
  const model = (found.organization ?? found).roleModel;
  const { viewerAccess: access, grantableCustomRoles: custom } = found;
  return {
    ...found,
    viewerAccess: {
      ...access,
      grantableRoles: withCustom(access.grantableRoles, custom),
      invitableRoles: withCustom(access.invitableRoles, custom),
    },
    kind,
    model,
    isProject: kind === "project",
    label: model[`${kind}Label`],
    roles: [...model[`${kind}Roles`], ...asRoles(custom)],
    input: { [`${kind}Id`]: found.id },
    mayInvite: access.invitableRoles.length > 0, // Unlike `can`, it follows a limited session.
    can: (what) => found.viewerAccess.permissions.includes(PERMISSIONS[kind][what] ?? what),
  };
}

const ProjectsTab = ({ place }) =>
  html`<${Projects} organizationId=${place.id} label=${place.model.projectLabel}>
      <${NewProject} organizations=${place.can("org.projects.create") ? [place] : []} />
    <//>
    ${place.can("org.projects.create") && html`<${IncomingOffers} place=${place} />`}`;

const InvitesTab = ({ place }) => html`<${Invites} place=${place} /><${InviteLinks} place=${place} />`;

function tabsOf(place) {
  const { can, isProject, model } = place;
  return [
    can("list") && ["members", "Members", Members],
    !isProject && can("list") && model.hasGuests && ["guests", "Guests", Guests],
    !isProject && ["projects", capital(plural(model.projectLabel)), ProjectsTab],
    can("org.view") && model.hasTeams && ["teams", "Teams", Teams],
    can("org.view") && ["roles", "Roles", CustomRoles],
    can("invite") && ["invites", "Invites", InvitesTab, place.invites?.totalCount],
    isProject &&
      can("manage") && ["requests", "Requests", Requests, place.accessRequests?.totalCount],
    can("audit") && ["audit", "Audit log", Audit],
    can("org.billing.view") && ["billing", "Billing", BillingTab],
    ["settings", "Settings", Settings],
  ].filter(Boolean);
}

const opensOrganization = ({ organization }) =>
  organization?.viewerAccess.permissions.includes("org.view");

function Heading({ place }) {
  const { organization, seats } = place;
  return html`<div class="heading">
    <div class="grow">
      <p class="quiet above-title wide-only">
        ${
          opensOrganization(place)
            ? html`<a href=${linkTo("organization", organization.id)}>${organization.name}</a>`
            : (organization?.name ?? capital(place.label))
        }
      </p>
      <${Title}>${place.name}<//>
      ${place.description && html`<p class="description">${place.description}</p>`}
    </div>
    <div class="facts">
      ${place.isProject && html`<${RequestAccess} project=${place} model=${place.model} />`}
      ${seats && html`<${Badge}>Seats used: ${seats.used}${seats.limit && ` of ${seats.limit}`}<//>`}
      ${place.visibility && html`<${Badge}>${visibilityName(place.model, place.visibility)}<//>`}
      <${Badge} tone="own">Your role: ${heldName(place.roles, place.viewerAccess)}<//>
    </div>
  </div>`;
}

function Watch({ kind, id }) {
  useLive(`subscription ($id: ID!) { ${kind}Changed(${kind}Id: $id) { action } }`, { id });
  return null;
}

// On a phone they scroll sideways, and the current one is brought to the middle.
function Tabs({ place, tabs, current }) {
  const strip = useRef();
  useLayoutEffect(() => {
    const { offsetLeft, offsetWidth } = strip.current.querySelector("[aria-current]");
    strip.current.scrollLeft = offsetLeft - (strip.current.clientWidth - offsetWidth) / 2;
  }, [current]);
  const link = ([name, label, , waiting]) =>
    html`<a key=${name} href=${linkTo(place.kind, place.id, name)} aria-current=${name === current ? "page" : undefined}>
      ${label} ${waiting > 0 && html`<${Badge}>${waiting}<//>`}
    </a>`;
  return html`<nav class="tabs" aria-label="Sections" ref=${strip}>${tabs.map(link)}</nav>`;
}

// `only` names the tabs that an element shows.
function Found({ place, tab, viewer, only }) {
  const { kind, id } = place;
  // A project's teams and custom roles are its organization's, and are renamed there.
  const seesTeams = opensOrganization(place);
  const tabs = tabsOf(place).filter(([name]) => only?.includes(name) ?? true);
  const [current, , Tab] = tabs.find(([name]) => name === tab) ?? tabs[0] ?? [];
  const showsDirectory =
    !place.isProject && place.can("manage") && ["members", "teams"].includes(current);
  useLayoutEffect(() => openPlace.set(place));
  useLayoutEffect(() => () => openPlace.get()?.id === id && openPlace.set(null), []);
  if (!Tab) return html`<${Heading} place=${place} /><${Empty}>Your role doesn't allow you to see the members.<//>`;
  return html`<${Watch} kind=${kind} id=${id} />
    ${seesTeams && html`<${Watch} kind="organization" id=${place.organization.id} />`}
    <${Heading} place=${place} />
    <${Tabs} ...${{ place, tabs, current }} />
    ${seesTeams && place.model.hasTeams && current === "members" && html`<${ProjectTeams} place=${place} />`}
    ${showsDirectory && html`<${DirectoryState} place=${place} />`}
    <section class="card"><${Tab} place=${place} viewer=${viewer} /></section>`;
}

export function Place({ kind, id, ...rest }) {
  const show = ({ place }) =>
    place
      ? html`<${Found} place=${describe(kind, place)} ...${rest} />`
      : html`<section class="card narrow">
          <${Title}>Nothing to see here<//>
          <p>This doesn't exist, or you don't have access to it.</p>
          <a href="#/">Back to your work</a>
        </section>`;
  return html`<${Loaded} query=${useQuery(QUERIES[kind], { id: id ?? "" })}>${show}<//>`;
}
