// @ts-check
// What the elements have in common: a shadow root with the console's styles, a viewer, and links.
import { token, useQuery } from "../api.js";
import { useLive } from "../live.js";
import { Loaded, Toast } from "../ui.js";
import { html, render, shared } from "../view.js";
import { beginAgain, beginSession, endSession, opening } from "./session.js";

/** @typedef {{ email: string, user: { id: string } } | null} Viewer */
/** @typedef {import("./session.js").GetToken} GetToken */

const connected = new Set();
// Only the element that was last used shows the toast.
const lastUsed = shared(null);

/** @param {{ element: RosterElement }} props */
function Frame({ element }) {
  const query = useQuery("{ viewer { email user { id } } }");
  useLive("subscription { viewerAccessChanged { resourceId } }");
  const hasToken = Boolean(token.use());
  /** Keyed, so that a renewed token keeps an open dialog, and another person's doesn't.
   * @param {{ viewer: Viewer }} data */
  const show = ({ viewer }) =>
    html`<div key=${hasToken && viewer?.user.id}>${element.page(hasToken ? viewer : null)}</div>`;
  return html`<${Loaded} query=${query}>${show}<//>${lastUsed.use() === element && html`<${Toast} />`}`;
}

/** @param {{ element: RosterElement }} props */
function Opened({ element }) {
  const state = opening.use();
  if (state.error) {
    return html`<div class="state" role="alert">
      <p>${state.error.message}</p>
      <button onClick=${beginAgain}>Try again</button>
    </div>`;
  }
  return html`<${Loaded} query=${state}>${() => html`<${Frame} key=${state.data} element=${element} />`}<//>`;
}

export class RosterElement extends HTMLElement {
  /** @type {GetToken | null | undefined} */
  #getToken;
  #frame = Object.assign(document.createElement("div"), { className: "frame", lang: "en" });
  #isStyled = false;

  constructor() {
    super();
    const href = new URL("element.css", import.meta.url).href;
    const styles = Object.assign(document.createElement("link"), { rel: "stylesheet", href });
    styles.onload = styles.onerror = () => {
      this.#isStyled = true;
      this.#draw();
    };
    this.attachShadow({ mode: "open" }).append(styles, this.#frame);
    for (const type of ["pointerdown", "keydown", "click"]) {
      this.#frame.addEventListener(type, () => lastUsed.set(this), true);
    }
    this.#frame.addEventListener("click", (event) => this.#clicked(event));
    // A host may have set the property before this module had loaded.
    if (Object.hasOwn(this, "getToken")) {
      this.#getToken = this.getToken;
      Reflect.deleteProperty(this, "getToken");
    }
  }

  get getToken() {
    return this.#getToken;
  }

  set getToken(getToken) {
    this.#getToken = getToken;
    if (connected.has(this) && getToken !== undefined) beginSession(getToken);
  }

  connectedCallback() {
    connected.add(this);
    this.getToken = this.#getToken;
    this.#draw();
  }

  disconnectedCallback() {
    connected.delete(this);
    render(null, this.#frame);
    if (connected.size === 0) endSession();
  }

  attributeChangedCallback() {
    this.#draw();
  }

  /** What the element shows. @type {(viewer: Viewer) => unknown} */
  page() {
    return null;
  }

  /** Takes a link to one of the console's routes. @type {(path: string[]) => void} */
  follow() {}

  /** @param {string} type @param {object} detail */
  tell(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  #draw() {
    if (connected.has(this) && this.#isStyled) render(html`<${Opened} element=${this} />`, this.#frame);
  }

  /** @param {Event} event */
  #clicked(event) {
    // By the path, since a menu has already closed and taken its link apart.
    const href = event.composedPath().find((each) => each instanceof HTMLAnchorElement)?.getAttribute("href");
    if (!href?.startsWith("#/")) return;
    event.preventDefault();
    event.stopPropagation(); // Or the host's router might take the link for one of its own.
    this.follow(href.slice(2).split("/"));
  }
}
