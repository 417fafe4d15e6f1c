import type { Answer } from "../calls.ts";
import type { Report } from "../detectors/hierarchical/report.ts";
import { REPEAT_CAP_MS, REPEAT_FIRST_MS } from "../limits.ts";
import type { Message } from "../messages.ts";
import type { SiteName, Stamp } from "../model.ts";
import type { Note } from "../notes.ts";
import type { CounterRow, Row } from "../rows.ts";
import type { CallId, Envelope, Reply, Step } from "../step.ts";
import type { Tallies, TallyName } from "../views.ts";
import { type Cancellable, Timer, Timers } from "./timers.ts";

const STAMPS_PER_MS = 1_000;
/** One write reserves the stamps of the next second, and never fewer than this many. */
const STAMPS_RESERVED = 10_000;
/** Repeats fall on multiples of this, so that those of many waits leave in one batch. */
const REPEAT_GRID_MS = 250;

/** What the parts of a site share: the time, the counter, the timers, and the step being put together. */
export class Runtime {
  readonly site: SiteName;
  now = 0;
  readonly #timers = new Timers();
  #counter = 0;
  #ceiling = 0;
  #toSelf: Message[] = [];
  #writes = new Map<string, Row | null>();
  #messages: Envelope[] = [];
  #reports: Report[] = [];
  #replies: Reply[] = [];
  #notes: Note[] = [];
  #counts: Tallies["counts"] = {};
  #trafficFrom = new Map<SiteName, number>();

  constructor(site: SiteName) {
    this.site = site;
  }

  recover({ ceiling }: CounterRow): void {
    this.#counter = ceiling;
    this.#ceiling = ceiling;
  }

  /** The ceiling keeps stamps rising if the clock falls; the clock, if storage is restored to the past. */
  stamp(aheadMs = 0): Stamp {
    const floor = Math.floor(this.now + aheadMs) * STAMPS_PER_MS;
    this.#counter = Math.max(this.#counter + 1, floor);
    if (this.#counter > this.#ceiling) {
      this.#ceiling = Math.max(this.#counter + STAMPS_RESERVED, floor + 1_000 * STAMPS_PER_MS);
      this.store({ type: "counter", id: "counter", ceiling: this.#ceiling });
    }
    return this.#counter;
  }

  store(row: Row): void {
    this.#writes.set(row.id, row);
  }

  erase(row: Row): void {
    this.#writes.set(row.id, null);
  }

  /** A message to this very site arrives within the step, in order, exactly once. */
  send(to: SiteName, message: Message): void {
    if (to === this.site) this.#toSelf.push(message);
    else this.#messages.push({ to, message });
  }

  report(report: Report): void {
    this.#reports.push(report);
  }

  reply(id: CallId, answer: Answer): void {
    this.#replies.push({ id, answer });
  }

  note(note: Note): void {
    this.#notes.push(note);
  }

  count(name: TallyName): void {
    this.#counts[name] = (this.#counts[name] ?? 0) + 1;
  }

  countTraffic(from: SiteName): void {
    this.#trafficFrom.set(from, (this.#trafficFrom.get(from) ?? 0) + 1);
  }

  timer(action: () => void): Timer {
    return new Timer(this.#timers, action);
  }

  /** Runs `action` at doubling intervals, until cancelled. */
  repeat(action: () => void): Cancellable {
    let intervalMs = REPEAT_FIRST_MS;
    const nextTime = (): number => Math.ceil((this.now + intervalMs) / REPEAT_GRID_MS) * REPEAT_GRID_MS;
    const timer = this.timer(() => {
      intervalMs = Math.min(2 * intervalMs, REPEAT_CAP_MS);
      timer.set(nextTime());
      action();
    });
    return timer.set(nextTime());
  }

  runDueTimers(): void {
    this.#timers.runDue(this.now);
  }

  /** Hands over the messages to self, those that they cause included. Says whether there were any. */
  deliverToSelf(receive: (message: Message) => void): boolean {
    if (this.#toSelf.length === 0) return false;
    for (const message of this.#toSelf) receive(message);
    this.#toSelf = [];
    return true;
  }

  takeStep(applications: Step["applications"]): Step {
    const step: Step = {
      applications,
      writes: this.#writes,
      messages: this.#messages,
      reports: this.#reports,
      replies: this.#replies,
      notes: this.#notes,
      deadline: this.#timers.next,
    };
    this.#writes = new Map();
    this.#messages = [];
    this.#reports = [];
    this.#replies = [];
    this.#notes = [];
    return step;
  }

  takeTallies(): Tallies {
    const tallies: Tallies = { counts: this.#counts, trafficFrom: this.#trafficFrom };
    this.#counts = {};
    this.#trafficFrom = new Map();
    return tallies;
  }
}
