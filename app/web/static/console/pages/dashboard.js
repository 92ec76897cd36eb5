// The viewer's invites, organizations and projects, and their newest notifications.
import { mutate, useQuery } from "../api.js";
import { List, PAGE, page, useList } from "../lists.js";
import { LABELS } from "../roles.js";
import { go, linkTo } from "../router.js";
import { Avatar, Badge, Dialog, Field, Opener, Title, attempt } from "../ui.js";
import { html, useState } from "../view.js";
import { capital, labelsOf, oneOf, plural, roleName } from "../words.js";
import { Notifications } from "./inbox.js";
import { accept } from "./invite.js";
import { Joinable } from "./join.js";
import { NewProject, Projects } from "./projects.js";

const MODELS = `{ roleModels { key name description ${LABELS} } }`;
const INVITES = `query ($after: String) { parent: viewer {
  list: invites(${PAGE}) ${page("id roleName organizationName projectName invitedBy { name } invitedByEmail")}
} }`;
const ORGANIZATIONS = `query ($after: String) { parent: viewer {
  list: organizations(${PAGE}) ${page(`
    id name viewerAccess { role permissions }
    roleModel { ${LABELS} visibilities organizationRoles { key name } }`)}
} }`;
const AS_GUEST = `query ($after: String) { parent: viewer {
  list: guestOrganizations(${PAGE}) ${page(`id name roleModel { ${LABELS} }`)}
} }`;

const invitedYou = (sender) => (sender ? `${sender} invited you` : "You are invited");

function Invites() {
  const list = useList(INVITES);
  const row = (invite) =>
    html`<li key=${invite.id}>
      <div class="grow">
        <span class="name">${invite.projectName ?? invite.organizationName}</span>
        <div class="quiet">${invitedYou(invite.invitedBy?.name ?? invite.invitedByEmail)} as ${invite.roleName}</div>
      </div>
      <div class="controls">
        <button onClick=${attempt(() => mutate("inviteDecline", { inviteId: invite.id }))}>Decline</button>
        <button class="primary" onClick=${attempt(() => accept({ inviteId: invite.id }))}>Accept</button>
      </div>
    </li>`;
  return (
    list.nodes.length > 0 &&
    html`<section class="card highlighted">
      <h2>Invites for you</h2>
      <${List} list=${list}><ul class="rows">${list.nodes.map(row)}</ul><//>
    </section>`
  );
}

function NewOrganization({ models, label, ...closing }) {
  const [key, choose] = useState();
  async function create(fields) {
    const { organizationId } = await mutate("organizationCreate", fields, "organizationId");
    go(linkTo("organization", organizationId));
  }
  return html`<${Dialog} title=${label} action="Create" onSubmit=${create} ...${closing}>
    <${Field} label="Name" name="name" required />
    ${
      models.length > 1 &&
      html`<${Field} label="Role model" name="roleModel" onChange=${({ target }) => choose(target.value)}
        choices=${models.map((model) => [model.key, model.name])}
        hint="${(models.find((model) => model.key === key) ?? models[0]).description} This decides which roles there are, and can't be changed later." />`
    }
  <//>`;
}

export function Dashboard({ viewer }) {
  const organizations = useList(ORGANIZATIONS);
  const asGuest = useList(AS_GUEST);
  const models = useQuery(MODELS).data?.roleModels ?? [];
  const [label, projectLabel] = labelsOf([...organizations.nodes, ...asGuest.nodes], models);
  const creating = `New ${labelsOf([], models)[0]}`;
  // A guest can't open the organization's own page.
  const guestRow = ({ id, name }) =>
    html`<li key=${id}><${Avatar} name=${name} isSquare /><bdi class="name grow">${name}</bdi><${Badge} tone="waiting">Guest<//></li>`;
  const row = ({ id, name, roleModel, viewerAccess }) =>
    html`<li key=${id}>
      <${Avatar} name=${name} isSquare />
      <a class="name grow" href=${linkTo("organization", id)}>${name}</a>
      <${Badge}>${roleName(roleModel.organizationRoles, viewerAccess.role)}<//>
    </li>`;
  const mayCreate = (each) => each.viewerAccess.permissions.includes("org.projects.create");
  return html`<${Title}>Your work<//>
    ${
      !viewer.user.name &&
      html`<p class="notice"><span>Help your colleagues recognize you. <a href="#/account">Add your name</a></span></p>`
    }
    <${Invites} />
    <${Joinable} />
    <div class="columns">
      <section class="card">
        <h2>${capital(plural(projectLabel))}</h2>
        <${Projects} label=${projectLabel}><${NewProject} organizations=${organizations.nodes.filter(mayCreate)} /><//>
      </section>
      <div>
        <section class="card">
          <div class="bar">
            <h2>${capital(plural(label))}</h2>
            ${
              viewer.canCreateOrganization &&
              html`<${Opener} label="New" name=${creating}>${(closing) => html`<${NewOrganization} models=${models} label=${creating} ...${closing} />`}<//>`
            }
          </div>
          ${
            (organizations.nodes.length > 0 || asGuest.nodes.length === 0) &&
            html`<${List} list=${organizations} empty="You are not in ${oneOf(label)} yet.">
              <ul class="rows">${organizations.nodes.map(row)}</ul>
            <//>`
          }
          ${asGuest.nodes.length > 0 && html`<${List} list=${asGuest}><ul class="rows">${asGuest.nodes.map(guestRow)}</ul><//>`}
        </section>
        <section class="card">
          <div class="bar"><h2>Unread</h2><a href="#/inbox">Open the inbox</a></div>
          <${Notifications} unreadOnly />
        </section>
      </div>
    </div>`;
}
