import { createHash, randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { CombinedGraphQLErrors, HttpLink, ServerError } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { apollo, type GetToken } from "./web.js";

const sha256 = (text: string) => createHash("sha256").update(text).digest("hex");

export function mobileClient(
  url: string,
  getToken: GetToken,
  options: HttpLink.Options = {},
  useGETForHashedQueries = true,
) {
  const persisted = new PersistedQueryLink({ sha256, useGETForHashedQueries });
  return apollo(getToken, persisted.concat(new HttpLink({ uri: url, ...options })));
}

function isTemporary(error: unknown) {
  if (CombinedGraphQLErrors.is(error)) return error.errors[0].extensions?.code === "UNAVAILABLE";
  return !ServerError.is(error) || error.statusCode >= 500;
}

export async function withRetries<T>(send: (idempotencyKey: string) => Promise<T>) {
  const idempotencyKey = randomUUID();
  for (let attempt = 0; ; attempt++) {
    try {
      return await send(idempotencyKey);
    } catch (error) {
      if (attempt === 5 || !isTemporary(error)) throw error;
      await sleep(250 * 2 ** attempt);
    }
  }
}
