// What the typed calls share.
import { Connection } from "./connection.js";
import type { Document, Variables } from "./documents.js";
import { invalid, RosterError } from "./errors.js";
import type { Page } from "./replies.js";

type Listed<Node> = { page: Page<Node> | null } | { holder: { page: Page<Node> | null } | null };

/** What a call that lists things returns. It fetches pages as you iterate. */
export type Items<Node> = AsyncGenerator<Node, void>;

export interface Repeatable {
  /** Makes a repeat of your own safe, for a day. The client's retries are safe without it. */
  idempotencyKey?: string;
}

export interface Expiry {
  /** When the role ends. Left out, it stays as it is, and null clears it. */
  expiresAt?: Date | string | null;
}

export class Calls extends Connection {
  protected async needPerson(): Promise<void> {
    if (!(await this.isPerson())) throw invalid("This call is a user's. Use `actingFor(user)`.");
  }

  protected async change<Payload, Input>(
    document: Document<{ payload: Payload | null }, Input>,
    variables: NoInfer<Input>,
  ): Promise<Payload> {
    return (await this.execute(document, variables)).payload!;
  }

  /** A batch of one row, whose failure is thrown as itself. */
  protected async changeOne<Result, Input>(
    document: Document<{ payload: { results: Result[] } | null }, Input>,
    variables: NoInfer<Input>,
  ): Promise<Result> {
    try {
      return (await this.change(document, variables)).results[0]!;
    } catch (error) {
      throw (error instanceof RosterError && error.failures?.get(0)) || error;
    }
  }

  protected list<Node, Input>(document: Document<Listed<Node>, Input>, variables: NoInfer<Input>): Items<Node> {
    return this.paginate(document, variables as Variables);
  }
}
