// @ts-check
// The part of an organization's settings that says who comes in: its domains, policy and directory.
import { mutate, useQuery } from "../api.js";
import { Field, Form, Loaded, say } from "../ui.js";
import { html, useRef } from "../view.js";
import { Deactivated, DirectorySetup } from "./directory-setup.js";

/**
 * @import { Place } from "./types.js"
 * @typedef {{ domainJoin: string, membersFromDomainsOnly: boolean, guestsFromDomainsOnly: boolean }} Policy
 * @typedef {{
 *   domains: ?string[], joinPolicy: Policy, viewerCanSetJoinPolicy: boolean, viewerCanConnectDirectory: boolean,
 * }} Organization
 */

const SETTINGS = `query ($id: ID!) { organization(id: $id) {
  domains joinPolicy { domainJoin membersFromDomainsOnly guestsFromDomainsOnly }
  viewerCanSetJoinPolicy viewerCanConnectDirectory
} }`;

const DOMAIN_JOIN = [
  ["OFF", "Need an invite"],
  ["OFFERED", "May join by themselves"],
  ["AUTOMATIC", "Join when they next sign in"],
];

/** @param {{ place: Place, policy: Policy, maySet: boolean }} props */
function JoinPolicy({ place, policy, maySet }) {
  /** @type {Map<string, string | boolean>} */
  const edits = useRef(new Map()).current;
  /** @param {{ target: HTMLInputElement }} event */
  const note = ({ target }) => edits.set(target.name, target.type === "checkbox" ? target.checked : target.value);
  // Only what was edited here is sent, so that a colleague's change to the rest stands.
  async function save() {
    await mutate("organizationJoinPolicySet", { ...place.input, ...Object.fromEntries(edits) });
    edits.clear();
    say("The join policy was saved.");
  }
  /** @type {(name: keyof Policy, whom: string) => unknown} */
  const only = (name, whom) =>
    html`<label class="choice">
      <input type="checkbox" name=${name} defaultChecked=${policy[name]} disabled=${!maySet} /> New ${whom} must be in these domains
    </label>`;
  return html`<${Form} onSubmit=${save} action=${maySet && "Save policy"}>
    <div onInput=${note}>
      <${Field} label="People in these domains" name="domainJoin" choices=${DOMAIN_JOIN} value=${policy.domainJoin} disabled=${!maySet}
        hint="Those who join this way get the role ${place.roles[0].name}. Anyone who was removed still needs an invite." />
      ${only("membersFromDomainsOnly", "members")} ${place.model.hasGuests && only("guestsFromDomainsOnly", "guests")}
    </div>
    <p class="quiet">Those who are already in stay.${!maySet && ` Only the role ${place.roles.at(-1)?.name} can change this.`}</p>
  <//>`;
}

/** @param {{ place: Place }} props */
export function JoinSettings({ place }) {
  /** @param {{ organization: ?Organization }} data */
  function show({ organization }) {
    if (!organization?.domains) return null;
    const { domains, joinPolicy: policy, viewerCanSetJoinPolicy: maySet } = organization;
    return html`<hr /><section aria-label="Email domains">
        <h2>Email domains</h2>
        ${
          domains.length
            ? html`<p><strong>${domains.join(", ")}</strong></p>
              <p class="quiet">To add or remove a domain, contact support.</p>
              <${JoinPolicy} ...${{ place, policy, maySet }} />`
            : html`<p class="quiet">To let colleagues join by their email address, ask support to verify your company's domain.</p>`
        }
      </section>
      ${organization.viewerCanConnectDirectory && html`<${DirectorySetup} place=${place} />`}
      <${Deactivated} place=${place} mayLift=${maySet} />`;
  }
  return html`<${Loaded} query=${useQuery(SETTINGS, { id: place.id })}>${show}<//>`;
}
