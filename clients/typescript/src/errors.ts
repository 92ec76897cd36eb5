import type { ErrorCode } from "./generated/types.js";

/** Everything that the client throws. Decide by `code`. A newer server may have more codes. */
export class RosterError extends Error {
  override name = "RosterError";
  /** What the reply held beside the error. */
  declare data?: unknown;
  /** Seconds, from a Retry-After header. */
  declare retryAfter?: number;
  /** If rows of a batch failed, each one's error by its index. `code` is then that of the first. */
  declare failures?: Map<number, RosterError>;

  constructor(
    readonly code: ErrorCode | (string & {}),
    message: string,
    /** The field at fault, if Roster names one. */
    readonly path: readonly (string | number)[] = [],
    options?: { cause: unknown },
  ) {
    super(message, options);
  }
}

/** An entry of `errors` or of `userErrors`, or a row's `error`. */
export interface ReportedError {
  code?: string;
  message?: string;
  path?: readonly (string | number)[] | null;
  extensions?: { code?: string };
}

export const readError = ({ code, extensions, message, path }: ReportedError): RosterError =>
  new RosterError(code ?? extensions?.code ?? "UNKNOWN", message ?? "Roster refused this.", path ?? []);

export const invalid = (message: string, ...path: string[]): RosterError =>
  new RosterError("INVALID_INPUT", message, path);

export const unavailable = (message: string, cause: unknown): RosterError =>
  new RosterError("UNAVAILABLE", message, [], { cause });

export const hasCode = (error: unknown, code: ErrorCode): error is RosterError =>
  error instanceof RosterError && error.code === code;
