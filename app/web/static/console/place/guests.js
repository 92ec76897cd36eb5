// Those on an organization's projects who are not its members.
import { List, PAGE, page, useList, useSelection } from "../lists.js";
import { Opener, Person } from "../ui.js";
import { html } from "../view.js";
import { nameOf } from "../words.js";
import { RemoveDialog } from "./members.js";

const GUESTS = `query ($id: ID!, $after: String) {
  parent: organization(id: $id) { list: guests(${PAGE}) ${page("id name jobTitle")} }
}`;

export function Guests({ place }) {
  const list = useList(GUESTS, { id: place.id });
  const selection = useSelection(list.nodes);
  function row(user) {
    const members = [{ id: user.id, user }];
    const confirm = (closing) =>
      html`<${RemoveDialog} ...${{ place, members, selection, ...closing }} />`;
    return html`<li key=${user.id}>
      <div class="grow"><${Person} name=${nameOf(user)} detail=${user.jobTitle} />${selection.reason(user)}</div>
      ${place.can("manage") && html`<${Opener} label="Remove" tone="plain">${confirm}<//>`}
    </li>`;
  }
  return html`<${List} list=${list} empty="Nobody from outside has a role here.">
    <ul class="rows">${list.nodes.map(row)}</ul>
  <//>`;
}
