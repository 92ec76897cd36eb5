// The viewer's name, what they are told of, and deleting the account.
import { mutate, setToken, useQuery } from "../api.js";
import { go } from "../router.js";
import { Dialog, Field, Form, Loaded, Opener, Title, attempt, say } from "../ui.js";
import { html } from "../view.js";
import { spelled } from "../words.js";

const CHANNELS = { inApp: "Inbox", mail: "Mail" };

function Preferences() {
  const query = useQuery("{ viewer { notificationPreferences { kind inApp mail } } }");
  const box = ({ kind, ...chosen }, channel) => {
    const set = ({ target }) =>
      attempt(() => mutate("notificationPreferenceSet", { kind, [channel]: target.checked }))();
    return html`<label class="choice">
      <input type="checkbox" checked=${chosen[channel]} onChange=${set} aria-label="${spelled(kind)}: ${CHANNELS[channel]}" />
      ${CHANNELS[channel]}
    </label>`;
  };
  const row = (each) =>
    html`<li key=${each.kind}>
      <span class="grow">${spelled(each.kind)}</span>
      <div class="controls">${Object.keys(CHANNELS).map((channel) => box(each, channel))}</div>
    </li>`;
  return html`<${Loaded} query=${query}>
    ${({ viewer }) => html`<ul class="rows">${viewer?.notificationPreferences.map(row)}</ul>`}
  <//>`;
}

export function Account({ viewer }) {
  async function save(fields) {
    await mutate("viewerUpdate", fields);
    say("Saved.");
  }
  async function erase() {
    await mutate("viewerDelete", {});
    setToken(null);
    go("#/");
  }
  const confirm = (closing) =>
    html`<${Dialog} title="Delete your account?" action="Delete" danger onSubmit=${erase} ...${closing}>
      <p>You leave every organization, and your name and address are erased. This can't be undone.</p>
    <//>`;
  return html`<${Title}>Your account<//>
    <div class="columns">
      <section class="card"><h2>Notifications</h2><${Preferences} /></section>
      <section class="card">
        <h2>${viewer.email || "No verified address"}</h2>
        <${Form} onSubmit=${save} action="Save">
          <${Field} label="Name" name="name" value=${viewer.user.name} autocomplete="name" />
          <${Field} label="Job title" name="jobTitle" value=${viewer.user.jobTitle} />
        <//>
        <hr />
        <${Opener} label="Delete account" tone="warning">${confirm}<//>
      </section>
    </div>`;
}
