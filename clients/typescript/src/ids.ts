// Bare text is never given a prefix. If it were, someone who chose the user name `usr:1` could be
// taken for user 1. A number can't be misread like that, so it is taken as your own id.
import { invalid } from "./errors.js";

/** A project or an organization: your own id behind a prefix (`prj:7`), Roster's id, or an object with that. */
export type ResourceId = string | { id: string };
/** Where only one kind of thing fits, your own id may also be a number. */
export type Id = ResourceId | number;

const ID = /^[a-z]{3}(_[0-9a-f]{32}|:.+)$/s;

export const plainId = (given: ResourceId): string => (typeof given === "string" ? given : given?.id);

export function idOf(given: Id, ...prefixes: string[]): string {
  const isOwn = Number.isSafeInteger(given) && prefixes.length === 1;
  const id = isOwn ? `${prefixes[0]}:${given as number}` : plainId(given as ResourceId);
  if (ID.test(id) && prefixes.includes(id.slice(0, 3))) return id;
  throw invalid(`Expected an id such as "${prefixes[0]}:42", or one of Roster's, but got ${JSON.stringify(given)}.`);
}

export const userId = (given: Id): string => idOf(given, "usr");
export const organizationId = (given: Id): string => idOf(given, "org");
export const projectId = (given: Id): string => idOf(given, "prj");
export const teamId = (given: Id): string => idOf(given, "tem");
export const resourceId = (given: ResourceId): string => idOf(given, "prj", "org");

export const optional = (given: Id | undefined, ...prefixes: string[]): string | undefined =>
  given === undefined ? given : idOf(given, ...prefixes);

export const isProject = (id: string): boolean => id.startsWith("prj");

/** The `externalId` for something new that is to be known as `given`. */
export function externalId(given: Id | undefined, prefix: string): string | undefined {
  const id = optional(given, prefix);
  if (id?.[3] === "_") throw invalid(`Only your own id, such as "${prefix}:42", can be chosen.`, "externalId");
  return id?.slice(4);
}
