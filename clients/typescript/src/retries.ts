/** In seconds, as are all times here. */
export const LONGEST_PAUSE = 30;

/** Grows with each failure, and is spread so that clients don't all return at once. */
export const pauseAfter = (failures: number): number =>
  Math.min(2 ** failures / 8, LONGEST_PAUSE) * (0.5 + Math.random() / 2);

/** Ends early if the signal aborts. */
export const sleep = (seconds: number, signal?: AbortSignal): Promise<void> =>
  new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : seconds * 1000);
    signal?.addEventListener("abort", wake);
  });
