// Verifies Standard Webhooks signatures, with WebCrypto.
import { invalid, RosterError } from "./errors.js";

type Named = "user" | "actor" | "organization" | "project" | "team";

/** An event is the same whether it comes from the feed or by webhook. */
export interface RosterEvent {
  id: string;
  /** Such as `member.removed`. */
  type: string;
  createdAt: string;
  data: Record<string, unknown> & { [Key in Named]?: { id: string; externalId?: string | null } | null };
}

const TOLERANCE_SECONDS = 300;

/**
 * The event that Roster posted. `body` is the request's body as it arrived, not parsed. It throws
 * UNAUTHENTICATED if the request was not signed with this secret, or is over five minutes old.
 */
export async function verifyWebhook(
  body: string | Uint8Array | ArrayBuffer,
  headers: Headers | Record<string, string | string[] | undefined>,
  secret: string | undefined,
): Promise<RosterEvent> {
  const bytes = fromBase64(/^whsec_(\S+)\s*$/.exec(secret ?? "")?.[1]);
  if (!bytes.length) throw invalid("Expected the webhook's secret, which starts with whsec_.", "secret");
  if (typeof body !== "string" && body?.byteLength === undefined) throw invalid("Give the body unparsed.", "body");
  const text = typeof body === "string" ? body : new TextDecoder().decode(body);
  const all = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
  const header = (name: string): string => String(all.find(([key]) => key.toLowerCase() === `webhook-${name}`)?.[1]);
  const [id, sentAt] = [header("id"), header("timestamp")];

  if (Math.abs(Date.now() / 1000 - +sentAt) <= TOLERANCE_SECONDS) {
    const key = await crypto.subtle.importKey("raw", bytes, { name: "HMAC", hash: "SHA-256" }, false, ["verify"]);
    const signed = new TextEncoder().encode(`${id}.${sentAt}.${text}`);
    // There are two while the secret is being changed.
    for (const [, signature] of header("signature").matchAll(/\bv1,(\S+)/g)) {
      if (await crypto.subtle.verify("HMAC", key, fromBase64(signature), signed)) {
        const { type, timestamp, data } = JSON.parse(text) as RosterEvent & { timestamp: string };
        return { id, type, createdAt: timestamp, data };
      }
    }
  }
  throw new RosterError("UNAUTHENTICATED", "The request was not signed with this secret, or is too old.");
}

/** Empty if the text is malformed. */
function fromBase64(text = ""): Uint8Array<ArrayBuffer> {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return new Uint8Array();
  }
}
