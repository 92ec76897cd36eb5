// A button that opens a menu, with the keys that the ARIA menu pattern gives it.
import { Icon } from "./icons.js";
import { html, useLayoutEffect, useRef, useState } from "./view.js";

const MARGIN = 8;

// Each item is { label, onChoose or href, … }. Those that are false are left out.
export function MenuItems({ items }) {
  const first = useRef();
  useLayoutEffect(() => first.current.focus({ preventScroll: true }), []);
  return items.filter(Boolean).map(({ label, href, onChoose, tone = "", isCurrent }, index) =>
    html`<${href ? "a" : "button"} role="menuitem" tabindex="-1" class=${tone} ref=${index ? undefined : first}
      aria-current=${isCurrent ? "true" : undefined} ...${href ? { href } : { type: "button", onClick: onChoose }}>
      ${label}${isCurrent && html`<${Icon} name="check" />`}
    <//>`,
  );
}

function keepOnScreen(menu) {
  const { left, right, top, bottom, height } = menu.getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const shift = Math.max(MARGIN - left, 0) - Math.max(right + MARGIN - clientWidth, 0);
  menu.style.marginLeft = `${parseFloat(menu.style.marginLeft || 0) + shift}px`;
  if (bottom > clientHeight && top > height + 48) menu.classList.add("above");
}

function moveFocus(menu, key) {
  const items = [...menu.querySelectorAll("[role=menuitem]")];
  const at = items.indexOf(menu.getRootNode().activeElement);
  const onward = [...items.slice(at + 1), ...items.slice(0, at + 1)];
  const words = (item) => (item.querySelector("bdi") ?? item).textContent.trim().toLowerCase();
  const next =
    { ArrowDown: onward[0], ArrowUp: onward.at(-2), Home: items[0], End: items.at(-1) }[key] ??
    (key.length === 1 && onward.find((item) => words(item).startsWith(key.toLowerCase())));
  if (next) next.focus();
  return Boolean(next);
}

// `children` is a MenuItems, or what loads one. It is only rendered while the menu is open.
export function Menu({ label, face, tone, children }) {
  const [isOpen, setOpen] = useState(false);
  const [whole, opener, menu] = [useRef(), useRef(), useRef()];
  useLayoutEffect(() => {
    if (!isOpen) return undefined;
    const sizes = new ResizeObserver(() => menu.current && keepOnScreen(menu.current));
    sizes.observe(menu.current);
    const outside = (event) => event.composedPath().includes(whole.current) || setOpen(false);
    addEventListener("pointerdown", outside);
    return () => {
      sizes.disconnect();
      removeEventListener("pointerdown", outside);
    };
  }, [isOpen]);
  function close() {
    opener.current.focus();
    setOpen(false);
  }
  function pressed(event) {
    if (event.ctrlKey || event.metaKey) return isOpen && event.key === "k" && close();
    if (!isOpen && event.key === "ArrowDown") setOpen(true);
    else if (!isOpen) return;
    else if (event.key === "Escape" || event.key === "Tab") return close();
    else if (event.key === " " && event.target.href) event.target.click();
    else if (!moveFocus(menu.current, event.key)) return;
    event.preventDefault();
  }
  // The focus goes back before an item acts, so that a dialog which it opens returns it there too.
  const refocus = () => opener.current.focus();
  return html`<div class="menu-holder" ref=${whole} onKeyDown=${(event) => void pressed(event)}>
    <button type="button" class=${tone} ref=${opener} aria-label=${label} aria-haspopup="menu"
      aria-expanded=${String(isOpen)} onClick=${() => setOpen(!isOpen)}>${face}</button>
    ${isOpen && html`<div class="menu" role="menu" aria-label=${label} ref=${menu} onClickCapture=${refocus} onClick=${close}>${children}</div>`}
  </div>`;
}

// The three dots at the end of a row or a bar.
export const MoreMenu = ({ label, items, tone = "icon-only" }) =>
  items.some(Boolean) &&
  html`<${Menu} label=${label} tone=${tone} face=${html`<${Icon} name="more" />`}>
    <${MenuItems} items=${items} />
  <//>`;
