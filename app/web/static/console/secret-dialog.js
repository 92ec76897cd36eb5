// @ts-check
// A dialog that makes a secret, and then shows it for the only time.
import { Dialog, Field, STAY } from "./ui.js";
import { html, useEffect, useRef, useState } from "./view.js";

/** @param {{ label: string, value: string }} props */
export function Copyable({ label, value }) {
  const box = useRef();
  const [outcome, setOutcome] = useState("");
  async function copy() {
    box.current.querySelector("input").select();
    try {
      await navigator.clipboard.writeText(value);
      setOutcome("Copied.");
    } catch {
      // A page without HTTPS has no clipboard, and a browser may refuse it.
      setOutcome("It is selected. Copy it with your keyboard or menu.");
    }
  }
  return html`<div class="copyable" ref=${box}>
    <${Field} label=${label} value=${value} readonly />
    <button type="button" aria-label="Copy: ${label}" onClick=${copy}>Copy</button>
    <small class="quiet" role="status">${outcome}</small>
  </div>`;
}

/** @param {{ children: unknown }} props */
function Shown({ children }) {
  const box = useRef();
  // The button that had the focus is gone.
  useEffect(() => box.current.querySelector("button").focus(), []);
  return html`<div ref=${box}>${children}</div>`;
}

/**
 * `issue` gets the form's fields, and gives what to show in their place.
 * @param {{
 *   title: string, action: string, danger?: boolean, children: unknown, onClose: () => void,
 *   issue: (fields: Record<string, string>) => Promise<unknown>,
 * }} props
 */
export function SecretDialog({ action, issue, children, ...dialog }) {
  const [issued, setIssued] = useState(null);
  /** @param {Record<string, string>} fields */
  async function submit(fields) {
    if (!issued) setIssued(await issue(fields));
    return STAY;
  }
  return html`<${Dialog} ...${dialog} action=${!issued && action} onSubmit=${submit}>
    ${issued ? html`<${Shown}>${issued}<//>` : children}
  <//>`;
}
