import { setTimeout as sleep } from "node:timers/promises";

export { sleep };

/** Fails if `work` takes longer than `ms`, which is how a hang becomes a failure. */
export async function within<Value>(ms: number, what: string, work: Promise<Value>): Promise<Value> {
  const { promise: failure, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(() => reject(new Error(`${what} did not finish within ${ms / 1_000} s`)), ms);
  return Promise.race([work, failure]).finally(() => clearTimeout(timer));
}

/** Asks every `everyMs` until `holds`, for at most a minute. */
export async function eventually(
  what: string,
  everyMs: number,
  holds: () => Promise<boolean>,
): Promise<void> {
  const deadline = performance.now() + 60_000;
  while (!(await holds())) {
    if (performance.now() > deadline) throw new Error(`waited a minute in vain for ${what}`);
    await sleep(everyMs);
  }
}

/** Timers may ring a little early, which would flatter whatever is timed from `at`. */
export async function sleepUntil(at: number): Promise<void> {
  while (performance.now() < at) await sleep(Math.max(1, at - performance.now()));
}
