import { invalid, RosterError, unavailable } from "./errors.js";

/** `renew` is true if Roster has refused the last token, so a stored copy of it won't do. */
export type GetToken = (options: { renew: boolean }) => Token | Promise<Token>;
type Token = string | null | undefined;

export const isServiceKey = (token: string): boolean => token.startsWith("rsk_");

export function checked(given: Token): string {
  const token = typeof given === "string" ? given.trim() : "";
  if (!/^[!-~]+$/.test(token)) throw invalid("Give a `key`, or a `getToken` that returns a token.", "key");
  if (isServiceKey(token) && (globalThis.document || globalThis.navigator?.product === "ReactNative")) {
    throw invalid("A service key must stay on your server. Give an app a token from `createSession`.", "key");
  }
  return token;
}

/** Keeps a token until Roster refuses it. Calls that need one at the same time share one `getToken`. */
export class Tokens {
  private pending?: Promise<string>;
  private current?: string;
  private wasRefused = false;

  constructor(private readonly getToken: GetToken) {}

  get(): Promise<string> {
    return (this.pending ??= this.ask().catch((error: unknown) => {
      this.pending = undefined;
      throw error instanceof RosterError ? error : unavailable("`getToken` failed.", error);
    }));
  }

  /** Does nothing if this token has been replaced already. */
  drop(token = this.current): void {
    if (token !== this.current) return;
    if (token) this.pending = this.current = undefined;
    this.wasRefused = true;
  }

  private async ask(): Promise<string> {
    const token = await this.getToken({ renew: this.wasRefused });
    if (!token) throw new RosterError("UNAUTHENTICATED", "Nobody is signed in.");
    return (this.current = checked(token));
  }
}
