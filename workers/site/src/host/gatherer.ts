import { BOUNDS, type Event, Inbox } from "@unknot/core";

/** Events of two sources this close together are a sign that more are waiting their turn. So is a batch. */
const BUSY_MS = 10;
const MOST_EVENTS = 1_024;
const MOST_BYTES = 1_048_576;
const MOST_WORK = BOUNDS.stepWork / 10;
/** A caller that awaits each answer leaves the runtime idle in between, so a timer fires long before the second. */
const WATCH_FROM = 16;
const FLOOD_FROM = 32;
/** How long steps may keep the runtime from its other connections. */
const TURN_MS = 40;
/** Should frames come faster than they can even be read, steps go on at this pace. */
const STARVED_STEP_MS = 200;

/**
 * Lets frames, requests and peers' batches share one step, since a commit costs far more than an event.
 * A busy site holds them back until the runtime has handed over all that have arrived, which takes no
 * waiting. A lone caller, who sends one call at a time, is not held back at all.
 *
 * The runtime hands over a socket's frames for as long as it has any, and meanwhile fires no timer and reads no
 * other connection. It cannot be told to pause. So when a timer is overdue, the site only files what arrives, to
 * reach the end of it quickly, and a sender that stays ahead finds the inbox full.
 */
export class Gatherer {
  inbox = new Inbox();
  readonly #step: () => void;
  /** When the timer for the next step was set. */
  #since: number | undefined;
  #events = 0;
  #bytes = 0;
  #callbacks: (() => void)[] = [];
  #steppedAt = 0;
  #lastAt = 0;
  #lastSource: unknown;
  /** Arrivals and work since the runtime was last seen idle. */
  #streak = 0;
  #work = 0;

  /** `step` takes from the inbox. */
  constructor(step: () => void) {
    this.#step = step;
  }

  /** `source` is what the events came by. `stepped` runs right after the next step, before any microtask. */
  add(events: readonly Event[], source: unknown, bytes: number, stepped?: () => void): void {
    const now = Date.now();
    const isCrowd = events.length > 1 || (now - this.#lastAt <= BUSY_MS && source !== this.#lastSource);
    this.#lastAt = now;
    this.#lastSource = source;
    this.inbox.add(events, source);
    this.#events += events.length;
    this.#bytes += bytes;
    if (stepped) this.#callbacks.push(stepped);
    if (this.#since === undefined && (isCrowd || this.#isFlood() || this.#work >= MOST_WORK))
      this.#awaitIdleness(now);

    if (this.#since === undefined) this.#release();
    else if (now - this.#since < TURN_MS) {
      if (this.#events >= MOST_EVENTS || this.#bytes >= MOST_BYTES) this.#release();
    } else if (now - Math.max(this.#since, this.#steppedAt) >= STARVED_STEP_MS) this.#release();
    else this.inbox.fileLeftovers();
  }

  /** After every step. Sites in one process can keep each other busy, as a socket can. */
  worked(work: number): void {
    this.#work += work;
  }

  #isFlood(): boolean {
    if (++this.#streak === WATCH_FROM) setTimeout(() => this.#wasIdle(), 0);
    return this.#streak >= FLOOD_FROM;
  }

  #wasIdle(): void {
    this.#streak = 0;
    this.#work = 0;
  }

  #awaitIdleness(now: number): void {
    this.#since = now;
    setTimeout(() => {
      this.#since = undefined;
      this.#work = 0;
      this.#release();
    }, 0);
  }

  #release(): void {
    const callbacks = this.#callbacks;
    this.#callbacks = [];
    this.#events = 0;
    this.#bytes = 0;
    this.#steppedAt = Date.now();
    this.#step();
    for (const stepped of callbacks) stepped();
  }
}
