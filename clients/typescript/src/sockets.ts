// Subscriptions. graphql-ws speaks the protocol. Reconnecting is here, since it may need a new token.
import type { Client } from "graphql-ws/client";
import type { Variables } from "./documents.js";
import { hasCode, readError, RosterError, unavailable, type ReportedError } from "./errors.js";
import type { Reply } from "./replies.js";
import { pauseAfter, sleep } from "./retries.js";
import type { Tokens } from "./tokens.js";

export interface Listener<Data> {
  onData: (data: Data) => void;
  /** Each time that the socket connects. Nothing is replayed, so read again what you show. */
  onConnect?: () => void;
  /** The subscription is over: with an error if it was refused, and with none if Roster ended it. */
  onEnd?: (error?: RosterError) => void;
}

const PING_MS = 15_000;
const TOKEN_REFUSED = 4403;
const NOT_WORTH_RETRYING = [1009, 4400, 4401, 4406, 4409, 4429];

/** The subscriptions of one token share a socket, which is open only while there are any. */
export class Sockets {
  private last?: { token: string; client: Client };

  constructor(
    private readonly url: string,
    private readonly headers: Record<string, string>,
    private readonly webSocket: unknown,
  ) {}

  /** Resolves when Roster ends the subscription or the signal aborts. */
  async follow<Data>(
    payload: { query: string; variables: Variables },
    listener: Listener<Data>,
    tokens: Tokens,
    signal: AbortSignal,
  ): Promise<void> {
    let failures = 0;
    let refusals = 0;
    while (!signal.aborted) {
      let token: string | undefined;
      try {
        const client = await this.clientFor((token = await tokens.get()));
        if (signal.aborted) return;
        const onConnect = (): void => {
          failures = refusals = 0;
          listener.onConnect?.();
        };
        return await listen(client, payload, { ...listener, onConnect }, signal);
      } catch (error) {
        if (token && hasCode(error, "UNAUTHENTICATED") && !refusals++) tokens.drop(token);
        else if (!hasCode(error, "UNAVAILABLE")) throw error;
      }
      await sleep(pauseAfter(++failures), signal);
    }
  }

  private async clientFor(token: string): Promise<Client> {
    // Loaded on first use, so that an app which never subscribes doesn't download it.
    const { createClient } = await import("graphql-ws/client").catch((error: unknown) => {
      throw unavailable("graphql-ws could not be loaded.", error);
    });
    if (this.last?.token === token) return this.last.client;
    let silence: ReturnType<typeof setTimeout> | undefined;
    const client = createClient({
      url: this.url,
      webSocketImpl: this.webSocket,
      connectionParams: { ...this.headers, Authorization: `Bearer ${token}` },
      retryAttempts: 0,
      connectionAckWaitTimeout: PING_MS,
      keepAlive: PING_MS,
      on: {
        // A phone that changes networks leaves a socket that looks open and hears nothing.
        ping: (received) => {
          if (!received) silence = setTimeout(() => client.terminate(), PING_MS);
        },
        pong: (received) => {
          if (received) clearTimeout(silence);
        },
        closed: () => clearTimeout(silence),
      },
    });
    this.last = { token, client };
    return client;
  }
}

function listen<Data>(
  client: Client,
  payload: { query: string; variables: Variables },
  { onData, onConnect }: Listener<Data> & { onConnect: () => void },
  signal: AbortSignal,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const end = (error?: RosterError): void => {
      signal.removeEventListener("abort", complete);
      stopWatching();
      unsubscribe();
      if (error) reject(error);
      else resolve();
    };
    const complete = (): void => end();
    // Outside graphql-ws's own call, where a listener that throws would close everyone's socket.
    const tell = (call: () => void): void => queueMicrotask(() => signal.aborted || call());
    const stopWatching = client.on("connected", () => tell(onConnect));
    const unsubscribe = client.subscribe(payload, {
      next: (reply) => {
        const { data, errors } = reply as Reply;
        if (errors?.[0]) end(Object.assign(readError(errors[0]), { data }));
        else tell(() => onData(data as Data));
      },
      error: (reason) => end(errorFor(reason)),
      complete,
    });
    signal.addEventListener("abort", complete);
  });
}

function errorFor(reason: unknown): RosterError {
  if (Array.isArray(reason)) return readError(reason[0] as ReportedError);
  const { code = 0 } = (reason ?? {}) as { code?: number };
  const kind = code === TOKEN_REFUSED ? "UNAUTHENTICATED" : NOT_WORTH_RETRYING.includes(code) ? "INVALID_INPUT" : "UNAVAILABLE";
  return new RosterError(kind, `The socket closed with code ${code}.`, [], { cause: reason });
}
