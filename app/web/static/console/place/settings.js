// One plain form: name and visibility, then handing over, leaving and deleting.
import { mutate, useQuery } from "../api.js";
import { go } from "../router.js";
import { Dialog, Field, Form, Opener, Search, say } from "../ui.js";
import { html, useState } from "../view.js";
import { nameOf, spelled } from "../words.js";
import { Move } from "./offers.js";

const HEIRS = `query ($id: ID!, $search: String) {
  project(id: $id) { members(first: 200, search: $search) { nodes { directRole email user { id name } } } }
}`;

function HandOver({ place, viewer, onClose }) {
  const [search, setSearch] = useState("");
  const members = useQuery(HEIRS, { id: place.id, search }).data?.project?.members?.nodes ?? [];
  const choices = members
    .filter(({ directRole, user }) => directRole && user.id !== viewer.user.id)
    .map(({ user, email }) => [user.id, nameOf(user, email)]);
  const transfer = (fields) => mutate("projectOwnershipTransfer", { ...place.input, ...fields });
  return html`<${Dialog} title="Hand ${place.name} over?" action="Hand over" danger onSubmit=${transfer} onClose=${onClose}>
    <${Search} label="Search members" onSearch=${setSearch} />
    <${Field} label="New owner" name="userId" choices=${choices} required hint="You keep the next role down." />
  <//>`;
}

function Details({ place }) {
  const [mayEdit, maySet] = [place.can("edit"), place.can("project.settings")];
  async function save(fields) {
    await mutate(`${place.kind}Update`, { ...place.input, ...fields });
    say("Saved.");
  }
  return html`<${Form} onSubmit=${save} action=${(mayEdit || maySet) && "Save"}>
    <${Field} label="Name" name="name" value=${place.name} required disabled=${!mayEdit} />
    ${
      place.isProject
        ? html`<${Field} label="Description" name="description" lines="3" value=${place.description} disabled=${!mayEdit} />
          <${Field} label="Visibility" name="visibility" value=${place.visibility} disabled=${!maySet}
            choices=${place.model.visibilities.map((each) => [each, spelled(each)])} />`
        : html`<${Field} label="Id" value=${place.id} readonly hint="Give it to whoever wants to offer you a ${place.model.projectLabel}." />`
    }
  <//>`;
}

export function Settings({ place, viewer }) {
  const ending = (verb, warning) => {
    async function end() {
      const { remainingRole } = await mutate(
        `${place.kind}${verb}`,
        place.input,
        verb === "Leave" ? "remainingRole" : "",
      );
      if (remainingRole) say("You still have access here, from another source.");
      else go("#/");
    }
    const dialog = (closing) =>
      html`<${Dialog} title="${verb} ${place.name}?" action=${verb} danger onSubmit=${end} ...${closing}><p>${warning}</p><//>`;
    return html`<${Opener} label=${verb} tone="warning">${dialog}<//>`;
  };
  const rows = [
    place.can("project.transfer_ownership") && [
      "Hand it to another member",
      html`<${Opener} label="Hand over">${(closing) => html`<${HandOver} ...${{ place, viewer, ...closing }} />`}<//>`,
    ],
    place.can("project.transfer") && [
      `Move it to another ${place.model.organizationLabel}`,
      html`<${Move} place=${place} />`,
    ],
    place.viewerCanLeave && [
      `Leave this ${place.label}`,
      ending("Leave", "To come back, you will need someone to let you in."),
    ],
    place.can("delete") && [
      `Delete this ${place.label}`,
      ending("Delete", "All that it holds goes with it. This can't be undone."),
    ],
  ].filter(Boolean);
  return html`<div class="settings">
    <${Details} place=${place} />
    ${
      rows.length > 0 &&
      html`<hr /><ul class="rows">${rows.map(([words, control]) => html`<li key=${words}><span class="grow">${words}</span>${control}</li>`)}</ul>`
    }
  </div>`;
}
