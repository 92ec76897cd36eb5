"use client";

// React wrappers for the console's custom elements, which the Roster server itself serves.
import { createElement, useEffect, useRef } from "react";
import type { CSSProperties, ReactElement, ReactNode } from "react";
import { hasCode } from "./errors.js";
import { isProject, plainId, resourceId, type ResourceId } from "./ids.js";
import { useStore } from "./react/provider.js";
import type { Store } from "./react/store.js";
import type { GetToken } from "./tokens.js";

export interface ElementProps {
  className?: string;
  style?: CSSProperties;
  /** Shown until the element's code has loaded, and if it can't be. */
  children?: ReactNode;
}

export interface RosterMembersProps extends ElementProps {
  /** A project or an organization. */
  resource: ResourceId;
  /** The tab to open. */
  tab?: "members" | "invites" | "requests";
}

export interface RosterOrganizationSwitcherProps extends ElementProps {
  /** The current one. */
  organization?: ResourceId | null;
  onSwitch: (chosen: { organizationId: string }) => void;
}

export interface RosterAcceptInviteProps extends ElementProps {
  /** From the invite's link. */
  inviteToken: string;
  onAccept?: (joined: { organizationId: string; projectId: string | null }) => void;
}

/** The members, invites and requests of a project or an organization. */
export function RosterMembers({ resource, tab, ...rest }: RosterMembersProps): ReactElement {
  const id = resourceId(resource);
  return useElement("roster-members", { [isProject(id) ? "project-id" : "organization-id"]: id, tab }, rest);
}

/** A menu of the user's organizations. */
export function RosterOrganizationSwitcher({ organization, onSwitch, ...rest }: RosterOrganizationSwitcherProps): ReactElement {
  const attributes = { "organization-id": organization ? plainId(organization) : undefined };
  return useElement("roster-organization-switcher", attributes, rest, "roster-switch", onSwitch);
}

/** An invite, with Accept and Decline. */
export function RosterAcceptInvite({ inviteToken, onAccept, ...rest }: RosterAcceptInviteProps): ReactElement {
  return useElement("roster-accept-invite", { "invite-token": inviteToken }, rest, "roster-accept", onAccept);
}

function useElement<Detail>(
  tag: string,
  attributes: Record<string, string | undefined>,
  { className, style, children }: ElementProps,
  event?: string,
  listener?: (detail: Detail) => void,
): ReactElement {
  const store = useStore();
  const ref = useRef<HTMLElement>(null);
  useEffect(() => {
    load(`${store.client.url}/static/console/elements.js`);
    Object.assign(ref.current!, { getToken: getTokenOf(store) });
  }, [store]);
  useEffect(() => {
    if (!event || !listener) return;
    const element = ref.current!;
    const tell = (heard: Event): void => listener((heard as CustomEvent<Detail>).detail);
    element.addEventListener(event, tell);
    return () => element.removeEventListener(event, tell);
  }, [event, listener]);
  // eslint-disable-next-line react-hooks/refs -- The ref is only handed on, as JSX would.
  return createElement(tag, { ...attributes, ref, class: className, style }, children);
}

// A script tag, since each bundler needs its own hint to leave an `import()` alone.
function load(src: string): void {
  if (customElements.get("roster-members") || [...document.scripts].some((script) => script.src === src)) return;
  document.head.append(Object.assign(document.createElement("script"), { type: "module", src }));
}

// The elements take a new function for a new user, and so does the provider a new store.
const getTokens = new WeakMap<Store, GetToken>();

function getTokenOf(store: Store): GetToken {
  let given: string | undefined;
  const getToken: GetToken = async ({ renew }) => {
    try {
      const current = await store.client.token();
      // The client may have replaced the refused token already.
      return (given = renew && current === given ? await store.client.token({ renew }) : current);
    } catch (error) {
      if (hasCode(error, "UNAUTHENTICATED")) return null;
      throw error;
    }
  };
  if (!getTokens.has(store)) getTokens.set(store, getToken);
  return getTokens.get(store)!;
}
