// One team's page: its name, its members, and the projects on which it has a role.
import { mutate, useQuery } from "../api.js";
import { List, PAGE, page, useList } from "../lists.js";
import { HELD, heldName } from "../roles.js";
import { go, linkTo } from "../router.js";
import { Badge, Dialog, Empty, Field, Loaded, Opener, say } from "../ui.js";
import { html, useEffect, useRef } from "../view.js";
import { capital, day, plural } from "../words.js";
import { DirectoryMark } from "./directory.js";
import { TeamMembers } from "./team-members.js";

const TEAM = `query ($id: ID!) { team(id: $id) {
  id name managedByDirectory organization { id } members(first: 1) { totalCount }
  viewerCanManage viewerCanChangeMembers viewerCanAddMembers viewerCanLeave
} }`;
const PROJECTS = `query ($id: ID!, $after: String) { parent: team(id: $id) {
  list: projects(${PAGE}) ${page(`${HELD} expiresAt project { id name }`)}
} }`;

function TeamProjects({ place, team }) {
  const list = useList(PROJECTS, { id: team.id });
  const { projectLabel: label, projectRoles } = place.model;
  const row = (held) =>
    html`<li key=${held.project.id}>
      <a class="name grow" href=${linkTo("project", held.project.id)}><bdi>${held.project.name}</bdi></a>
      ${held.expiresAt && html`<span class="quiet">Until ${day(held.expiresAt)}</span>`}
      <${Badge}>${heldName(projectRoles, held)}<//>
    </li>`;
  return html`<section class="below">
    <h3>${capital(plural(label))}</h3>
    <${List} list=${list} empty="It has no role on any ${label} that you can see. To give it one, open the ${label} and press Add team.">
      <ul class="rows">${list.nodes.map(row)}</ul>
    <//>
  </section>`;
}

function Heading({ place, team }) {
  const heading = useRef();
  useEffect(() => heading.current.focus({ preventScroll: true }), []);
  const rename = ({ name }) => mutate("teamUpdate", { teamId: team.id, name });
  async function erase() {
    await mutate("teamDelete", { teamId: team.id });
    say(`${team.name} was deleted.`);
    go(linkTo("organization", place.id, "teams"), { replace: true });
  }
  async function leave() {
    await mutate("teamLeave", { teamId: team.id });
    say(`You left ${team.name}.`);
  }
  const leaving = (closing) =>
    html`<${Dialog} title="Leave ${team.name}?" action="Leave" danger onSubmit=${leave} ...${closing}>
      <p>You stay in ${place.name}, and lose the roles that you have through this team.</p>
    <//>`;
  const renaming = (closing) =>
    html`<${Dialog} title="Rename ${team.name}" action="Rename" onSubmit=${rename} ...${closing}>
      <${Field} label="Name" name="name" value=${team.name} required />
    <//>`;
  const deleting = (closing) =>
    html`<${Dialog} title="Delete ${team.name}?" action="Delete" danger onSubmit=${erase} ...${closing}>
      <p>Its members stay in ${place.name}, and lose the roles that they have through this team. This can't be undone.</p>
    <//>`;
  return html`<div class="bar">
    <h2 class="subject" ref=${heading} tabindex="-1"><bdi>${team.name}</bdi></h2>
    <${DirectoryMark} of=${team} />
    ${team.viewerCanLeave && html`<${Opener} label="Leave">${leaving}<//>`}
    ${
      team.viewerCanManage &&
      html`<${Opener} label="Rename">${renaming}<//><${Opener} label="Delete team" tone="warning">${deleting}<//>`
    }
  </div>`;
}

export function Team({ id, place, viewer }) {
  const show = ({ team }) =>
    team?.organization?.id === place.id
      ? html`<${Heading} place=${place} team=${team} />
          ${team.managedByDirectory && html`<p class="quiet">Its name and members are changed in your company's directory.</p>`}
          ${
            team.members
              ? html`<${TeamMembers} ...${{ place, team, viewer }} />`
              : html`<p class="quiet">You can't see who is in this team.</p>`
          }
          <${TeamProjects} place=${place} team=${team} />`
      : html`<${Empty}>This team doesn't exist, or no longer does.<//>`;
  return html`<a class="back" href=${linkTo("organization", place.id, "teams")}><span aria-hidden="true">← </span>All teams</a>
    <${Loaded} query=${useQuery(TEAM, { id })}>${show}<//>`;
}
