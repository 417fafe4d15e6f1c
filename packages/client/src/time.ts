/** The most that a timer can count. */
const LONGEST_TIMER_MS = 2_147_483_647;

type Timer = ReturnType<typeof setTimeout> & { ref?(): void; unref?(): void };

/** One timer for many deadlines. It is set again only for an earlier one, so most deadlines cost nothing. */
export class Alarm {
  readonly #ring: (now: number) => void;
  #timer: Timer | undefined;
  #at = Number.POSITIVE_INFINITY;
  #keepsAlive = true;

  constructor(ring: (now: number) => void) {
    this.#ring = ring;
  }

  /** Rings at `at` by `performance.now()`, or sooner. */
  ringBy(at: number): void {
    if (at >= this.#at) return;
    this.clear();
    this.#at = at;
    const delayMs = Math.min(Math.max(Math.ceil(at - performance.now()), 1), LONGEST_TIMER_MS);
    this.#timer = setTimeout(() => {
      this.clear();
      this.#ring(performance.now());
    }, delayMs) as Timer;
    if (!this.#keepsAlive) this.#timer.unref?.();
  }

  clear(): void {
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#at = Number.POSITIVE_INFINITY;
  }

  /** Whether the timer keeps a process running, where the runtime gives the choice. */
  keepAlive(wanted: boolean): void {
    this.#keepsAlive = wanted;
    if (wanted) this.#timer?.ref?.();
    else this.#timer?.unref?.();
  }

  /** Nothing is due any more. A timer that holds nothing up is left running, for the next deadline. */
  rest(): void {
    if (this.#keepsAlive || !this.#timer?.unref) this.clear();
  }
}

/** Doubles with each failure, with jitter, so that those who failed together do not return together. */
export function backOffMs(failures: number, firstMs: number, capMs: number): number {
  return Math.min(firstMs * 2 ** failures, capMs) * (0.5 + Math.random() / 2);
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Settles as `work` does, or with the signal's reason if that comes first. The work itself goes on. */
export function abortable<Value>(work: Promise<Value>, signal: AbortSignal | undefined): Promise<Value> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

export function ignore(): void {}
