// The members of an organization or a project: the list, its filters, and what can be done to them.
import { session } from "../api.js";
import { Filter, useDaysAgo, useFilters, withFilters } from "../filters.js";
import { IS_EMBEDDED, onServer } from "../host.js";
import { List, PAGE, Toolbar, page, useList, useSelection } from "../lists.js";
import { MoreMenu } from "../menu.js";
import { HELD } from "../roles.js";
import { linkTo } from "../router.js";
import { Badge, Person, Search, attempt, isPhone } from "../ui.js";
import { html, useEffect, useState } from "../view.js";
import { count, day, detailOf, lately, time } from "../words.js";
import { DirectoryMark } from "./directory.js";
import { MakeGuestDialog } from "./guest-dialogs.js";
import { ImportDialog } from "./import-dialog.js";
import { InviteDialog } from "./invite-dialog.js";
import { ByTeamDialog, RemoveDialog, RoleDialog, nameIn } from "./member-dialogs.js";
import { AddTeamDialog } from "./project-teams.js";
import { RoleSelect } from "./role-select.js";
import { Sources, isOnlyByTeam } from "./sources.js";

const query = ({ kind, isProject }) => `query (
  $id: ID!, $after: String, $search: String, $role: String, $since: DateTime
) {
  parent: ${kind}(id: $id) { list: members(${PAGE}, search: $search, role: $role, inactiveSince: $since) ${page(`
    id user { id name jobTitle } email role suspended addedAt expiresAt lastActiveAt
    viewerAssignableRoles viewerCanRemove
    ${isProject ? `${HELD} isGuest sources { kind ${HELD} effective team { id name } }` : "welcomeDelivery managedByDirectory"}`)} }
}`;

const WELCOME_TROUBLE = { FAILED: "Welcome mail bounced", NOT_SENT: "Welcome mail not sent" };
const INACTIVE = [30, 90, 180, 365].map((days) => [String(days), `Inactive for ${days} days`]);

async function download({ kind, id, name }) {
  const response = await session.send((headers) => fetch(onServer(`api/${kind}s/${id}/members.csv`), { headers }));
  if (!response.ok) throw new Error((await response.json()).error.message);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: `${name} members.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function actionsFor(place, member, open) {
  const opening = (label, Dialog, tone) => ({ label, tone, onChoose: () => open({ Dialog, members: [member] }) });
  const log = withFilters(linkTo(place.kind, place.id, "audit"), { subject: member.user.id });
  return [
    member.viewerAssignableRoles.length > 0 && opening("Change role or end date", RoleDialog),
    place.can("audit") && !IS_EMBEDDED && { label: "View history", href: log },
    member.viewerCanRemove && !place.isProject && place.model.hasGuests && opening("Make guest", MakeGuestDialog),
    member.viewerCanRemove && opening("Remove", RemoveDialog, "warning"),
    place.can("manage") && isOnlyByTeam(member) && opening("How to remove", ByTeamDialog),
  ];
}

function Row({ place, member, viewer, selection, open }) {
  const { lastActiveAt: active, welcomeDelivery } = member;
  const [name, isShort] = [nameIn(member), isPhone.use()];
  const choose = (role) => open({ Dialog: RoleDialog, members: [member], role });
  return html`<tr class=${selection.hasFailed(member) ? "failed" : ""}>
    ${place.can("manage") && html`<td class="tick">${selection.box(member, name)}</td>`}
    <th scope="row">
      <${Person} name=${name} detail=${detailOf(member.user, member.email, { isShort })}>
        ${member.user.id === viewer.user.id && html`<${Badge}>You<//>`}
        <${DirectoryMark} of=${member} />
        ${member.isGuest && html`<${Badge} tone="waiting">Guest<//>`}
        ${member.suspended && html`<${Badge} tone="waiting">Suspended<//>`}
        ${welcomeDelivery in WELCOME_TROUBLE && html`<${Badge} tone="bad">${WELCOME_TROUBLE[welcomeDelivery]}<//>`}
      <//>
      ${selection.reason(member)}
    </th>
    <td class="role"><${RoleSelect} place=${place} held=${member} name=${name} onChoose=${choose} /></td>
    ${place.isProject && html`<td class="note source"><${Sources} place=${place} member=${member} /></td>`}
    <td class="note date" data-label=${place.isProject ? "· since" : "Added"}>${day(member.addedAt)}</td>
    ${place.can("manage") && html`<td class="note date ${place.isProject ? "wide-only" : ""}" data-label="· Last active:" title=${active && time(active)}>${active ? lately(active) : "Never"}</td>`}
    <td class="end"><${MoreMenu} label="Actions for ${name}" items=${actionsFor(place, member, open)} /></td>
  </tr>`;
}

// On a phone, all but Invite are folded into a menu.
function Buttons({ place, open }) {
  const opening = (label, Dialog) => ({ label, onChoose: () => open({ Dialog }) });
  const items = [
    { label: "Export", onChoose: attempt(() => download(place)) },
    place.mayInvite && opening("Import", ImportDialog),
    place.viewerCanManageTeams && opening("Add team", AddTeamDialog),
  ].filter(Boolean);
  return html`<div class="controls">
    ${
      isPhone.use()
        ? html`<${MoreMenu} label="More actions" tone="square" items=${items} />`
        : items.map(({ label, onChoose }) => html`<button key=${label} onClick=${onChoose}>${label}</button>`)
    }
    ${place.mayInvite && html`<button class="primary" onClick=${() => open({ Dialog: InviteDialog })}>Invite</button>`}
  </div>`;
}

export function Members({ place, viewer }) {
  const [filters, filter] = useFilters();
  const [asking, open] = useState(null);
  const roles = place.model[`${place.kind}Roles`].map(({ key, name }) => [key, name]);
  const role = roles.find(([key]) => key === filters.role)?.[0];
  const since = useDaysAgo(place.can("manage") && filters.inactive);
  const list = useList(query(place), { id: place.id, search: filters.search, role, since });
  const selection = useSelection(list.nodes);
  // Else someone who was ticked before would be changed or removed unseen with the rest.
  useEffect(selection.clear, [role, since]);
  const forChosen = (Dialog) => () => open({ Dialog, members: selection.chosen });
  return html`<div class="bar filtering">
      <${Search} label="Search members" value=${filters.search} onSearch=${(search) => filter({ search })} />
      <div class="filters">
        <${Filter} label="Filter by role" any="All roles" value=${role} choices=${roles} onChoose=${(role) => filter({ role })} />
        ${
          place.can("manage") &&
          html`<${Filter} label="Filter by activity" any="Any activity" value=${filters.inactive} choices=${INACTIVE}
            onChoose=${(inactive) => filter({ inactive })} />`
        }
      </div>
      <${Buttons} place=${place} open=${open} />
    </div>
    <${List} list=${list} empty="No members match your search or filters.">
      <table class="people">
        <thead>
          <tr>
            ${place.can("manage") && html`<td class="tick">${selection.boxForAll()}</td>`}
            <th scope="col">${count(list.total ?? 0, "member")}</th>
            <th scope="col" class="role">Role</th>
            ${place.isProject && html`<th scope="col">Access</th>`}
            <th scope="col">Added</th>
            ${place.can("manage") && html`<th scope="col">Last active</th>`}
            <td />
          </tr>
        </thead>
        <tbody>
          ${list.nodes.map((member) => html`<${Row} key=${member.id} ...${{ place, member, viewer, selection, open }} />`)}
        </tbody>
      </table>
    <//>
    <${Toolbar} selection=${selection}>
      <button onClick=${forChosen(RoleDialog)}>Change role</button>
      <button class="warning" onClick=${forChosen(RemoveDialog)}>Remove</button>
    <//>
    ${asking && html`<${asking.Dialog} ...${{ ...asking, place, viewer, selection }} onClose=${() => open(null)} />`}`;
}
