// Inviting people by address, or on a project by picking them from the organization.
import { mutate, useQuery } from "../api.js";
import { RESULTS } from "../lists.js";
import { Dialog, Field, STAY, Search, say } from "../ui.js";
import { html, useState } from "../view.js";
import { endOfDay, nameOf, roleChoices, summary } from "../words.js";

const CANDIDATES = `query ($id: ID!, $search: String!) {
  project(id: $id) { memberCandidates(search: $search, first: 5) { id name jobTitle } }
}`;

// Also as a mail program copies them: "Doe, Jane" <jane@example.com>; Rick <rick@example.com>
const addressesIn = (text) =>
  text
    .replace(/(?:"[^"]*"|[^,;\n<>@])*<([^<>]+)>/g, " $1")
    .split(/[\s,;]+/)
    .filter(Boolean);

function Picker({ place, picked, setPicked }) {
  const [search, setSearch] = useState("");
  const found =
    useQuery(CANDIDATES, { id: place.id, search }).data?.project?.memberCandidates ?? [];
  const isPicked = (user) => picked.some(({ id }) => id === user.id);
  const shown = [...found, ...picked.filter((user) => !found.some(({ id }) => id === user.id))];
  const toggle = (user) => () =>
    setPicked(isPicked(user) ? picked.filter(({ id }) => id !== user.id) : [...picked, user]);
  return html`<fieldset>
    <legend>Or pick from ${place.organization.name}</legend>
    <${Search} label="Search people" onSearch=${setSearch} />
    ${shown.map(
      (user) => html`<label class="choice" key=${user.id}>
        <input type="checkbox" checked=${isPicked(user)} onChange=${toggle(user)} />
        ${nameOf(user)} <span class="quiet">${user.jobTitle}</span>
      </label>`,
    )}
  </fieldset>`;
}

export function InviteDialog({ place, onClose }) {
  const [picked, setPicked] = useState([]);
  const [failed, setFailed] = useState({ rows: [], round: 0 });
  async function invite({ addresses, role, until }) {
    const typed = addressesIn(addresses);
    const people = [...typed.map((email) => ({ email })), ...picked.map((user) => ({ user }))];
    if (!people.length) throw new Error("Give at least one address.");
    const expiresAt = until ? endOfDay(until) : null;
    const rows = people.map(({ email, user }) => ({ email, userId: user?.id, role, expiresAt }));
    const { results } = await mutate(
      `${place.kind}MembersInvite`,
      { ...place.input, rows },
      RESULTS,
    );
    const left = results
      .filter(({ error }) => error)
      .map(({ index, error }) => ({ ...people[index], error }));
    say(summary(results, "invited or added"), left.length > 0);
    setFailed({ rows: left, round: failed.round + 1 });
    setPicked(left.filter(({ user }) => user).map(({ user }) => user));
    return left.length ? STAY : undefined;
  }
  const mayPick = place.organization?.viewerAccess.permissions.includes("org.view");
  return html`<${Dialog} title="Invite to ${place.name}" action="Invite" onSubmit=${invite} onClose=${onClose}>
    <${Field} key=${failed.round} label="Mail addresses" name="addresses" lines="2" hint="Separate them with commas or new lines."
      value=${failed.rows
        .map(({ email }) => email)
        .filter(Boolean)
        .join("\n")} />
    ${mayPick && html`<${Picker} ...${{ place, picked, setPicked }} />`}
    <div class="pair">
      <${Field} label="Role" name="role" choices=${roleChoices(place.roles, place.viewerAccess.invitableRoles)} />
      <${Field} label="Until (optional)" name="until" type="date" max="2999-12-31" />
    </div>
    <div role="alert">
      ${failed.rows.map(({ email, user, error }) => html`<p class="problem">${nameOf(user, email)}: ${error.message}</p>`)}
    </div>
  <//>`;
}
