import type { Event } from "@unknot/core";

/** Calls from two sources this close together are a sign that more are waiting their turn. */
const BUSY_MS = 2;
const MOST_EVENTS = 2_048;

/**
 * Lets the calls of many clients share one step, and so one commit. A busy site holds calls back until
 * the runtime has handed over all that have arrived. A lone client is never held back.
 */
export class Gatherer {
  readonly #step: (events: readonly Event[]) => void;
  #gathered: Event[] | undefined;
  #lastAt = 0;
  #lastSource: unknown;

  constructor(step: (events: readonly Event[]) => void) {
    this.#step = step;
  }

  /** `source` is what the calls came by, such as their socket. They are stepped in the order they are added. */
  add(events: Event[], source: unknown): void {
    const now = Date.now();
    const isBusy = source !== this.#lastSource && now - this.#lastAt <= BUSY_MS;
    this.#lastAt = now;
    this.#lastSource = source;
    if (this.#gathered) {
      if (this.#gathered.push(...events) >= MOST_EVENTS) this.#release();
    } else if (isBusy) {
      this.#gathered = events;
      setTimeout(() => this.#release(), 0);
    } else {
      this.#step(events);
    }
  }

  #release(): void {
    const events = this.#gathered;
    this.#gathered = undefined;
    if (events) this.#step(events);
  }
}
