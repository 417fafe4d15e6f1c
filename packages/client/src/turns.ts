import { abortable, ignore } from "./time.ts";

/** Puts overlapping calls in order. A call with nothing ahead of it starts at once. */
export class Turns {
  /** The last unfinished call on each key. Neither these nor `#all` ever reject. */
  readonly #last = new Map<string, Promise<void>>();
  #all: Promise<unknown> | undefined;

  /** `signal` ends only the wait for the turn. From then on it is `work` that must watch it. */
  afterAll<Value>(key: string, work: () => Promise<Value>, signal?: AbortSignal): Promise<Value> {
    return this.#after(this.#all, key, work, signal);
  }

  afterSameKey<Value>(key: string, work: () => Promise<Value>): Promise<Value> {
    return this.#after(this.#last.get(key), key, work, undefined);
  }

  /** Resolves when the calls made so far are finished. */
  async drained(): Promise<void> {
    await this.#all;
  }

  #after<Value>(
    earlier: Promise<unknown> | undefined,
    key: string,
    work: () => Promise<Value>,
    signal: AbortSignal | undefined,
  ): Promise<Value> {
    const outcome = earlier ? abortable(earlier, signal).then(work) : work();
    const sameKey = this.#last.get(key);
    const done: Promise<void> = outcome.then(ignore, ignore).then(() => sameKey);
    const all = this.#all ? this.#all.then(() => done) : done;
    this.#last.set(key, done);
    this.#all = all;
    void done.then(() => this.#last.get(key) === done && this.#last.delete(key));
    void all.then(() => {
      if (this.#all === all) this.#all = undefined;
    });
    return outcome;
  }
}
