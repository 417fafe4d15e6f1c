import { Bench } from "tinybench";
import type { Caller } from "../systems/system.ts";
import { sleepUntil } from "./time.ts";

/** Before each measurement, this share of its time goes unmeasured: sockets reopen and queues fill. */
export const WARM_UP = 0.2;

/** The times of `operation`, run back to back. */
export async function timeEach(forMs: number, operation: () => Promise<unknown>): Promise<number[]> {
  const bench = new Bench({
    time: forMs,
    iterations: 3,
    warmupTime: forMs * WARM_UP,
    warmupIterations: 3,
    retainSamples: true,
    throws: true,
  });
  const [task] = await bench.add("operation", operation, { async: true }).run();
  if (task?.result.state !== "completed") throw new Error(`the measurement is ${task?.result.state}`);
  return [...(task.result.latency.samples ?? [])];
}

/** Lock-and-release pairs a second, with every caller looping on a key of its own. */
export async function lockRate(callers: readonly Caller[], forMs: number): Promise<number> {
  // Callers finish in batches, so a count in a fixed window would be off by up to one batch.
  const burst = async (ms: number): Promise<number> => {
    const start = performance.now();
    let done = 0;
    await Promise.all(
      callers.map(async (caller, index) => {
        do {
          await caller.lockAndRelease(`own-${index}`);
          done++;
        } while (performance.now() - start < ms);
      }),
    );
    return (done * 1_000) / (performance.now() - start);
  };
  await burst(forMs * WARM_UP);
  return burst(forMs);
}

/**
 * Starts operations on a fixed schedule, whether or not the earlier ones have finished. Each is told
 * when it was due, and is timed from then: a stall delays the work, never the clock.
 */
export async function atFixedRate(
  perSecond: number,
  forMs: number,
  operation: (dueAt: number, index: number) => Promise<unknown>,
): Promise<void> {
  const start = performance.now();
  const count = Math.ceil((perSecond * forMs) / 1_000);
  const running = new Set<Promise<unknown>>();
  const errors: unknown[] = [];
  for (let index = 0; index < count && errors.length === 0; index++) {
    const dueAt = start + (index * 1_000) / perSecond;
    if (performance.now() < dueAt) await sleepUntil(dueAt);
    const started: Promise<unknown> = operation(dueAt, index)
      .catch((error) => errors.push(error))
      .finally(() => running.delete(started));
    running.add(started);
  }
  await Promise.all(running);
  if (errors.length > 0) throw errors[0];
}

/** Lends each of its items to one borrower at a time, first come, first served. */
export class Pool<Item> {
  readonly #free: Item[];
  readonly #waiting: ((item: Item) => void)[] = [];

  constructor(items: readonly Item[]) {
    this.#free = [...items];
  }

  async lend<Value>(borrower: (item: Item) => Promise<Value>): Promise<Value> {
    const item = this.#free.pop() ?? (await new Promise<Item>((resolve) => this.#waiting.push(resolve)));
    try {
      return await borrower(item);
    } finally {
      const next = this.#waiting.shift();
      if (next) next(item);
      else this.#free.push(item);
    }
  }
}
