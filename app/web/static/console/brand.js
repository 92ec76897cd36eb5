// How the product that Roster serves shows itself in the console.
import { IS_EMBEDDED } from "./host.js";
import { html, useState } from "./view.js";

const LOGO = !IS_EMBEDDED && document.querySelector("link[data-logo]")?.href;
export const PRODUCT = IS_EMBEDDED ? "" : document.querySelector("meta[name=application-name]").content;

// The name always stands beside it, so it needs no text, and one that fails to load is left out.
export function Logo() {
  const [hasFailed, setFailed] = useState(false);
  if (!LOGO || hasFailed) return null;
  return html`<img class="logo" src=${LOGO} alt="" onError=${() => setFailed(true)} />`;
}

export function Brand({ viewer }) {
  const back = viewer?.returnUrl;
  return html`<div class="branding ${back ? "with-way-back" : ""}">
    ${
      back &&
      html`<a class="way-back" href=${back} aria-label="Back to ${PRODUCT}">
        <span aria-hidden="true">←</span>
        <span class="cut">Back<span class="whither"> to ${PRODUCT}</span></span>
      </a>`
    }
    <a class="brand" href="#/"><${Logo} /><span class="cut product">${PRODUCT}</span></a>
  </div>`;
}
