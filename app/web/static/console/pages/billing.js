// Where a billing link leads.
import { useQuery } from "../api.js";
import { Loaded, Title } from "../ui.js";
import { html } from "../view.js";
import { capital, day } from "../words.js";

const SUMMARY = `query ($token: String!) {
  billingSummary(token: $token) { organizationName plan expiresAt usage { members guests projects } }
}`;

export const Usage = ({ plan, usage }) =>
  html`<dl class="figures">
    ${Object.entries({ plan: capital(plan), ...usage }).map(
      ([name, value]) =>
        html`<div><dt>${capital(name)}</dt><dd>${value.toLocaleString()}</dd></div>`,
    )}
  </dl>`;

export function Billing({ secret }) {
  const show = ({ billingSummary: summary }) =>
    summary
      ? html`<${Title}>${summary.organizationName}<//>
          <${Usage} ...${summary} />
          <p class="quiet">This link works until ${day(summary.expiresAt)}.</p>`
      : html`<${Title}>This link no longer works<//><p>It has expired or was revoked. Ask for a new one.</p>`;
  return html`<section class="card narrow">
    <${Loaded} query=${useQuery(SUMMARY, { token: secret })}>${show}<//>
  </section>`;
}
