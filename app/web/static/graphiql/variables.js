// Fills in each tab's variables, so that nobody has to copy ids from one tab to the next.

const { parse, valueFromASTUntyped } = GraphiQL.GraphQL;
const FILLED = "filledVariables";

// The values of the fields with these names, at any depth of a reply.
export function idsIn(data, names) {
  const ids = {};
  for (const [name, value] of Object.entries(data ?? {})) {
    if (typeof value === "object") Object.assign(ids, idsIn(value, names));
    else if (names.includes(name)) ids[name] = value;
  }
  return ids;
}

// Draws nothing, and touches only the examples. `suggest` gives the values for one, by its name.
export function FillVariables({ examples, storage, suggest }) {
  const { queryEditor, variableEditor, tabs, activeTabIndex } = GraphiQL.React.useEditorContext();
  const tabId = tabs[activeTabIndex].id;

  React.useEffect(() => {
    if (!queryEditor || !variableEditor) return;
    const operation = readOperation(queryEditor.getValue());
    const current = readObject(variableEditor.getValue());
    const title = operation?.name?.value;
    if (!current || !examples.some((text) => readOperation(text).name.value === title)) return;

    const filledByOperation = readObject(storage.getItem(FILLED)) ?? {};
    const filled = (filledByOperation[title] ??= {});
    const suggested = suggest(title);
    const next = { ...current };
    for (const { variable, type, defaultValue } of operation.variableDefinitions ?? []) {
      const name = variable.name.value;
      const typedByHand = ![undefined, "", filled[name]].includes(current[name]);
      if (typedByHand) continue;
      const blank = type.kind === "NonNullType" ? "" : undefined;
      const fallback = defaultValue ? valueFromASTUntyped(defaultValue) : (current[name] ?? blank);
      next[name] = filled[name] = suggested[name] ?? fallback;
    }

    storage.setItem(FILLED, JSON.stringify(filledByOperation));
    if (JSON.stringify(next) !== JSON.stringify(current)) {
      variableEditor.setValue(JSON.stringify(next, null, 2));
    }
  }, [queryEditor, variableEditor, tabId, examples, storage, suggest]);

  return null;
}

// Both readers give null for text that someone is still typing, which is then left alone.
function readOperation(text) {
  try {
    return parse(text).definitions.find(({ kind }) => kind === "OperationDefinition");
  } catch {
    return null;
  }
}

function readObject(text) {
  try {
    const value = JSON.parse(text?.trim() || "{}");
    return value?.constructor === Object ? value : null;
  } catch {
    return null;
  }
}
