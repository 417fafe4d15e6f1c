import type { Caller, System } from "../systems/system.ts";
import { range } from "./statistics.ts";
import { sleep, within } from "./time.ts";

export interface Shape {
  readonly cycle: number;
  readonly sites: number;
}

export function describeShape({ cycle, sites }: Shape): string {
  return sites === 1 ? `${cycle} on one site` : `${cycle} across ${sites} sites`;
}

/** Neighbours in the ring lie on different sites, so every wait crosses a link. */
export function ringKeys({ cycle, sites }: Shape, id: number): string[] {
  return range(cycle).map((member) => `s${member % sites}/ring-${id}-${member}`);
}

export interface RingOptions {
  /** Runs once all the others wait, and answers with the time from which the closing request counts. */
  readonly beforeClosing?: () => Promise<number>;
  /** For a system that has no detection. It may then have many victims. */
  readonly timeoutMs?: number;
}

let rings = 0;

/**
 * Makes one deadlock and lets it unwind. Each caller holds a key and asks for the next one's; the last
 * request closes the ring. Answers with the time from that request to the victim's error. Who closes it
 * changes from ring to ring, so the victim is now near and now far.
 */
export async function breakRing(
  system: System,
  callers: readonly Caller[],
  shape: Shape,
  { timeoutMs, beforeClosing = () => settle(shape) }: RingOptions = {},
): Promise<number> {
  const keys = ringKeys(shape, ++rings);
  const closer = Math.floor(Math.random() * shape.cycle);
  const holding = countdown(shape.cycle);
  const waiting = countdown(shape.cycle - 1);
  const toldAt: number[] = [];
  let closedAt = Number.POSITIVE_INFINITY;

  const members = keys.map((key, member) =>
    (callers[member] as Caller).transact(async (locks) => {
      await locks.lock(key);
      holding.count();
      await holding.zero;
      if (member === closer) closedAt = await waiting.zero.then(beforeClosing);
      try {
        const onWait = member === closer ? undefined : waiting.count;
        await locks.lock(keys[(member + 1) % keys.length] as string, { timeoutMs, onWait });
      } catch (error) {
        if (!system.isRefusal(error)) throw error;
        toldAt.push(performance.now());
      }
    }),
  );
  const what = `a ring of ${describeShape(shape)} under ${system.name}`;
  await within(60_000, what, Promise.all(members));
  const [first = Number.NaN] = toldAt;
  if (timeoutMs === undefined && toldAt.length !== 1) throw new Error(`${what} had ${toldAt.length} victims`);
  if (!(first >= closedAt)) throw new Error(`${what} had a victim before it was closed`);
  return first - closedAt;
}

/** Lets what the earlier waits set off die down, so that only the closing request's work is timed. */
async function settle({ cycle }: Shape): Promise<number> {
  await sleep(2 * cycle);
  return performance.now();
}

function countdown(from: number): { count(): void; readonly zero: Promise<void> } {
  const { promise, resolve } = Promise.withResolvers<void>();
  let left = from;
  return {
    zero: promise,
    count() {
      if (--left === 0) resolve();
    },
  };
}
