// Those on an organization's projects who are not its members, and the invites to its projects.
import { useFilters } from "../filters.js";
import { List, PAGE, page, useList, useSelection } from "../lists.js";
import { HELD, heldName } from "../roles.js";
import { linkTo } from "../router.js";
import { Badge, Opener, Person, Search } from "../ui.js";
import { html } from "../view.js";
import { capital, count, day, detailOf, nameOf, plural } from "../words.js";
import { InviteDialog } from "./invite-dialog.js";
import { Invites } from "./invites.js";
import { RemoveDialog } from "./member-dialogs.js";

const GUESTS = `query ($id: ID!, $after: String, $search: String) {
  parent: organization(id: $id) { list: guestMembers(${PAGE}, search: $search) ${page(`
    user { id name jobTitle } email suspended projects { ${HELD} expiresAt project { id name } }`)} }
}`;

function Row({ place, guest, selection }) {
  const { user, email } = guest;
  const members = [{ id: user.id, user, email }];
  const confirm = (closing) =>
    html`<${RemoveDialog} ...${{ place, members, selection, ...closing }} />`;
  const held = ({ project, expiresAt, ...role }) =>
    html`<div key=${project.id}>
      <a href=${linkTo("project", project.id)}><bdi>${project.name}</bdi></a>${" "}
      <span class="quiet">${heldName(place.model.projectRoles, role)}${expiresAt && `, until ${day(expiresAt)}`}</span>
    </div>`;
  return html`<tr>
    <th scope="row">
      <${Person} name=${nameOf(user, email)} detail=${detailOf(user, email)}>
        ${guest.suspended && html`<${Badge} tone="waiting">Suspended<//>`}
      <//>
      ${selection.reason(user)}
    </th>
    <td>${guest.projects.length ? guest.projects.map(held) : html`<span class="quiet">None that you can see</span>`}</td>
    <td class="end">${place.can("manage") && html`<${Opener} label="Remove" name="Remove ${nameOf(user, email)}" tone="small">${confirm}<//>`}</td>
  </tr>`;
}

export function Guests({ place }) {
  const [{ search }, filter] = useFilters();
  const list = useList(GUESTS, { id: place.id, search });
  const selection = useSelection(list.nodes.map(({ user }) => user));
  const invite = (closing) => html`<${InviteDialog} place=${place} asGuest ...${closing} />`;
  const none = `No guests yet. A guest works on chosen ${plural(place.model.projectLabel)} without joining the ${place.label}.`;
  return html`<div class="bar">
      <${Search} label="Search guests" value=${search} onSearch=${(search) => filter({ search })} />
      ${place.mayInvite && html`<${Opener} label="Invite a guest" tone="primary">${invite}<//>`}
    </div>
    <${List} list=${list} empty=${search ? "No guests match your search." : none}>
      <table>
        <thead>
          <tr>
            <th scope="col">${count(list.total ?? 0, "guest")}</th>
            <th scope="col">${capital(plural(place.model.projectLabel))} and roles</th>
            <td />
          </tr>
        </thead>
        <tbody>
          ${list.nodes.map((guest) => html`<${Row} key=${guest.user.id} ...${{ place, guest, selection }} />`)}
        </tbody>
      </table>
    <//>
    ${place.can("invite") && html`<section class="below"><${Invites} place=${place} toProjects /></section>`}`;
}
