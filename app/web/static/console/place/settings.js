// One plain form: name and visibility, then handing over, leaving and deleting.
import { mutate, useQuery } from "../api.js";
import { VisibilityField } from "../pages/projects.js";
import { go } from "../router.js";
import { Dialog, Field, Form, Opener, Search, say } from "../ui.js";
import { html, useRef, useState } from "../view.js";
import { nameOf, oneOf } from "../words.js";
import { JoinSettings } from "./join-settings.js";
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
    <${Field} label="New owner" name="userId" choices=${[["", "Choose someone"], ...choices]} required hint="You become ${place.model.projectRoles.at(-2)?.name ?? "a member"}. Only the new owner can hand it back." />
  <//>`;
}

function Details({ place }) {
  const [mayEdit, maySet] = [place.can("edit"), place.can("project.settings")];
  const edited = useRef(new Set()).current;
  // Only what was edited here is sent, so that a colleague's change to the rest stands.
  async function save(fields) {
    const changes = Object.fromEntries([...edited].map((name) => [name, fields[name]]));
    await mutate(`${place.kind}Update`, { ...place.input, ...changes });
    edited.clear();
    say("Saved.");
  }
  return html`<${Form} onSubmit=${save} action=${(mayEdit || maySet) && "Save"}>
    <div onInput=${({ target }) => edited.add(target.name)}>
    <${Field} label="Name" name="name" value=${place.name} required disabled=${!mayEdit} />
    ${
      place.isProject
        ? html`<${Field} label="Description" name="description" lines="3" value=${place.description} disabled=${!mayEdit} />
          <${VisibilityField} model=${place.model} value=${place.visibility} disabled=${!maySet} />`
        : html`<${Field} label="ID" value=${place.id} readonly hint="Someone needs this to move ${oneOf(place.model.projectLabel)} here." />`
    }
    </div>
  <//>`;
}

export function Settings({ place, viewer }) {
  const ending = (verb, warning, { kind, id, name } = place) => {
    async function end() {
      const selection = verb === "Leave" ? "remainingRole" : "";
      const { remainingRole } = await mutate(`${kind}${verb}`, { [`${kind}Id`]: id }, selection);
      if (remainingRole) say("You left, but you still have the access that you inherit.");
      else go("#/");
    }
    const dialog = (closing) =>
      html`<${Dialog} title="${verb} ${name}?" action=${verb} danger onSubmit=${end} ...${closing}><p>${warning}</p><//>`;
    return html`<${Opener} label=${verb} tone="warning">${dialog}<//>`;
  };
  const rows = [
    place.can("project.transfer_ownership") && [
      "Make another member the owner",
      html`<${Opener} label="Hand over">${(closing) => html`<${HandOver} ...${{ place, viewer, ...closing }} />`}<//>`,
    ],
    place.can("project.transfer") && [
      `Move this ${place.label} to another ${place.model.organizationLabel}`,
      html`<${Move} place=${place} />`,
    ],
    place.viewerCanLeave && [
      `Leave this ${place.label}`,
      ending("Leave", "To come back, you will need someone to let you in."),
    ],
    // A guest can't open the organization's own page.
    place.organization?.viewerCanLeave &&
      !place.organization.viewerAccess.role && [
        `Stop being a guest of ${place.organization.name}`,
        ending("Leave", "You lose every role that you have there.", {
          ...place.organization,
          kind: "organization",
        }),
      ],
    place.can("delete") && [
      `Delete this ${place.label}`,
      ending("Delete", "Everything in it is deleted too. This can't be undone."),
    ],
  ].filter(Boolean);
  return html`<div class="settings">
    <${Details} place=${place} />
    ${!place.isProject && place.can("manage") && html`<${JoinSettings} place=${place} />`}
    ${
      rows.length > 0 &&
      html`<hr /><ul class="rows">${rows.map(([words, control]) => html`<li key=${words}><span class="grow">${words}</span>${control}</li>`)}</ul>`
    }
  </div>`;
}
