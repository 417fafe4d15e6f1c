import { COSTS } from "../model/limits.ts";
import type { Handle, SiteName } from "../model/model.ts";
import { NOTE_SAMPLE } from "../model/notes.ts";
import type { Settings } from "../model/settings.ts";
import { sizeOf } from "../model/size.ts";
import type { Cancellable } from "../runtime/timers.ts";
import type { Holder, Lock, Waiter } from "../table/lock.ts";
import type { GraphObserver } from "../table/wait-graph.ts";
import { BlockingPairs } from "./blocking-pairs/blocking-pairs.ts";
import type { Confirmations } from "./confirmation/confirmations.ts";
import type { Detector, DetectorContext } from "./detector.ts";
import { Duels } from "./duels.ts";
import { LeafController } from "./hierarchical/leaf-controller.ts";
import type { Report } from "./hierarchical/report.ts";
import { Labels } from "./labels/labels.ts";
import type { DetectorMessage } from "./messages.ts";
import { Turnstile } from "./turnstile.ts";
import { WaitDie } from "./wait-die.ts";
import { Windows } from "./windows.ts";

type Surroundings = Pick<DetectorContext, "runtime" | "graph" | "home">;

/** More are lost, as they may be between sites. */
const MESSAGES_KEPT = 32_768;
const MESSAGE_BYTES = 150;

/** Stands between the lock table and the namespace's detector: picks it, feeds it and refreshes it. */
export class Detection implements GraphObserver {
  readonly #surroundings: Surroundings;
  readonly #confirmations: Confirmations;
  readonly #refreshes = new Map<Waiter, Cancellable>();
  /** Waits that a new detector has yet to be shown. */
  readonly #unshown = new Set<Waiter>();
  /** From the detector to itself. Unlike claims they can wait, and a long chain makes very many. */
  readonly #toSelf = new Set<DetectorMessage>();
  /** A wait with several blockers passes the one and then the other, before the detector is shown it. */
  readonly #windows: Windows;
  readonly #turnstile: Turnstile;
  #detector: Detector | undefined;
  #duels: Duels | undefined;
  #reports: Report[] = [];

  constructor(surroundings: Surroundings, confirmations: Confirmations) {
    this.#surroundings = surroundings;
    this.#confirmations = confirmations;
    this.#windows = new Windows(surroundings.runtime, (waiter) => this.#turnstile.enter(waiter));
    this.#turnstile = new Turnstile(surroundings.runtime, (waiter) =>
      this.#refreshes.has(waiter) ? this.#detector?.refresh(waiter) : this.#showNow(waiter),
    );
  }

  /** Absent under `none`. */
  get detector(): Detector | undefined {
    return this.#detector;
  }

  get isBusy(): boolean {
    return this.#unshown.size + this.#toSelf.size > 0;
  }

  get bytes(): number {
    return (this.#detector?.bytes ?? 0) + this.#toSelf.size * MESSAGE_BYTES;
  }

  /** Starts the detector of `settings` from the waits that stand, so a change of detector misses nothing. */
  start(settings: Settings): void {
    this.#detector?.stop?.();
    for (const refresh of this.#refreshes.values()) refresh.cancel();
    this.#refreshes.clear();
    this.#toSelf.clear();
    this.#windows.clear();
    this.#turnstile.clear();

    const { runtime, graph } = this.#surroundings;
    const context: DetectorContext = {
      ...this.#surroundings,
      send: (to, message) => {
        if (to !== runtime.site) {
          runtime.carry(sizeOf(message));
          runtime.send(to, { ...message, settingsVersion: settings.version });
        } else if (this.#toSelf.size < MESSAGES_KEPT) this.#toSelf.add(message);
      },
      report: (report) => this.#reports.push(report),
      suspect: (legs, afresh, foundAt = runtime.site) =>
        this.#confirmations.suspect({
          legs,
          foundAt,
          detector: settings.detector.kind,
          afresh: () => {
            if (this.#detector === detector) afresh();
          },
        }),
    };
    const detector = createDetector(settings, context);
    this.#detector = detector;
    this.#duels = detector && !detector.watchesEveryWait ? new Duels(context, this.#show) : undefined;
    for (const waiter of graph.waiters()) this.#unshown.add(waiter);
  }

  flush(): void {
    const { runtime } = this.#surroundings;
    const before = runtime.work;
    runtime.workOff(this.#toSelf, this.#receiveFromSelf);
    runtime.workOff(this.#unshown, this.#begin);
    this.#detector?.flush?.();
    this.#turnstile.charge(runtime.work - before);
  }

  receive(from: SiteName, message: DetectorMessage): void {
    const { runtime } = this.#surroundings;
    const before = runtime.work;
    runtime.carry(sizeOf(message));
    this.#detector?.receive?.(from, message);
    this.#turnstile.charge(runtime.work - before);
  }

  takeReports(): Report[] {
    const reports = this.#reports;
    this.#reports = [];
    return reports;
  }

  waitBegan(waiter: Waiter): void {
    if (this.#duels && waiter.entry.hold) this.#duels.enter(waiter);
    else this.#show(waiter);
  }

  waitEnded(waiter: Waiter): void {
    this.#unshown.delete(waiter);
    this.#turnstile.leave(waiter);
    this.#refreshes.get(waiter)?.cancel();
    if (this.#refreshes.delete(waiter)) this.#detector?.waitEnded?.(waiter);
    this.#duels?.leave(waiter);
    this.#windows.leave(waiter);
  }

  waitWidened(waiter: Waiter): void {
    if (this.#refreshes.has(waiter)) this.#detector?.refresh(waiter);
    else if (!waiter.entry.hold) this.#show(waiter);
  }

  blockerChanged(blocker: Handle, locks: Iterable<Lock>): void {
    this.#detector?.blockerChanged?.(blocker, locks);
  }

  holdBegan(lock: Lock, holder: Holder): void {
    this.#detector?.holdBegan?.(lock, holder);
  }

  holdEnded(lock: Lock, transaction: Handle): void {
    this.#detector?.holdEnded?.(lock, transaction);
    this.#windows.holderLeft(lock);
  }

  #hasSeveralBlockers({ lock, entry }: Waiter): boolean {
    return this.#surroundings.graph.countHolders(lock) > (entry.hold ? 2 : 1);
  }

  readonly #begin = (waiter: Waiter): void => this.waitBegan(waiter);

  readonly #receiveFromSelf = (message: DetectorMessage): void =>
    this.#detector?.receive?.(this.#surroundings.runtime.site, message);

  readonly #show = (waiter: Waiter): void => {
    const detector = this.#detector;
    if (!detector || (waiter.holdsAt.length === 0 && !detector.watchesEveryWait)) return;
    if (this.#refreshes.has(waiter)) return;
    if (this.#hasSeveralBlockers(waiter) && !detector.watchesEveryWait) this.#windows.enter(waiter);
    else this.#showNow(waiter);
  };

  readonly #showNow = (waiter: Waiter): void => {
    const detector = this.#detector as Detector;
    this.#turnstile.leave(waiter);
    const { runtime, graph } = this.#surroundings;
    const { transaction, name } = waiter.entry;
    const key = waiter.lock.prefix ?? waiter.lock.key;
    const holders = Array.from(graph.holdersBefore(waiter).take(NOTE_SAMPLE), (holder) => holder.transaction);
    runtime.spend(COSTS.task);
    runtime.note({ type: "wait", transaction, name, key, holders });
    this.#refreshes.set(
      waiter,
      runtime.repeat(() =>
        detector.keepsItsState && this.#hasSeveralBlockers(waiter)
          ? this.#turnstile.enter(waiter)
          : detector.refresh(waiter),
      ),
    );
    detector.waitBegan?.(waiter);
  };
}

function createDetector(settings: Settings, context: DetectorContext): Detector | undefined {
  const { detector } = settings;
  switch (detector.kind) {
    case "labels":
    case "priority-labels":
      return new Labels(context, detector);
    case "hierarchical":
      return new LeafController(context, settings, detector);
    case "blocking-pairs":
      return new BlockingPairs(context);
    case "wait-die":
      return new WaitDie(context);
    case "none":
      return undefined;
  }
}
