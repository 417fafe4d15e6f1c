import { setTimeout as sleep } from "node:timers/promises";

const GIVE_UP_MS = 60_000;

/** Waits until `probe` returns something truthy, and returns it. The bound is there to catch hangs. */
export async function until<Value>(
  what: string,
  probe: () => Value | Promise<Value>,
): Promise<Exclude<NonNullable<Value>, false>> {
  const giveUpAt = Date.now() + GIVE_UP_MS;
  for (let pauseMs = 2; Date.now() < giveUpAt; pauseMs = Math.min(2 * pauseMs, 100)) {
    const value = await probe();
    if (value) return value as Exclude<NonNullable<Value>, false>;
    await sleep(pauseMs);
  }
  throw new Error(`gave up waiting until ${what}`);
}
