// Importing a member list: first a dry run to look at, then the real one.
import { mutate } from "../api.js";
import { Badge, Dialog, Field, STAY, say } from "../ui.js";
import { html, useState } from "../view.js";
import { day, roleChoices, roleName, summary } from "../words.js";

const MOST_SHOWN = 200;
const OUTCOMES = {
  APPLIED: ["good", "Ready"],
  UNCHANGED: ["", "Already so"],
  FAILED: ["bad", "Fails"],
};

const asDataUrl = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(new Error("The file can't be read."));
    reader.readAsDataURL(file);
  });

function Lines({ place, results }) {
  const failedFirst = results.toSorted((a, b) => Boolean(b.error) - Boolean(a.error));
  const row = ({ line, email, role, expiresAt, status, error }) =>
    html`<li>
      <span class="quiet">Line ${line}</span>
      <div class="grow">${email} <span class="quiet">${[roleName(place.roles, role), expiresAt ? `until ${day(expiresAt)}` : "no end date"].filter(Boolean).join(", ")}</span>
        ${error && html`<p class="problem">${error.message}</p>`}
      </div>
      <${Badge} tone=${OUTCOMES[status][0]}>${OUTCOMES[status][1]}<//>
    </li>`;
  return html`<ul class="rows scrolling" tabindex="0" aria-label="Lines">${failedFirst.slice(0, MOST_SHOWN).map(row)}</ul>
    ${results.length > MOST_SHOWN && html`<p class="quiet">The first ${MOST_SHOWN} are shown, failures first.</p>`}`;
}

export function ImportDialog({ place, onClose }) {
  const [{ results, isDone }, setOutcome] = useState({});
  async function run({ file, defaultRole, encoding }) {
    const input = {
      ...place.input,
      fileBase64: await asDataUrl(file),
      defaultRole: defaultRole || null,
      encoding: encoding || null,
      dryRun: !results,
    };
    const selection = "results { line email role expiresAt status error { message } }";
    const lines = (await mutate(`${place.kind}MembersImport`, input, selection)).results;
    const failures = lines.filter(({ error }) => error);
    if (!input.dryRun) say(summary(lines, "imported"), failures.length > 0);
    setOutcome({ results: input.dryRun ? lines : failures, isDone: !input.dryRun });
    return input.dryRun || failures.length ? STAY : undefined;
  }
  const roles = [["", "None"], ...roleChoices(place.roles, place.viewerAccess.invitableRoles)];
  const action = isDone ? null : results ? "Import" : "Preview";
  return html`<${Dialog} wide title="Import into ${place.name}" action=${action} onSubmit=${run} onClose=${onClose}>
    <div onInput=${() => setOutcome({})}>
      <${Field} label="File" name="file" type="file" accept=".csv,.tsv,.txt,.xlsx" required
        hint="CSV or Excel, with a column of addresses and, if you like, one of roles." />
      <div class="pair">
        <${Field} label="Role for lines without one" name="defaultRole" choices=${roles} />
        <${Field} label="Encoding, if a message asks" name="encoding" />
      </div>
    </div>
    ${
      results &&
      html`<p role="status">
        <strong>${isDone ? "These lines were not imported." : `Preview: ${summary(results, "ready")}.`}</strong>
        ${!isDone && " Nothing has been changed yet."}
      </p>
      <${Lines} place=${place} results=${results} />`
    }
  <//>`;
}
