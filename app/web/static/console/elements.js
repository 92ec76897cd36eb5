// @ts-check
// The console's pages as custom elements, for a host's own page. docs/elements.md describes them.
import "../vendor/graphql-ws/graphql-ws.min.js";
import { useQuery } from "./api.js";
import { RosterElement } from "./elements/element.js";
import { InvitePage } from "./pages/invite.js";
import { Place } from "./place/place.js";
import { Opening, Switcher } from "./switcher.js";
import { Empty } from "./ui.js";
import { html } from "./view.js";

/** @typedef {import("./elements/element.js").Viewer} Viewer */

const TABS = ["members", "invites", "requests"];

class Members extends RosterElement {
  static observedAttributes = ["organization-id", "project-id", "tab"];

  /** @param {Viewer} viewer */
  page(viewer) {
    if (!viewer) return html`<${Empty}>Sign in to see the members.<//>`;
    const kind = this.getAttribute("project-id") ? "project" : "organization";
    const id = this.getAttribute(`${kind}-id`);
    const tab = this.getAttribute("tab");
    return id && html`<${Place} key=${id} only=${TABS} ...${{ kind, id, tab, viewer }} />`;
  }

  /** @param {string[]} path */
  follow([, , tab]) {
    if (TABS.includes(tab)) this.setAttribute("tab", tab);
  }
}

const CURRENT = "query ($id: ID!) { organization(id: $id) { id name roleModel { organizationLabel } } }";

/** @param {{ id: string }} props */
function SwitcherAt({ id }) {
  const { data, error } = useQuery(CURRENT, { id });
  const current = data?.organization;
  if (current) return html`<${Opening} current=${current} label=${current.roleModel.organizationLabel} />`;
  // Someone who has lost this organization can still go to their others.
  return (data || error) && html`<${Switcher} />`;
}

class OrganizationSwitcher extends RosterElement {
  static observedAttributes = ["organization-id"];

  /** @param {Viewer} viewer */
  page(viewer) {
    const id = this.getAttribute("organization-id");
    return viewer && html`<${id ? SwitcherAt : Switcher} id=${id} />`;
  }

  /** @param {string[]} path */
  follow([, organizationId]) {
    this.tell("roster-switch", { organizationId });
  }
}

class AcceptInvite extends RosterElement {
  static observedAttributes = ["invite-token"];

  /** @param {Viewer} viewer */
  page(viewer) {
    const secret = this.getAttribute("invite-token") ?? "";
    /** @param {Record<string, { id: string } | null>} joined */
    const onAccepted = ({ organization, project }) =>
      this.tell("roster-accept", { organizationId: organization?.id ?? null, projectId: project?.id ?? null });
    return html`<${InvitePage} key=${secret} ...${{ secret, viewer, onAccepted }} />`;
  }
}

customElements.define("roster-members", Members);
customElements.define("roster-organization-switcher", OrganizationSwitcher);
customElements.define("roster-accept-invite", AcceptInvite);
