// @ts-check
// Joining without an invite of one's own: where an invite link leads, and offers by email domain.
import { mutate, signOut, useQuery } from "../api.js";
import { Logo } from "../brand.js";
import { go, linkTo } from "../router.js";
import { Avatar, Form, Loaded, Title, attempt, say } from "../ui.js";
import { html } from "../view.js";
import { day } from "../words.js";
import { SignIn } from "./sign-in.js";

/**
 * @typedef {{ organizationName: string, projectName: ?string, roleName: string, membershipExpiresAt: ?string }} Preview
 * @typedef {{ secret: string, viewer: ?{ email: ?string }, options: object }} Visit
 */

const PREVIEW = `query ($token: String!) {
  inviteLinkPreview(token: $token) { organizationName projectName roleName membershipExpiresAt }
}`;
const JOINABLE = "{ viewer { joinableOrganizations { organizationId name } } }";

/** @type {Record<string, (message: string) => string>} */
const REFUSALS = {
  DEACTIVATED: () => "Your company's directory has deactivated you here. Ask an owner to let you back in.",
  DOMAIN_NOT_ALLOWED: (why) => `${why} Sign in with your work address, or ask whoever shared the link.`,
  NOT_IN_ORGANIZATION: (why) => `${why} Ask to be invited there first, then open this link again.`,
  MEMBER_LIMIT: () => "There is no free seat. Ask an owner to make room, then try again.",
  OWN_MEMBERSHIP: (why) => `${why} Ask a colleague to invite you.`,
};

/**
 * @param {string} mutation
 * @param {object} input
 * @param {string} selection
 */
async function join(mutation, input, selection) {
  const { project, organization } = await mutate(mutation, input, selection).catch((error) => {
    throw new Error(REFUSALS[error.code]?.(error.message) ?? error.message);
  });
  const place = project ?? organization;
  say(place ? `You are in ${place.name}.` : "You have joined.");
  go(place ? linkTo(project ? "project" : "organization", place.id) : "#/", { replace: "token" in input });
}

/** @param {Visit & { link: Preview }} props */
function Offer({ link, secret, viewer, options }) {
  const accept = () => join("inviteLinkAccept", { token: secret }, "project { id name } organization { id name }");
  // Any account can use a link, so the person sees which one they are in before they join.
  const next = viewer
    ? html`${viewer.email && html`<p class="quiet">You are signed in as ${viewer.email}.</p>`}
      <${Form} onSubmit=${accept} action="Join" />
      <button class="plain" onClick=${attempt(signOut)}>Sign in with another address</button>`
    : html`<p>Sign in to join.</p><${SignIn} options=${options} />`;
  return html`<${Title}>Join <bdi>${link.projectName ?? link.organizationName}</bdi><//>
    <p>
      This link lets you join as <strong>${link.roleName}</strong>${link.projectName && `, at ${link.organizationName}`}.
      ${link.membershipExpiresAt && ` The role lasts until ${day(link.membershipExpiresAt)}.`}
    </p>
    ${next}`;
}

/** @param {Visit} visit */
export function JoinPage(visit) {
  /** @param {{ inviteLinkPreview: ?Preview }} data */
  const show = ({ inviteLinkPreview: link }) =>
    link
      ? html`<${Offer} link=${link} ...${visit} />`
      : html`<${Title}>This link no longer works<//>
        <p>It has expired, been revoked or been used up, or part of it is missing. Ask whoever shared it for a new one.</p>
        <a href="#/">${visit.viewer ? "Back to your work" : "Sign in if you have already joined"}</a>`;
  const query = useQuery(PREVIEW, { token: visit.secret });
  return html`<section class="card narrow"><${Logo} /><${Loaded} query=${query}>${show}<//></section>`;
}

export function Joinable() {
  /** @type {{ organizationId: string, name: string }[]} */
  const offers = useQuery(JOINABLE).data?.viewer?.joinableOrganizations ?? [];
  const rows = offers.map(
    ({ organizationId, name }) => html`<li key=${organizationId}>
      <${Avatar} name=${name} isSquare /><bdi class="name grow">${name}</bdi>
      <button class="primary" aria-label="Join ${name}"
        onClick=${attempt(() => join("organizationJoin", { organizationId }, "organization { id name }"))}>Join</button>
    </li>`,
  );
  return (
    rows.length > 0 &&
    html`<section class="card highlighted"><h2>Open to your email address</h2><ul class="rows">${rows}</ul></section>`
  );
}
