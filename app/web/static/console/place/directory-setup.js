// @ts-check
// An owner connects the company's directory, and sees whom it keeps out.
import { mutate, useQuery } from "../api.js";
import { List, PAGE, page, useList } from "../lists.js";
import { Copyable, SecretDialog } from "../secret-dialog.js";
import { Dialog, Loaded, Opener, Person, say } from "../ui.js";
import { html } from "../view.js";
import { day, detailOf, nameOf, time } from "../words.js";
import { DirectoryState } from "./directory.js";

/**
 * @import { Closing, Place } from "./types.js"
 * @typedef {{ id: string, domains: string[], createdAt: string, revokedAt: ?string, selfService: boolean }} Token
 * @typedef {{ user: { id: string }, visibleEmail: ?string, since: string }} Leaver
 */

const TOKENS = `query ($id: ID!) {
  organization(id: $id) { directoryTokens { id domains createdAt revokedAt selfService } }
}`;
const DEACTIVATED = `query ($id: ID!, $after: String) { parent: organization(id: $id) {
  list: deactivatedPeople(${PAGE}) ${page("user { id name } visibleEmail since")}
} }`;

const STEPS = {
  "Microsoft Entra ID": [
    "Under Enterprise applications, create your own non-gallery application.",
    "Under Provisioning, enter the SCIM address as Tenant URL and the token as Secret Token. Press Test Connection.",
    "Under Attribute mapping, check that the work email is the address with which people sign in here.",
    "Under Users and groups, assign who belongs here. Then press Start provisioning.",
  ],
  Okta: [
    "Create an app integration for SAML or SWA. On its General tab, set Provisioning to SCIM.",
    "Under Provisioning, enter the SCIM address as the base URL, and userName as the unique identifier. Tick Push New Users, Push Profile Updates and Push Groups. Choose HTTP Header, and enter the token.",
    "Under To App, enable Create Users, Update User Attributes and Deactivate Users.",
    "Assign people under Assignments, and choose teams under Push Groups.",
  ],
};

const Steps = () =>
  Object.entries(STEPS).map(
    ([product, steps]) =>
      html`<details><summary>Steps for ${product}</summary><ol>${steps.map((step) => html`<li>${step}</li>`)}</ol></details>`,
  );

/** @type {(mutation: string, input: object) => () => Promise<unknown>} */
const issuer = (mutation, input) => async () => {
  const { url, token } = await mutate(mutation, input, "url token");
  return html`<p>Enter these in your directory. Copy the token now: it can't be shown again.</p>
    <${Copyable} label="SCIM address" value=${url} /><${Copyable} label="Token" value=${token} /><${Steps} />`;
};

/** @param {{ token: Token }} props */
function TokenRow({ token }) {
  const input = { directoryTokenId: token.id };
  async function revoke() {
    await mutate("directoryTokenRevoke", input);
    say("The token was revoked.");
  }
  /** @param {Closing} closing */
  const rotating = (closing) =>
    html`<${SecretDialog} title="Replace the token" action="Replace" danger issue=${issuer("directoryTokenRotate", input)} ...${closing}>
      <p>The old token stops working at once, and your directory can't sync until you enter the new one.</p>
    <//>`;
  /** @param {Closing} closing */
  const revoking = (closing) =>
    html`<${Dialog} title="Revoke this token?" action="Revoke" back="Keep" danger onSubmit=${revoke} ...${closing}>
      <p>Members and teams stay. Until your directory has another token, people who leave the company are no longer removed here.</p>
    <//>`;
  return html`<li>
    <div class="grow"><span class="name">Token made on ${time(token.createdAt)}</span><div class="quiet">${token.domains.join(", ")}</div></div>
    ${
      token.selfService
        ? html`<div class="controls"><${Opener} label="Replace">${rotating}<//><${Opener} label="Revoke" tone="warning">${revoking}<//></div>`
        : html`<span class="quiet">Managed by support</span>`
    }
  </li>`;
}

/** @param {{ place: Place }} props */
export function DirectorySetup({ place }) {
  /** @param {Closing} closing */
  const creating = (closing) =>
    html`<${SecretDialog} title="Connect a directory" action="Create token" issue=${issuer("directoryTokenCreate", place.input)} ...${closing}>
      <p>Whoever has the token can add and remove members of ${place.name}. It is revoked if you stop being ${place.roles.at(-1)?.name}.</p>
    <//>`;
  /** @param {{ organization: ?{ directoryTokens: ?Token[] } }} data */
  function show({ organization }) {
    const tokens = (organization?.directoryTokens ?? []).filter(({ revokedAt }) => !revokedAt);
    return html`<ul class="rows">${tokens.map((token) => html`<${TokenRow} key=${token.id} token=${token} />`)}</ul>`;
  }
  return html`<hr /><section aria-label="Company directory">
    <div class="bar"><h2>Company directory</h2><${Opener} label="New token">${creating}<//></div>
    <p class="quiet">With a token, a directory such as Entra ID or Okta adds your colleagues here, and removes those who leave.</p>
    <${DirectoryState} place=${place} />
    <${Loaded} query=${useQuery(TOKENS, { id: place.id })}>${show}<//>
    <${Steps} />
  </section>`;
}

/** @param {{ place: Place, mayLift: boolean }} props */
export function Deactivated({ place, mayLift }) {
  const list = useList(DEACTIVATED, { id: place.id });
  /** @param {Leaver} leaver */
  function row({ user, visibleEmail, since }) {
    const name = nameOf(user, visibleEmail);
    async function lift() {
      await mutate("deactivationLift", { ...place.input, userId: user.id });
      say(`${name} can be invited again.`);
    }
    /** @param {Closing} closing */
    const lifting = (closing) =>
      html`<${Dialog} title="Lift the deactivation of ${name}?" action="Lift" onSubmit=${lift} ...${closing}>
        <p>This gives them no role. They can be given one again, until your directory next deactivates them.</p>
      <//>`;
    return html`<li key=${user.id}>
      <div class="grow"><${Person} name=${name} detail=${detailOf(user, visibleEmail)} /></div>
      <span class="quiet">Since ${day(since)}</span>
      ${mayLift && html`<${Opener} label="Lift" name="Lift the deactivation of ${name}">${lifting}<//>`}
    </li>`;
  }
  return (
    list.nodes.length > 0 &&
    html`<hr /><section aria-label="Deactivated people">
      <h2>Deactivated people</h2>
      <p class="quiet">Your directory has deactivated them, so nobody can give them a role here.</p>
      <${List} list=${list}><ul class="rows">${list.nodes.map(row)}</ul><//>
    </section>`
  );
}
