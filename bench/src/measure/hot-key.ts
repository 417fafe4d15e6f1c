import type { Unknot } from "../systems/unknot.ts";
import { WARM_UP } from "./load.ts";
import { range } from "./statistics.ts";
import { eventually } from "./time.ts";

/**
 * A queue of constant length on one key: whoever releases it joins the queue again. Between measurements
 * the holder keeps the key, so the queue stands ready and two lengths can be measured by turns.
 */
export class HotKey implements AsyncDisposable {
  readonly #system: Unknot;
  readonly #loops: Promise<unknown>;
  #gate = Promise.withResolvers<void>();
  #onGrant: (() => void) | undefined;

  /** A waiter that holds another lock could be part of a deadlock, so the detector must follow it. */
  static async fill(system: Unknot, waiters: number, holding: boolean): Promise<HotKey> {
    const queue = new HotKey(system, waiters, holding);
    const isFull = async (): Promise<boolean> =>
      (await system.admin.stats()).sites.s0?.gauges.waiters === waiters;
    await Promise.race([queue.#loops, eventually(`${waiters} waiters`, 50, isFull)]);
    return queue;
  }

  private constructor(system: Unknot, waiters: number, holding: boolean) {
    this.#system = system;
    this.#loops = Promise.all(
      range(waiters + 1).map(async (index) => {
        // Ends when the client is closed, which makes it throw.
        for (;;) {
          await system.client.transaction(async (transaction) => {
            if (holding) await transaction.lock(`own-${index}`);
            await transaction.lock("hot");
            this.#onGrant?.();
            await this.#gate.promise;
          });
        }
      }),
    );
    this.#loops.catch(() => undefined);
  }

  /** The mean time from one grant to the next. */
  handOverMs(forMs: number): Promise<number> {
    const { promise, resolve } = Promise.withResolvers<number>();
    const warmAt = performance.now() + forMs * WARM_UP;
    let start: number | undefined;
    let grants = 0;
    this.#onGrant = () => {
      const now = performance.now();
      if (start === undefined) {
        if (now >= warmAt) start = now;
      } else if (++grants >= 3 && now - start >= forMs) {
        this.#gate = Promise.withResolvers();
        resolve((now - start) / grants);
      }
    };
    this.#gate.resolve();
    return Promise.race([promise, this.#loops as Promise<never>]);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#onGrant = undefined;
    await this.#system.client.close();
    this.#gate.resolve();
  }
}
