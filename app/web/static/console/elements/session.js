// @ts-check
// The one session that the elements of a page share. Its token is the host's, and stays in memory.
import { authorization, session, token } from "../api.js";
import { toast } from "../ui.js";
import { shared } from "../view.js";

/** @typedef {(options: { renew: boolean }) => Promise<string | null> | string | null} GetToken */

// As a query's answer: `data` once the host has given a token or null, `error` if it couldn't.
export const opening = shared({});

/** @type {{ getToken: GetToken | null, renewal?: Promise<string | null> } | undefined} */
let source;

/** @param {GetToken | null} getToken @param {boolean} renew */
async function ask(getToken, renew) {
  try {
    return (await getToken?.({ renew })) || null;
  } catch (cause) {
    throw new Error("Your sign-in can't be confirmed. Check your connection and try again.", { cause });
  }
}

export function endSession() {
  source = undefined;
  opening.set({});
  token.set(null);
  toast.set(null);
}

/** Another function may mean another person, so nothing is kept. @param {GetToken | null} getToken */
export async function beginSession(getToken) {
  if (source?.getToken === getToken && !opening.get().error) return;
  endSession();
  const own = (source = { getToken });
  try {
    const given = await ask(getToken, false);
    if (source !== own) return;
    token.set(given);
    opening.set({ data: own });
  } catch (error) {
    if (source === own) opening.set({ error });
  }
}

export const beginAgain = () => source && beginSession(source.getToken);

/** A request that got 401 has not run, so even a mutation can be sent again.
 * @param {(headers: object) => Promise<{ status: number }>} send */
session.send = async (send) => {
  const [own, sent] = [source, token.get()];
  const answer = await send(authorization());
  if (answer.status !== 401 || !own || source !== own) return answer;
  if (token.get() !== sent) return send(authorization());
  const renewal = (own.renewal ??= ask(own.getToken, true));
  try {
    const fresh = await renewal;
    if (source !== own) return answer;
    const second = fresh ? await send({ Authorization: `Bearer ${fresh}` }) : null;
    // A new token makes every query run again, so keeping a bad one would ask the host without end.
    if (source === own && second?.status !== 401) token.set(fresh);
    return second ?? answer;
  } finally {
    if (own.renewal === renewal) own.renewal = undefined;
  }
};
