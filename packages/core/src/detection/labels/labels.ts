import { COSTS } from "../../model/limits.ts";
import type { Handle, SiteName } from "../../model/model.ts";
import type { Label } from "../../model/notes.ts";
import type { LabelSettings } from "../../model/settings.ts";
import type { Holder, Lock, Waiter } from "../../table/lock.ts";
import type { Blocker } from "../../table/wait-graph.ts";
import { linkOf } from "../confirmation/sightings.ts";
import type { Leg } from "../confirmation/suspicion.ts";
import { follow, type TraceMessage, type Trail, type Trails } from "../confirmation/trail.ts";
import { type Detector, type DetectorContext, legOf } from "../detector.ts";
import type { DetectorMessage } from "../messages.ts";
import { aheadOf, TELLINGS, wayTo } from "./ahead.ts";
import { compareLabels, forkLabelOf, isNewer, isSameEpoch, type LabelMessage } from "./label.ts";
import { LabelledWait } from "./labelled-wait.ts";

/** What a trace follows. */
const PUBLIC_LABEL = 0;
const FORK_LABEL = 1;

const FORK_COST = 3 * COSTS.visit;

/**
 * Runs Mitchell and Merritt's steps for the waiters on this site's keys.
 *
 * The paper's waiter reads its holder's public label. Here a waiter's label is pushed to the sites where
 * it holds locks, which keep it as a view. A holder with no view is running, and so on no cycle: its
 * waiters ignore it, and a hand-over costs nothing however long the queue.
 */
export class Labels implements Detector {
  readonly keepsItsState = true;
  readonly #context: DetectorContext;
  readonly #usesPriorities: boolean;
  readonly #looksAhead: boolean;
  readonly #waits = new Map<Handle, LabelledWait>();
  readonly #views = new Map<Handle, LabelMessage>();
  readonly #unpublished = new Set<LabelledWait>();

  constructor(context: DetectorContext, { kind, lookAhead = true }: LabelSettings) {
    this.#context = context;
    this.#usesPriorities = kind === "priority-labels";
    this.#looksAhead = lookAhead;
  }

  waitBegan(waiter: Waiter): void {
    const { runtime } = this.#context;
    const wait = new LabelledWait(waiter, runtime.stamp(), this.#usesPriorities, runtime.bounds.few / 4);
    this.#waits.set(waiter.transaction, wait);
    this.#block(wait);
  }

  /** Activate. Its views are not recalled: a stale one can only raise a suspicion, which is refuted. */
  waitEnded({ transaction }: Waiter): void {
    this.#unpublished.delete(this.#waits.get(transaction) as LabelledWait);
    this.#waits.delete(transaction);
  }

  holdBegan(_lock: Lock, { transaction, version }: Holder): void {
    const view = this.#views.get(transaction);
    if (view && view.version <= version) this.#views.delete(transaction);
  }

  holdEnded(_lock: Lock, transaction: Handle): void {
    if (!this.#context.graph.mayBeAwaited(transaction)) this.#views.delete(transaction);
  }

  blockerChanged(blocker: Handle): void {
    const view = this.#views.get(blocker);
    if (!this.#context.graph.mayBeAwaited(blocker)) this.#views.delete(blocker);
    else if (view) this.#show(view);
  }

  refresh(waiter: Waiter): void {
    const wait = this.#waits.get(waiter.transaction) as LabelledWait;
    wait.tellingsLeft = TELLINGS;
    if (this.#layNewTrail(wait)) return;
    wait.hasDetected = false;
    this.#unpublished.add(wait);
    this.#readHolders(wait);
  }

  receive(_from: SiteName, message: DetectorMessage): void {
    if (message.kind === "label") this.#see(message);
    else if (message.kind === "trace") follow(message, this.#context.runtime.site, this.#trails);
    else if (message.kind === "dead-end") this.#layNewTrail(this.#waits.get(message.origin));
  }

  flush(): void {
    this.#context.runtime.workOff(this.#unpublished, this.#publish);
  }

  labelOf(waiter: Waiter): Label | undefined {
    const wait = this.#waits.get(waiter.transaction);
    return wait?.waiter === waiter ? wait.label : undefined;
  }

  /** The first label of a wait that seems to close a cycle stays here, until the suspicion is dealt with or a refresh. */
  readonly #publish = (wait: LabelledWait): void => {
    const isForeseen = wait.isNew && this.#looksAhead && this.#foresees(wait);
    wait.isNew = false;
    if (isForeseen) return;
    const view = wait.publish();
    for (const site of wait.waiter.holdsAt) this.#context.send(site, view);
  };

  /** Raises the suspicion, if it does. A steal is about to break its cycle by itself. */
  #foresees(wait: LabelledWait): boolean {
    const { waiter, source } = wait;
    const wayBack = !waiter.steal && wayTo(waiter.transaction, source?.ahead);
    const holder = wayBack && source && this.#context.graph.blocker(waiter, source.transaction);
    if (!holder) return false;
    const leg = this.#linkedLeg(waiter, holder);
    this.#note("detect", wait, leg, { foreseen: true });
    this.#suspect({ origin: waiter.transaction, legs: [leg, ...wayBack] });
    return true;
  }

  /** A fork's label may have come back by a way that is gone, and nothing newer follows it. Says whether it has. */
  #layNewTrail(wait: LabelledWait | undefined): boolean {
    if (!wait?.isFork || !wait.hasDetected) return false;
    this.#block(wait);
    return true;
  }

  #see(view: LabelMessage): void {
    const { graph } = this.#context;
    const known = this.#views.get(view.transaction);
    if (!graph.mayBeAwaited(view.transaction) || (known && !isNewer(view, known))) return;
    this.#views.set(view.transaction, view);
    this.#show(view);
  }

  #show(view: LabelMessage): void {
    for (const { waiter, holder } of this.#context.graph.edgesInto(view.transaction)) {
      const wait = this.#waits.get(waiter.transaction);
      if (!wait) continue;
      if (this.#mustBlockAgain(wait, view)) this.#block(wait);
      else this.#read(wait, holder, view);
    }
  }

  #mustBlockAgain(wait: LabelledWait, view: LabelMessage): boolean {
    const { source, waiter } = wait;
    if (wait.isFork) return this.#isOutbid(wait, view);
    if (!source || isSameEpoch(source, view)) return false;
    const other = source.transaction;
    if (other !== view.transaction && this.#views.has(other) && this.#context.graph.blocker(waiter, other))
      return true;
    // A label borrowed over an edge that is gone could top a cycle in which nobody owns it.
    return wait.hasBorrowed && compareLabels(view.label, wait.label) <= 0;
  }

  /** Others keep a fork's highest label, which may be from an earlier wait or from before a restart. */
  #isOutbid(wait: LabelledWait, view: LabelMessage): boolean {
    const own = forkLabelOf(wait.waiter.transaction, view);
    return own !== undefined && own.label.counter > wait.label.counter;
  }

  #block(wait: LabelledWait): void {
    const views = Array.from(
      this.#context.graph.blockersAmong(wait.waiter, this.#views),
      (holder) => this.#views.get(holder.transaction) as LabelMessage,
    );
    wait.isFork ||= views.length > 1;
    wait.source = undefined;
    wait.block(views);
    const [holder] = this.#context.graph.holdersBefore(wait.waiter);
    wait.seeAhead(holder && [this.#linkedLeg(wait.waiter, holder)]);
    this.#unpublished.add(wait);
    const { transaction } = wait.waiter;
    const { label, lowest, isFork: fork } = wait;
    this.#context.runtime.note({ type: "block", transaction, label, lowest, fork });
    this.#readHolders(wait);
  }

  #readHolders(wait: LabelledWait): void {
    for (const holder of this.#context.graph.blockersAmong(wait.waiter, this.#views))
      this.#read(wait, holder, this.#views.get(holder.transaction) as LabelMessage);
  }

  #read(wait: LabelledWait, holder: Blocker, view: LabelMessage): void {
    const { runtime } = this.#context;
    const leg = legOf({ waiter: wait.waiter, holder }, runtime.site);
    runtime.spend(COSTS.task + view.forks.length * FORK_COST);
    if (wait.adoptForks(view, leg)) this.#unpublished.add(wait);
    if (wait.isFork) {
      // A fork never Transmits: a higher label from one holder would hide a cycle through another.
      const own = forkLabelOf(leg.waiter, view);
      if (own?.label.counter === wait.label.counter) this.#detect(wait, FORK_LABEL, leg, own.trail);
      return;
    }
    wait.source = view;
    const linked = this.#linkedLeg(wait.waiter, holder);
    const isNews = wait.seeAhead(aheadOf(linked, view.ahead));
    if (isNews && this.#looksAhead && wait.tellingsLeft-- > 0) this.#unpublished.add(wait);
    if (wait.transmit(view, leg)) {
      this.#unpublished.add(wait);
      this.#note("transmit", wait, leg);
    }
    if (wait.detects(view))
      this.#detect(wait, PUBLIC_LABEL, linked, wayTo(leg.waiter, view.ahead) ?? view.trail);
  }

  /** So that a short cycle needs no survey. */
  #linkedLeg(waiter: Waiter, holder: Blocker): Leg {
    const { site } = this.#context.runtime;
    return { ...legOf({ waiter, holder }, site), link: linkOf({ waiter, holder }, site) };
  }

  #detect(wait: LabelledWait, topic: number, leg: Leg, trail: Trail): void {
    if (wait.hasDetected) return;
    wait.hasDetected = true;
    this.#note("detect", wait, leg);
    const { site, waiter: origin } = leg;
    follow({ kind: "trace", origin, site, topic, legs: [leg, ...trail] }, site, this.#trails);
  }

  #note(
    type: "transmit" | "detect",
    { label, lowest }: LabelledWait,
    { waiter, holder }: Leg,
    how?: { foreseen: true },
  ): void {
    this.#context.runtime.note({ type, transaction: waiter, holder, label, lowest, ...how });
  }

  readonly #trails: Trails = {
    farEnd: (leg) => leg.holder,
    keeper: (leg) => leg.site,
    onward: ({ origin, topic }, holder) => {
      const view = this.#views.get(holder);
      return view && (topic === FORK_LABEL ? forkLabelOf(origin, view) : view)?.trail;
    },
    send: (to, trace) => this.#context.send(to, trace),
    closed: (trace) => this.#suspect(trace),
    dropped: ({ site, origin, topic }) => {
      if (topic === FORK_LABEL) this.#context.send(site, { kind: "dead-end", origin });
    },
  };

  #suspect({ origin, legs }: Pick<TraceMessage, "origin" | "legs">): void {
    const wait = this.#waits.get(origin);
    if (!wait) return;
    this.#context.suspect(legs, () => {
      if (this.#waits.get(origin) === wait) this.#block(wait);
    });
  }
}
