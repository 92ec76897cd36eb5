// The ways in: a mailed code, the identity provider, or in the demo a list of people.
import { fetchJson, mutate, setToken } from "../api.js";
import { go } from "../router.js";
import { Field, Form, attempt } from "../ui.js";
import { html, useEffect, useState } from "../view.js";

const LEFT_FOR_PROVIDER = "roster.console.provider";

const base64url = (bytes) =>
  btoa(String.fromCharCode(...bytes)).replace(
    /[+/=]/g,
    (sign) => ({ "+": "-", "/": "_", "=": "" })[sign],
  );
const random = () => base64url(crypto.getRandomValues(new Uint8Array(32)));

// The authorization code flow with PKCE. Roster trades the code, so no secret is needed here.
async function leaveForProvider(providerUrl) {
  const left = { state: random(), verifier: random(), hash: location.hash };
  sessionStorage.setItem(LEFT_FOR_PROVIDER, JSON.stringify(left));
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(left.verifier));
  const url = new URL(providerUrl);
  url.searchParams.set("state", left.state);
  url.searchParams.set("code_challenge", base64url(new Uint8Array(digest)));
  location.assign(url);
}

export async function finishProviderSignIn() {
  const answer = new URLSearchParams(location.search);
  if (!answer.has("code") && !answer.has("error")) return;
  const left = JSON.parse(sessionStorage.getItem(LEFT_FOR_PROVIDER));
  sessionStorage.removeItem(LEFT_FOR_PROVIDER);
  go(left?.hash ?? "", { replace: true });
  if (answer.has("error")) throw new Error("The identity provider did not sign you in.");
  if (answer.get("state") !== left?.state)
    throw new Error("That sign-in did not start here. Try again.");
  const input = { code: answer.get("code"), codeVerifier: left.verifier };
  setToken((await mutate("signInWithProvider", input, "token")).token);
}

function ByMail() {
  const [email, setEmail] = useState(null);
  async function start(fields) {
    await mutate("signInStart", fields);
    setEmail(fields.email);
  }
  async function complete({ code }) {
    setToken((await mutate("signInComplete", { email, code }, "token")).token);
  }
  useEffect(() => document.querySelector("[name=code]")?.focus(), [email]);
  return email === null
    ? html`<${Form} key="address" onSubmit=${start} action="Mail me a code">
        <${Field} label="Mail address" name="email" inputmode="email" autocomplete="email" required />
      <//>`
    : html`<${Form} key="code" onSubmit=${complete} action="Sign in" onCancel=${() => setEmail(null)}>
        <p>A code is on its way to <strong>${email}</strong>.</p>
        <${Field} label="Code" name="code" inputmode="numeric" autocomplete="one-time-code" required />
      <//>`;
}

function DemoPeople() {
  const [people, setPeople] = useState([]);
  useEffect(
    () => void attempt(async () => setPeople((await fetchJson("demo/people")).body.people))(),
    [],
  );
  async function pick(fields) {
    const headers = { "Content-Type": "application/json" };
    const { body } = await fetchJson("demo/session", {
      method: "POST",
      headers,
      body: JSON.stringify(fields),
    });
    if (body.error) throw new Error(body.error);
    setToken(body.token);
  }
  const choices = people.map((each) => [
    each.email,
    `${each.name}, ${each.jobTitle}, ${each.organization}`,
  ]);
  return html`<${Form} onSubmit=${pick} action="Continue as this person">
    <${Field} label="This is the demo: pick a made-up person" name="email" choices=${choices} required />
  <//>`;
}

export function SignIn({ options: { mailCodes, providerUrl } }) {
  const ways = [
    "demo" in document.body.dataset && html`<${DemoPeople} />`,
    providerUrl &&
      html`<${Form} onSubmit=${() => leaveForProvider(providerUrl)} action="Continue with single sign-on" />`,
    mailCodes && html`<${ByMail} />`,
  ].filter(Boolean);
  return ways.length
    ? html`<div class="ways">${ways}</div>`
    : html`<p>No way to sign in is available here at the moment.</p>`;
}
