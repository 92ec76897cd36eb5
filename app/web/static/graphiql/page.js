// GraphiQL with the example operations as tabs, under a bar that says who is calling.
import { PeopleBar, TokenBar } from "./bars.js";
import { createFetcher, fetchJson } from "./requests.js";
import { FillVariables, idsIn } from "./variables.js";

const { createElement: h, useMemo, useRef, useState } = React;

function Page({ demo, examples, storage }) {
  const token = useRef("");
  const [demoVariables, setDemoVariables] = useState({});
  const [ids, setIds] = useState({});

  // Made once: GraphiQL fetches the schema again whenever its fetcher changes.
  const fetcher = useMemo(() => {
    // The demo's examples stay on its own projects, which have members to act on.
    const carried = demo ? ["organizationId"] : ["organizationId", "projectId", "accessRequestId"];
    return createFetcher({
      getToken: () => token.current,
      onReply: (reply) => setIds((known) => ({ ...known, ...idsIn(reply.data, carried) })),
    });
  }, [demo]);

  function onCaller(caller) {
    token.current = caller.token;
    if (caller.variables) {
      setDemoVariables(caller.variables);
      setIds({});
    }
  }

  function resetTabs() {
    if (!confirm("Close all tabs and open the examples afresh?")) return;
    for (const key of ["tabState", "query", "variables"]) storage.removeItem(`graphiql:${key}`);
    location.reload();
  }

  return h(
    React.Fragment,
    null,
    h(
      "header",
      { className: "graphiql-container bar" },
      h("strong", null, demo ? "Roster demo" : "Roster"),
      h(demo ? PeopleBar : TokenBar, { onCaller }),
      h("button", { type: "button", onClick: resetTabs }, "Reset tabs"),
    ),
    h(
      GraphiQL,
      {
        fetcher,
        storage,
        defaultTabs: examples.map((query) => ({ query })),
        defaultEditorToolsVisibility: "variables",
      },
      h(FillVariables, {
        examples,
        storage,
        suggest: (name) => ({ ...demoVariables[name], ...ids }),
      }),
    ),
  );
}

const root = document.getElementById("page");
try {
  const { demo, examples } = await fetchJson("graphiql.json");
  const storage = GraphiQL.createLocalStorage({ namespace: demo ? "roster-demo" : "roster" });
  // With saved tabs but no saved query, GraphiQL would open an empty tab at each reload.
  if (!storage.getItem("graphiql:query")) storage.setItem("graphiql:query", examples[0]);
  ReactDOM.createRoot(root).render(h(Page, { demo, examples, storage }));
} catch (error) {
  root.textContent = `GraphiQL could not start: ${error.message}`;
}
