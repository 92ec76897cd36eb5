import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import type { RosterError } from "../errors.js";
import { plainId, resourceId, type ResourceId } from "../ids.js";
import { useStore } from "./provider.js";

// For a change that brings no event, and for networks that block WebSockets.
const ASK_AGAIN_MS = 60_000;

export interface Check {
  /** False while it is loading, and if Roster can't say. */
  allowed: boolean;
  loading: boolean;
  error: RosterError | null;
}

/** `useCan`, with the reason for a no. Without a resource, it asks nothing and stays loading. */
export function useCheck(permission: string, resource: ResourceId | null | undefined): Check {
  const store = useStore();
  const id = resource ? plainId(resource) : "";
  const { data, isPending, error } = useQuery<boolean, RosterError>(
    {
      queryKey: store.key("checks", permission, id),
      queryFn: () => store.check({ permission, resourceId: resourceId(id) }),
      enabled: !!id,
      refetchInterval: () => ASK_AGAIN_MS - (Date.now() % ASK_AGAIN_MS), // All at once, so in one request.
    },
    store.cache,
  );
  return { allowed: data === true && !error, loading: isPending, error };
}

/** Whether the user may do this. It is false until Roster says yes, and follows changes of role. */
export const useCan = (permission: string, resource: ResourceId | null | undefined): boolean =>
  useCheck(permission, resource).allowed;

export interface CanProps {
  permission: string;
  resource: ResourceId | null | undefined;
  /** Shown if the user may not, or if Roster can't say. */
  fallback?: ReactNode;
  /** Shown until the first answer. */
  loading?: ReactNode;
  children?: ReactNode;
}

/** Shows its children only while the user has the permission. */
export function Can({ permission, resource, fallback, loading, children }: CanProps): ReactNode {
  const check = useCheck(permission, resource);
  return check.allowed ? children : check.loading ? loading : fallback;
}
