// @ts-check
// The links with which anyone who is signed in can join an organization or a project.
import { mutate } from "../api.js";
import { List, PAGE, page, useList } from "../lists.js";
import { EndDate, RoleField } from "../role-field.js";
import { HELD, heldName } from "../roles.js";
import { Copyable, SecretDialog } from "../secret-dialog.js";
import { Badge, Dialog, Field, Opener, say } from "../ui.js";
import { html } from "../view.js";
import { count, day, endOfDay, nameOf, roleChoices } from "../words.js";

/**
 * @import { Closing, Place } from "./types.js"
 * @typedef {{
 *   id: string, createdAt: string, expiresAt: string, membershipExpiresAt: ?string, createdBy: ?object,
 *   uses: number, maxUses: ?number, active: boolean, viewerCanRevoke: boolean,
 * }} Link
 */

/** @param {Place} place */
const query = ({ kind }) => `query ($id: ID!, $after: String) {
  parent: ${kind}(id: $id) { list: inviteLinks(${PAGE}) ${page(`
    id ${HELD} createdAt expiresAt membershipExpiresAt uses maxUses active viewerCanRevoke createdBy { id name }`)} }
}`;

/**
 * A link never gives an organization's highest role.
 * @param {Place} place
 */
const rolesFor = ({ isProject, roles, viewerAccess }) =>
  viewerAccess.invitableRoles.filter((key) => isProject || key !== roles.at(-1)?.key);

/** @param {Closing & { place: Place }} props */
function NewLink({ place, onClose }) {
  /** @param {Record<string, string>} fields */
  async function create({ role, until, ends, uses }) {
    const terms = {
      role,
      expiresAt: ends ? endOfDay(ends) : null,
      membershipExpiresAt: until ? endOfDay(until) : null,
      maxUses: uses ? Number(uses) : null,
    };
    const made = await mutate("inviteLinkCreate", { resourceId: place.id, ...terms }, "url inviteLink { expiresAt }");
    return html`<p>Copy it now: it can't be shown again. Anyone who has it can join until ${day(made.inviteLink.expiresAt)}.</p>
      <${Copyable} label="Invite link" value=${made.url} />`;
  }
  return html`<${SecretDialog} title="New link to ${place.name}" action="Create link" issue=${create} onClose=${onClose}>
    <div class="pair">
      <${EndDate} label="Link ends (optional)" name="ends" hint="Within a year. If empty, it lasts as long as an invite." />
      <${Field} label="Uses (optional)" name="uses" type="number" min="1" max="1000000000" hint="If empty, any number of people." />
    </div>
    <${RoleField} model=${place.model} roles=${place.roles} choices=${roleChoices(place.roles, rolesFor(place))}
      beside=${html`<${EndDate} label="Role ends (optional)" />`} />
  <//>`;
}

/** @param {Link} link */
function stateOf({ active, uses, maxUses, expiresAt }) {
  if (active) return "Active";
  if (uses === maxUses) return "Used up";
  return new Date(expiresAt) <= new Date() ? "Expired" : "Revoked";
}

/** @param {{ place: Place, link: Link }} props */
function Row({ place, link }) {
  const role = heldName(place.roles, link);
  async function revoke() {
    await mutate("inviteLinkRevoke", { inviteLinkId: link.id });
    say("The link was revoked.");
  }
  /** @param {Closing} closing */
  const revoking = (closing) =>
    html`<${Dialog} title="Revoke this link?" action="Revoke" back="Keep" danger onSubmit=${revoke} ...${closing}>
      <p>Nobody else can join as <bdi>${role}</bdi> with it. Those who have used it keep their roles.</p>
    <//>`;
  const facts = [
    link.maxUses ? `${link.uses.toLocaleString()} of ${count(link.maxUses, "use")}` : count(link.uses, "use"),
    link.active && `Works until ${day(link.expiresAt)}`,
    `Made ${link.createdBy ? `by ${nameOf(link.createdBy)} ` : ""}on ${day(link.createdAt)}`,
  ];
  return html`<li>
    <div class="grow">
      <bdi class="name">${role}</bdi>${link.membershipExpiresAt && ` until ${day(link.membershipExpiresAt)}`}
      <div class="quiet">${facts.filter(Boolean).join(" · ")}</div>
    </div>
    <${Badge} tone=${link.active ? "good" : ""}>${stateOf(link)}<//>
    ${link.viewerCanRevoke && html`<${Opener} label="Revoke" name="Revoke the link for ${role}" tone="small">${revoking}<//>`}
  </li>`;
}

/** @param {{ place: Place }} props */
export function InviteLinks({ place }) {
  const list = useList(query(place), { id: place.id });
  /** @param {Closing} closing */
  const creating = (closing) => html`<${NewLink} place=${place} ...${closing} />`;
  /** @param {Link} link */
  const row = (link) => html`<${Row} key=${link.id} ...${{ place, link }} />`;
  return html`<section class="below" aria-label="Invite links">
    <div class="bar">
      <h2>Invite links</h2>
      ${rolesFor(place).length > 0 && html`<${Opener} label="New link">${creating}<//>`}
    </div>
    <${List} list=${list} empty="There are no links yet. Anyone who has one can sign in and join.">
      <ul class="rows">${list.nodes.map(row)}</ul>
    <//>
  </section>`;
}
