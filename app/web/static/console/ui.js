// The parts that every page is made of. Text is only ever put into the page as text.
import { refresh } from "./api.js";
import { IS_EMBEDDED } from "./host.js";
import { plainly } from "./messages.js";
import { html, shared, useEffect, useLayoutEffect, useRef, useState } from "./view.js";

export const toast = shared(null);
export const say = (text, isBad = false) => toast.set({ text, isBad });
export const sayMailed = (text, isBad = false) => toast.set({ text, isBad, isMailed: true });

// The demo sends no mail. It keeps it on a page of its own.
export const IS_DEMO = !IS_EMBEDDED && "demo" in document.body.dataset;
export const MailboxLink = ({ to, children = "Open the demo mailbox" }) =>
  IS_DEMO && html`<a class="mailbox" href=${to ? `mailbox?${new URLSearchParams({ to })}` : "mailbox"} target="_blank">${children}</a>`;

// The same width as in phone.css.
const narrow = matchMedia("(max-width: 720px)");
export const isPhone = shared(narrow.matches);
narrow.addEventListener("change", () => isPhone.set(narrow.matches));

// For a button that needs no dialog.
export const attempt = (work) => () => work().catch((error) => say(error.message, true));

export function Toast() {
  const shown = toast.use();
  useEffect(() => {
    const timer = setTimeout(() => toast.set(null), 7000);
    return () => clearTimeout(timer);
  }, [shown]);
  return html`<div role="status">
    ${shown && html`<p class="toast ${shown.isBad ? "bad" : ""}">${plainly(shown.text)} ${shown.isMailed && html`<${MailboxLink} />`}</p>`}
  </div>`;
}

export function Title({ children }) {
  const heading = useRef();
  useEffect(() => {
    if (IS_EMBEDDED) return;
    const text = heading.current.textContent;
    const product = document.querySelector("[name=application-name]")?.content ?? "";
    document.title = text.endsWith(product) ? text : `${text} · ${product}`;
  });
  useEffect(() => {
    if (IS_EMBEDDED) return;
    // A new page starts here for the keyboard, unless it has already chosen a field.
    if (!document.activeElement.matches("input, dialog *")) heading.current.focus({ preventScroll: true });
  }, []);
  return html`<h1 ref=${heading} tabindex="-1" aria-level=${IS_EMBEDDED ? 2 : undefined}>${children}</h1>`;
}

// If reading again fails, what was there stays, and with it whatever someone was typing.
export function Loaded({ query: { data, error, loading }, children: show }) {
  const failure =
    error &&
    !loading &&
    html`<div class=${data ? "notice" : "state"} role="alert">
      <p>${plainly(error.message)}</p>
      <button onClick=${refresh}>Try again</button>
    </div>`;
  const waiting = !failure && html`<p class="state" aria-busy="true">Loading…</p>`;
  return html`${failure}${data ? show(data) : waiting}`;
}

export const Empty = ({ children }) => html`<p class="state">${children}</p>`;

export const Badge = ({ tone = "", children }) =>
  html`<span class="badge ${tone}">${children}</span>`;

const HUES = 6;

export function Avatar({ name, isSquare }) {
  const initials = name.split(/\s+/, isSquare ? 1 : 2).map((word) => [...word][0]);
  const hue = [...name].reduce((sum, letter) => (sum * 33 + letter.codePointAt(0)) % 9973, 0) % HUES;
  return html`<span class="avatar hue-${hue} ${isSquare ? "square" : ""}" aria-hidden="true" data-initials=${initials.join("").toUpperCase()} />`;
}

export const Person = ({ name, detail, href, isSquare, children }) =>
  html`<div class="person">
    <${Avatar} name=${name} isSquare=${isSquare} />
    <div>
      <bdi class="name">${href ? html`<a href=${href}>${name}</a>` : name}</bdi> ${children}
      ${detail && html`<div class="quiet detail" title=${detail}><bdi>${detail}</bdi></div>`}
    </div>
  </div>`;

export function Field({ label, hint, choices, lines, value, ...given }) {
  const input = choices
    ? html`<select ...${given}>
        ${choices.map(
          ([key, name]) =>
            html`<option key=${key} value=${key} defaultSelected=${key === value}>${name}</option>`,
        )}
      </select>`
    : html`<${lines ? "textarea" : "input"} rows=${lines} defaultValue=${value ?? ""} ...${given} />`;
  return html`<div class="field">
    <label><span>${label}</span>${input}</label>${hint && html`<small class="quiet">${hint}</small>`}
  </div>`;
}

// `onSubmit` gets the fields by name. What it throws is shown beside the button.
export function Form({ onSubmit, action, danger, onCancel, back = "Cancel", children }) {
  const [{ busy, error }, setState] = useState({});
  async function submit(event) {
    event.preventDefault();
    if (busy) return;
    setState({ busy: true });
    try {
      await onSubmit(Object.fromEntries(new FormData(event.target)));
      setState({});
    } catch (thrown) {
      setState({ error: thrown });
    }
  }
  return html`<form onSubmit=${submit} aria-busy=${Boolean(busy)}>
    ${children} ${error && html`<p class="problem" role="alert">${plainly(error.message)}</p>`}
    <div class="actions">
      ${onCancel && html`<button type="button" onClick=${onCancel}>${action ? back : "Close"}</button>`}
      ${action && html`<button class=${danger ? "danger" : "primary"}>${action}</button>`}
    </div>
  </form>`;
}

// A form in a modal dialog. It closes on success, unless `onSubmit` answers STAY.
export const STAY = Symbol("stay");

// The browser keeps the focus inside a modal dialog, and gives it back when that closes.
export function useModal() {
  const dialog = useRef();
  useLayoutEffect(() => dialog.current.showModal(), []);
  return dialog;
}

export function Dialog({ title, onSubmit, onClose, wide, ...form }) {
  const dialog = useModal();
  const close = () => (dialog.current ? dialog.current.close() : onClose());
  const submit = async (fields) => (await onSubmit(fields)) === STAY || close();
  return html`<dialog ref=${dialog} class=${wide ? "wide" : ""} aria-label=${title} onclose=${onClose}>
    <h2>${title}</h2>
    <${Form} ...${form} onSubmit=${submit} onCancel=${close} />
  </dialog>`;
}

// A button that opens a dialog. `children` makes the dialog, given its `onClose`.
export function Opener({ label, name, tone = "", children: dialog }) {
  const [isOpen, setOpen] = useState(false);
  return html`<button type="button" class=${tone} aria-label=${name} onClick=${() => setOpen(true)}>${label}</button>
    ${isOpen && dialog({ onClose: () => setOpen(false) })}`;
}

// `value` is for a search that can also be set from elsewhere, such as by a link.
export function Search({ label, value = "", onSearch }) {
  const [timer, input, sent] = [useRef(), useRef(), useRef("")];
  useLayoutEffect(() => {
    if (value !== sent.current) input.current.value = sent.current = value;
  }, [value]);
  useEffect(() => () => clearTimeout(timer.current), []);
  function typed({ target }) {
    clearTimeout(timer.current);
    timer.current = setTimeout(() => onSearch((sent.current = target.value)), 200);
  }
  // In a form, Enter would submit it.
  const pressed = (event) => event.key === "Enter" && event.preventDefault();
  return html`<input type="search" ref=${input} aria-label=${label} placeholder=${label} onInput=${typed} onKeyDown=${pressed} />`;
}
