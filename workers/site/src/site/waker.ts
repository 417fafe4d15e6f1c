import { type Counters, logFailure } from "@unknot/platform";

/** An object stays in memory about this long anyway, so a timer this short costs nothing. */
const NEAR_MS = 8_000;
/** How long after a timer its alarm comes. Most near deadlines are gone by then, and move no alarm. */
const BACKSTOP_MS = 1_000;

/**
 * Wakes a site at its deadline. The timer is prompt and free but dies with the object. The alarm is
 * durable but is a write, so it only ever moves earlier: one that is left over fires, finds nothing to
 * do, and is not set again.
 */
export class Waker {
  readonly #storage: DurableObjectStorage;
  readonly #counters: Counters;
  readonly #onTimer: () => void;
  #alarmAt: number;
  #timer: { readonly id: number; readonly at: number } | undefined;

  constructor(
    storage: DurableObjectStorage,
    counters: Counters,
    alarmAt: number | null,
    onTimer: () => void,
  ) {
    this.#storage = storage;
    this.#counters = counters;
    this.#alarmAt = alarmAt ?? Infinity;
    this.#onTimer = onTimer;
  }

  get alarmIsSet(): boolean {
    return this.#alarmAt !== Infinity;
  }

  /** `stayAwake`: there are parked calls, which hibernation would lose. */
  wakeAt(deadline: number | undefined, now: number, stayAwake: boolean): void {
    if (deadline === undefined) {
      this.#clearTimer();
    } else if (stayAwake || deadline - now <= NEAR_MS) {
      this.#setTimer(deadline, now);
      this.alarmBy(deadline + BACKSTOP_MS);
    } else {
      this.#clearTimer();
      this.alarmBy(deadline);
    }
  }

  alarmBy(time: number): void {
    if (this.#alarmAt <= time) return;
    this.#alarmAt = time;
    this.#counters.add("usage", "rowsWritten");
    this.#storage.setAlarm(Math.ceil(time)).catch((error) => {
      this.#alarmAt = Infinity;
      logFailure("alarm_not_set", error);
    });
  }

  alarmFired(): void {
    this.#alarmAt = Infinity;
    this.#counters.add("usage", "alarms");
  }

  #setTimer(at: number, now: number): void {
    if (this.#timer && this.#timer.at <= at) return;
    this.#clearTimer();
    const fire = (): void => {
      this.#timer = undefined;
      this.#onTimer();
    };
    // At least a millisecond, because the clock stands still until something is awaited.
    this.#timer = { at, id: setTimeout(fire, Math.max(1, Math.ceil(at - now))) };
  }

  #clearTimer(): void {
    if (this.#timer) clearTimeout(this.#timer.id);
    this.#timer = undefined;
  }
}
