import { QueryCache, QueryClient } from "@tanstack/react-query";
import * as documents from "../generated/documents.js";
import type { CheckInput, CheckQuery } from "../generated/types.js";
import { isAllowed } from "../replies.js";
import { CHECKS_AT_ONCE, type Roster } from "../roster.js";

// One change, such as of an organization role, can bring an event for each of its projects.
const GATHER_EVENTS_MS = 30;

/** The provider's own cache, so that the host's TanStack Query settings and data stay apart. */
export function newCache(onError: (error: Error) => void): QueryClient {
  return new QueryClient({
    queryCache: new QueryCache({ onError: (error) => onError(error) }),
    // The client does the retrying. An answer that nothing shows is not kept current, so it is dropped.
    defaultOptions: { queries: { retry: false, gcTime: 0, staleTime: 30_000, networkMode: "always", refetchOnReconnect: true } },
  });
}

let stores = 0;

/** What the hooks share for one user. Its keys are its own, so no other user's answer can show. */
export class Store {
  private readonly id = ++stores;
  private readonly due = new Set<string | undefined>();
  private batch?: { checks: CheckInput[]; reply: Promise<CheckQuery> };

  constructor(
    readonly client: Roster,
    readonly cache: QueryClient,
  ) {}

  key(topic?: string, ...details: unknown[]): unknown[] {
    return topic ? [this.id, topic, ...details] : [this.id];
  }

  /** The checks that are asked for together, as in one render, go in one request. */
  async check(check: CheckInput): Promise<boolean> {
    if (!this.batch || this.batch.checks.length === CHECKS_AT_ONCE) {
      const checks: CheckInput[] = [];
      const reply = new Promise((resolve) => setTimeout(resolve)).then(() => {
        if (this.batch?.checks === checks) this.batch = undefined;
        return this.client.execute(documents.Check, { checks });
      });
      this.batch = { checks, reply };
    }
    const index = this.batch.checks.push(check) - 1;
    return isAllowed((await this.batch.reply).check![index]!);
  }

  /** Reads one topic again, or everything. */
  async refresh(topic?: string): Promise<void> {
    const filter = { queryKey: this.key(topic) };
    await this.cache.cancelQueries(filter); // A reply that is on its way may be older than the change.
    await this.cache.invalidateQueries(filter);
  }

  refreshSoon(topic?: string): void {
    if (this.due.has(topic)) return;
    this.due.add(topic);
    setTimeout(() => {
      this.due.delete(topic);
      void this.refresh(topic);
    }, GATHER_EVENTS_MS);
  }
}
