import { createContext, useContext, useEffect, useMemo, useState } from "react";
import type { ReactElement, ReactNode } from "react";
import { invalid } from "../errors.js";
import { AccessChanged } from "../generated/documents.js";
import type { Roster } from "../roster.js";
import { newCache, Store } from "./store.js";

export interface RosterProviderProps {
  client: Roster;
  /** Hears of each read that fails. The default is `console.error`. Only the first value is used. */
  onError?: (error: Error) => void;
  children?: ReactNode;
}

const Context = createContext<Store | null>(null);

/**
 * Serves the hooks below it, and keeps them current. It starts afresh when it is mounted again (so
 * give it the user's id as its `key`), when `client` changes, and on `client.reset()`.
 */
export function RosterProvider({ client, onError = console.error, children }: RosterProviderProps): ReactElement {
  const [{ cache, report }] = useState(() => ({ cache: newCache(onError), report: onError }));
  const [resets, setResets] = useState(0);
  // eslint-disable-next-line react-hooks/exhaustive-deps -- Each reset needs a new store.
  const store = useMemo(() => new Store(client, cache), [client, cache, resets]);

  // The client may outlive the user. This runs before the next user's hooks ask for a token.
  useEffect(() => {
    const forget = client.onReset(() => setResets((count) => count + 1));
    return () => {
      forget();
      client.reset();
    };
  }, [client]);

  useEffect(() => {
    cache.mount();
    return () => cache.unmount();
  }, [cache]);

  useEffect(() => {
    const refresh = (): void => store.refreshSoon();
    const onEnd = (error?: Error): void => {
      if (error) report(error);
      refresh();
    };
    return store.client.subscribe(AccessChanged, {}, { onData: refresh, onConnect: refresh, onEnd });
  }, [store, report]);

  return <Context.Provider value={store}>{children}</Context.Provider>;
}

export function useStore(): Store {
  const store = useContext(Context);
  if (!store) throw invalid("Put a <RosterProvider> above this component.");
  return store;
}

/** The provider's client. */
export const useRoster = (): Roster => useStore().client;
