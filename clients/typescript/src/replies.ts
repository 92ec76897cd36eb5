// Turns a reply into its data, or into an error.
import { invalid, readError, RosterError, type ReportedError } from "./errors.js";

interface Payload {
  userErrors?: ReportedError[];
  results?: { status?: string; error?: ReportedError | null }[];
}

export interface Reply {
  data?: Record<string, Payload | null> | null;
  errors?: ReportedError[];
}

export interface Page<Node> {
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

// For a reply that is not Roster's own, such as a proxy's.
const CODES: Record<number, string> = { 401: "UNAUTHENTICATED", 403: "FORBIDDEN", 413: "TOO_LARGE" };

export function dataOf({ status, headers }: Response, text: string, isMutation: boolean): unknown {
  const { data, errors } = parse(text);
  let error: RosterError | undefined;
  if (errors?.[0]) error = readError(errors[0]);
  else if (status !== 200 || !data) {
    error = new RosterError(CODES[status] ?? "UNAVAILABLE", `The reply, with HTTP status ${status}, is not Roster's.`);
  } else if (isMutation) error = Object.values(data).map(refusalIn).find(Boolean);
  if (!error) return data;
  const wait = headers.get("retry-after") ?? "";
  throw Object.assign(error, { data, retryAfter: +wait || (Date.parse(wait) - Date.now()) / 1000 || undefined });
}

function parse(text: string): Reply {
  try {
    return (JSON.parse(text) as Reply | null) ?? {};
  } catch {
    return {};
  }
}

function refusalIn(payload: Payload | null): RosterError | undefined {
  if (payload?.userErrors?.[0]) return readError(payload.userErrors[0]);
  const failures = new Map<number, RosterError>();
  payload?.results?.forEach((row, index) => {
    if (row.error || row.status === "FAILED") failures.set(index, readError(row.error ?? {}));
  });
  for (const [index, { code, message, path }] of failures) {
    return Object.assign(new RosterError(code, `Row ${index}: ${message}`, path), { failures });
  }
}

/** The one list that a reply pages through. */
export function pageIn<Found extends Pick<Page<unknown>, "pageInfo">>(data: unknown): Found {
  const pages: Found[] = [];
  let holdsNull = false;
  const visit = (value: unknown): void => {
    if (value === null) holdsNull = true;
    else if (typeof value !== "object" || Array.isArray(value)) return;
    else if ("pageInfo" in value || "nodes" in value) pages.push(value as Found);
    else Object.values(value).forEach(visit);
  };
  visit(data);
  const [page, another] = pages;
  if (!page && holdsNull) throw new RosterError("NOT_FOUND", "What should hold this list was not found.");
  if (another || page?.pageInfo?.hasNextPage === undefined || page.pageInfo.endCursor === undefined) throw badList();
  return page;
}

export const badList = (): RosterError =>
  invalid("Select one list, with `(after: $after) { nodes { … } pageInfo { hasNextPage endCursor } }`.");

/** Any error but an unknown resource, such as a misspelt permission, is a bug that a plain no would hide. */
export function isAllowed({ allowed, error }: { allowed: boolean; error: ReportedError | null }): boolean {
  if (error && error.code !== "NOT_FOUND") throw readError(error);
  return allowed === true;
}
