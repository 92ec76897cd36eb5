// The menu in the top bar that names the open organization, and leads to the viewer's others.
import { useQuery } from "./api.js";
import { IS_EMBEDDED } from "./host.js";
import { Icon } from "./icons.js";
import { Menu, MenuItems } from "./menu.js";
import { linkTo } from "./router.js";
import { Avatar } from "./ui.js";
import { html } from "./view.js";
import { openPlace, organizationOf } from "./whereabouts.js";
import { capital, labelOf, plural, roleName } from "./words.js";

const ORGANIZATIONS = `{ viewer { organizations(first: 200) { nodes {
  id name viewerAccess { role } roleModel { organizationLabel organizationRoles { key name } }
} } } }`;

const useOrganizations = () => {
  const { data, error } = useQuery(ORGANIZATIONS);
  return error && !data ? [] : data?.viewer?.organizations.nodes;
};

// Reading an organization counts as activity there, so the others wait until the menu is opened.
function Choices({ current }) {
  const organizations = useOrganizations();
  if (!organizations) return html`<p class="state" aria-busy="true">Loading…</p>`;
  const item = ({ id, name, viewerAccess, roleModel }) => ({
    href: linkTo("organization", id),
    isCurrent: id === current?.id,
    label: html`<${Avatar} name=${name} isSquare />
      <span class="grow"><bdi>${name}</bdi> <span class="quiet">${roleName(roleModel.organizationRoles, viewerAccess.role)}</span></span>`,
  });
  return html`<${MenuItems} items=${[...organizations.map(item), !IS_EMBEDDED && { label: "Your work", href: "#/", tone: "apart" }]} />`;
}

export function Opening({ current, label }) {
  const words = current?.name ?? capital(plural(label));
  const face = html`<bdi>${words}</bdi><${Icon} name="switch" />`;
  return html`<div class="switcher">
    <${Menu} label=${current ? `${words}: switch ${label}` : words} face=${face}><${Choices} current=${current} /><//>
  </div>`;
}

function Elsewhere() {
  const organizations = useOrganizations();
  return organizations?.length > 0 && html`<${Opening} label=${labelOf(organizations)} />`;
}

export function Switcher({ isOnPlace }) {
  const place = openPlace.use();
  if (!isOnPlace) return html`<${Elsewhere} />`;
  return place && html`<${Opening} current=${organizationOf(place)} label=${place.model.organizationLabel} />`;
}
