import { useInfiniteQuery, useQuery } from "@tanstack/react-query";
import { useCallback, useEffect, useMemo } from "react";
import type { Document } from "../documents.js";
import type { RosterError } from "../errors.js";
import * as documents from "../generated/documents.js";
import type * as types from "../generated/types.js";
import { isProject, plainId, type ResourceId } from "../ids.js";
import { pageIn, type Page } from "../replies.js";
import { useStore } from "./provider.js";

type Listed<Node> = { holder: { page: Page<Node> | null } | null };
type NodeOf<Data> = Data extends Listed<infer Node> ? Node : never;

export type Viewer = NonNullable<types.ViewerSummaryQuery["viewer"]>;
export type ViewerProject = NodeOf<types.ViewerProjectsQuery>;
export type Member = NodeOf<types.VisibleProjectMembersQuery>;
export type Notification = NodeOf<types.InboxQuery>;

export interface List<Item> {
  /** The pages loaded so far. It is empty while loading, and after an error. */
  items: Item[];
  totalCount: number;
  loading: boolean;
  error: RosterError | null;
  hasMore: boolean;
  loadMore: () => void;
}

interface Paged {
  /** The default is 50, and the most is 200. */
  pageSize?: number;
}

/** The signed-in user. */
export function useViewer(): { viewer: Viewer | null; loading: boolean; error: RosterError | null } {
  const store = useStore();
  const { data, isPending, error } = useQuery<types.ViewerSummaryQuery, RosterError>(
    { queryKey: store.key("viewer"), queryFn: () => store.client.execute(documents.ViewerSummary) },
    store.cache,
  );
  return { viewer: (!error && data?.viewer) || null, loading: isPending, error };
}

/** The user's projects, or those of them on which they have `permission`. */
export function useProjects(filter: Paged & { permission?: string; search?: string } = {}): List<ViewerProject> {
  return useList("projects", documents.ViewerProjects, filter);
}

/** The members of a project or an organization. */
export function useMembers(resource: ResourceId, filter: Paged & { search?: string; role?: string } = {}): List<Member> {
  const id = plainId(resource);
  const [query, changes] = isProject(id)
    ? [documents.VisibleProjectMembers, documents.ProjectChanged]
    : [documents.VisibleOrganizationMembers, documents.OrganizationChanged];
  const topic = `members of ${id}`;
  const variables = { ...filter, id };
  const list = useList<Member>(topic, query, variables);
  // Roster ends the subscription when access ends, so it must start anew when the list can be read again.
  useChanges(topic, changes.toString(), id, !list.error);
  return list;
}

/** The user's inbox, newest first. `markRead()` with no ids marks everything. */
export function useNotifications(
  filter: Paged & { unreadOnly?: boolean } = {},
): List<Notification> & { unreadCount: number; markRead: (ids?: string[]) => Promise<void> } {
  const store = useStore();
  const list = useList("inbox", documents.Inbox, filter);
  const unread = useQuery(
    { queryKey: store.key("inbox", "unread"), queryFn: () => store.client.execute(documents.UnreadCount) },
    store.cache,
  );
  useChanges("inbox", documents.NotificationReceived.toString());
  const markRead = useCallback(
    async (ids?: string[]) => {
      await store.client.execute(documents.MarkRead, { ids });
      await store.refresh("inbox");
    },
    [store],
  );
  return { ...list, unreadCount: (!unread.error && unread.data?.viewer?.unreadNotificationCount) || 0, markRead };
}

function useList<Item>(topic: string, document: Document<Listed<Item>, never>, filter: Paged): List<Item> {
  const store = useStore();
  const { pageSize: first = 50, ...variables } = filter;
  const { data, error, isPending, hasNextPage, fetchNextPage } = useInfiniteQuery(
    {
      queryKey: store.key(topic, filter),
      queryFn: async ({ pageParam: after }) => {
        const reply = await store.client.execute(document.toString(), { ...variables, first, after });
        return pageIn<Page<Item> & { totalCount: number }>(reply);
      },
      initialPageParam: null as string | null,
      getNextPageParam: ({ pageInfo }) => (pageInfo.hasNextPage ? pageInfo.endCursor : null),
    },
    store.cache,
  );
  const pages = error ? undefined : data?.pages;
  return {
    items: useMemo(() => pages?.flatMap((page) => page.nodes) ?? [], [pages]),
    totalCount: pages?.[0]?.totalCount ?? 0,
    loading: isPending,
    error: error as RosterError | null,
    hasMore: !error && hasNextPage,
    loadMore: useCallback(() => void fetchNextPage({ cancelRefetch: false }), [fetchNextPage]),
  };
}

/** Reads a topic again at each event. If the subscription is refused, that read has the error. */
function useChanges(topic: string, subscription: string, id?: string, enabled = true): void {
  const store = useStore();
  useEffect(() => {
    if (!enabled) return;
    const refresh = (): void => store.refreshSoon(topic);
    return store.client.subscribe(subscription, { id }, { onData: refresh, onEnd: refresh });
  }, [store, topic, subscription, id, enabled]);
}
