// Sending documents: credentials, retries, paging and subscriptions.
import { prepare, type Document, type Operation, type Variables } from "./documents.js";
import { hasCode, invalid, unavailable, type RosterError } from "./errors.js";
import { userId, type Id } from "./ids.js";
import { badList, dataOf, pageIn, type Page } from "./replies.js";
import { LONGEST_PAUSE, pauseAfter, sleep } from "./retries.js";
import { Sockets, type Listener } from "./sockets.js";
import { checked, isServiceKey, Tokens, type GetToken } from "./tokens.js";

export type Options = {
  /** Roster's address. It and `key` take `process.env`'s values as they are, and throw if they are unset. */
  url: string | undefined;
  /** Seconds to wait for each reply. The default is 15. */
  timeout?: number;
  /** How often to try again while Roster is unavailable. The default is 3. */
  retries?: number;
  fetch?: typeof fetch;
  /** For subscriptions before Node 22, the `ws` package's class. */
  WebSocket?: unknown;
} & ({ key: string | undefined; getToken?: never } | { getToken: GetToken; key?: never });

export class Connection {
  /** Roster's address, without `/graphql` or a last slash. */
  readonly url: string;
  // Really private, so that logging a client never prints its key.
  readonly #options: Options;
  readonly #getToken: GetToken;
  readonly #onReset = new Set<() => void>();
  #tokens: Tokens;
  #sockets?: Sockets;
  #actsFor?: string;

  constructor(options: Options) {
    const { url = "", getToken } = options;
    if (!/^https?:\/\/[^\s/?#@]+(\/[^\s?#]*)?$/.test(url)) {
      throw invalid("Give Roster's http:// or https:// address, with no password.", "url");
    }
    const key = getToken ? undefined : checked(options.key);
    this.url = url.replace(/(\/graphql)?\/*$/, "");
    this.#options = options;
    this.#getToken = getToken ?? (() => key);
    this.#tokens = new Tokens(this.#getToken);
  }

  /** A client with exactly this user's rights. It is cheap to make. */
  actingFor(user: Id): this {
    const acting = new (this.constructor as new (options: Options) => this)(this.#options);
    acting.#actsFor = userId(user);
    // HTTP would drop the space, and the rest may be someone else's id.
    if (/\s$/.test(acting.#actsFor)) throw invalid("For an id that ends in a space, give Roster's id.");
    return acting;
  }

  /** The current token. Pass `renew` after Roster has refused it. */
  token({ renew = false } = {}): Promise<string> {
    if (renew) this.#tokens.drop();
    return this.#tokens.get();
  }

  /** Forgets the token and ends all subscriptions. Call it when the user signs out or changes. */
  reset(): void {
    this.#tokens = new Tokens(this.#getToken);
    for (const listener of [...this.#onReset]) listener();
  }

  /** Returns a function that removes the listener. */
  onReset(listener: () => void): () => void {
    this.#onReset.add(listener);
    return () => void this.#onReset.delete(listener);
  }

  protected async isPerson(): Promise<boolean> {
    return !!this.#actsFor || !isServiceKey(await this.token());
  }

  /**
   * Sends a document with one operation, and returns its `data`. It throws for `errors`, and for the
   * `userErrors` and failed rows that a mutation selects. A mutation is retried if it has an
   * idempotency key: declare `$idempotencyKey` to get one.
   */
  async execute<Data = unknown, Input = Variables>(
    document: Document<Data, Input>,
    variables?: NoInfer<Input>,
  ): Promise<Data> {
    const operation = prepare(document.toString(), variables as Variables);
    const { retries = 3, getToken } = this.#options;
    const tokens = this.#tokens;
    let mayRenew = !!getToken;
    for (let failures = 0; ; ) {
      const token = await tokens.get();
      try {
        return (await this.#post(operation, token)) as Data;
      } catch (error) {
        // After a reset, a new token may be someone else's. With `data`, part of the operation has run.
        if (hasCode(error, "UNAUTHENTICATED") && mayRenew && tokens === this.#tokens && !error.data) {
          mayRenew = false;
          tokens.drop(token);
          continue;
        }
        if (!hasCode(error, "UNAVAILABLE") || !operation.isRepeatable || ++failures > retries) throw error;
        const pause = Math.max(error.retryAfter ?? 0, pauseAfter(failures));
        if (pause > LONGEST_PAUSE) throw error;
        await sleep(pause);
        if (tokens !== this.#tokens) throw error;
      }
    }
  }

  async #post({ query, variables, isMutation }: Operation, token: string): Promise<unknown> {
    const { timeout = 15, fetch: send = fetch } = this.#options;
    const headers: Record<string, string> = { Authorization: `Bearer ${token}`, "Content-Type": "application/json" };
    // A header holds bytes, which Roster reads as UTF-8.
    if (this.#actsFor) headers["Roster-User"] = String.fromCharCode(...new TextEncoder().encode(this.#actsFor));
    const body = JSON.stringify({ query, variables });
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), timeout * 1000);
    let response: Response, text: string;
    try {
      response = await send(`${this.url}/graphql`, { method: "POST", headers, body, redirect: "manual", signal: abort.signal });
      text = await response.text();
    } catch (error) {
      throw unavailable(`Roster could not be reached at ${this.url}.`, error);
    } finally {
      clearTimeout(timer);
    }
    return dataOf(response, text, isMutation);
  }

  /** Every node of the one list that a query selects. The query must take `$after`. */
  async *paginate<Node = unknown>(document: Document<unknown, never>, variables?: Variables): AsyncGenerator<Node, void> {
    for await (const { nodes } of this.pages<Page<Node>>(document, variables)) {
      if (!nodes) throw badList();
      yield* nodes;
    }
  }

  protected async *pages<Found extends Pick<Page<unknown>, "pageInfo">>(
    document: Document<unknown, never>,
    variables: Variables = {},
  ): AsyncGenerator<Found, void> {
    for (let { after } = variables; ; ) {
      const page = pageIn<Found>(await this.execute(document.toString(), { ...variables, after }));
      const { hasNextPage, endCursor } = page.pageInfo;
      if (hasNextPage && endCursor === after) throw badList();
      yield page;
      if (!hasNextPage) return;
      after = endCursor;
    }
  }

  /** Follows a subscription through outages and expired tokens. Returns a function that stops it. */
  subscribe<Data = unknown, Input = Variables>(
    document: Document<Data, Input>,
    variables: NoInfer<Input>,
    listener: Listener<Data>,
  ): () => void {
    const webSocket = this.#options.WebSocket ?? globalThis.WebSocket;
    if (!webSocket) throw invalid("There is no WebSocket here. Pass one as the option `WebSocket`.");
    const headers: Record<string, string> = this.#actsFor ? { "Roster-User": this.#actsFor } : {};
    this.#sockets ??= new Sockets(`ws${this.url.slice(4)}/graphql`, headers, webSocket);
    const abort = new AbortController();
    const stop = (): void => {
      forget();
      abort.abort();
    };
    const forget = this.onReset(stop);
    const end = (error?: RosterError | void): void => {
      forget();
      if (!abort.signal.aborted) listener.onEnd?.(error ?? undefined);
    };
    const payload = { query: document.toString(), variables: variables as Variables };
    this.#sockets.follow(payload, listener, this.#tokens, abort.signal).then(end, end);
    return stop;
  }
}
