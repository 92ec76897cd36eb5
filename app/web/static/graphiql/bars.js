// The two ways to say who is calling. Each reports to `onCaller`; tokens are kept in memory only.
import { fetchJson } from "./requests.js";

const { createElement: h, Fragment, useEffect, useRef, useState } = React;
const CHOSEN = "roster-demo:person";
const SIGNED_OUT = "";

export function TokenBar({ onCaller }) {
  return h(
    Fragment,
    null,
    h(
      "label",
      null,
      "Authorization: Bearer",
      h("input", {
        type: "password",
        autoComplete: "off",
        placeholder: "session token or service key",
        onChange: ({ target }) => onCaller({ token: target.value.trim().replace(/^Bearer /i, "") }),
      }),
    ),
    h("p", null, "Sent from every tab. The SignIn example shows how to get a token."),
  );
}

export function PeopleBar({ onCaller }) {
  const [people, setPeople] = useState([]);
  const [email, setEmail] = useState(SIGNED_OUT);
  const [busy, setBusy] = useState(true);
  const [problem, setProblem] = useState(null);
  const latest = useRef(0);

  async function become(chosen) {
    const turn = ++latest.current;
    setEmail(chosen);
    setProblem(null);
    setBusy(true);
    sessionStorage.setItem(CHOSEN, chosen);
    // Nothing may run as the former person while the bar names the next.
    onCaller({ token: "" });
    try {
      const caller = chosen === SIGNED_OUT ? { token: "" } : await signIn(chosen);
      if (turn !== latest.current) return;
      onCaller(caller);
    } catch (error) {
      if (turn !== latest.current) return;
      setEmail(SIGNED_OUT);
      setProblem(`Could not sign in: ${error.message}`);
    }
    setBusy(false);
  }

  useEffect(() => {
    fetchJson("demo/people").then(
      ({ people }) => {
        setPeople(people);
        const choices = [...people.map((person) => person.email), SIGNED_OUT];
        const chosen = sessionStorage.getItem(CHOSEN);
        become(choices.includes(chosen) ? chosen : choices[0]);
      },
      (error) => setProblem(`Could not list the people: ${error.message}`),
    );
  }, []);

  const person = people.find((candidate) => candidate.email === email);
  const status = person?.roles ?? "Requests carry no token, so only what is public shows.";
  return h(
    Fragment,
    null,
    h(
      "label",
      null,
      "Run as",
      h(
        "select",
        { value: email, onChange: ({ target }) => become(target.value) },
        groupsOf(people),
        h("option", { value: SIGNED_OUT }, "Signed out"),
      ),
    ),
    h("p", { role: problem ? "alert" : "status" }, problem ?? (busy ? "Signing in…" : status)),
  );
}

async function signIn(email) {
  const { token } = await fetchJson("demo/session", { email });
  const { variables } = await fetchJson("demo/variables", { email });
  return { token, variables };
}

function groupsOf(people) {
  const labelOf = ({ organization, roleModel }) => `${organization} (${roleModel})`;
  const option = ({ email, name, jobTitle }) =>
    h("option", { key: email, value: email }, `${name}, ${jobTitle}`);
  return [...new Set(people.map(labelOf))].map((label) =>
    h("optgroup", { key: label, label }, people.filter((p) => labelOf(p) === label).map(option)),
  );
}
