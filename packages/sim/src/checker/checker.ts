import {
  type CallId,
  type ClientCall,
  type Handle,
  homeOf,
  type Nesting,
  placement,
  prefixOf,
  type Row,
  type SiteName,
  type VictimPolicy,
} from "@unknot/core";
import type { SimCluster } from "../cluster.ts";
import type { Commit } from "../node.ts";
import { HoldTimes } from "./hold-times.ts";
import { Holds } from "./holds.ts";
import { Knots, type Merits } from "./knots.ts";
import { type Change, type RowOf, requestId, Truth } from "./truth.ts";
import { Violation } from "./violation.ts";

/** Longer than any poll. A request that is not stated again in this time has no client: a late copy began it. */
const ABANDONED_MS = 30_000;

const TIMER_GRACE_MS = 50;

type Acquire = Extract<ClientCall, { op: "acquire" }>;

/**
 * Checks the guarantees after every step of a cluster, and throws a `Violation` from within it. It sees
 * the calls, the answers and all the disks, and shares no logic with the core. Calls must come one to a
 * step, and every request must have a `seq`.
 */
export class Checker {
  readonly knots = new Knots();
  readonly truth: Truth;
  victims = 0;
  nestedVictims = 0;
  poolVictims = 0;
  prefixVictims = 0;
  readonly #cluster: SimCluster;
  readonly #times: HoldTimes | undefined;
  readonly #holds: Holds;
  readonly #handles = new Map<string, Handle>();
  readonly #begun = new Map<Handle, RowOf<"transaction">>();
  readonly #acquires = new Map<CallId, Acquire>();
  readonly #latestAcquires = new Map<Handle, Acquire>();
  readonly #merits = new Map<string, Merits>();
  /** To notice a restart, in which a home forgets what it was told of nesting. */
  readonly #sites = new Map<SiteName, unknown>();
  readonly #stealers = new Set<string>();
  readonly #beganWithWaitDie: boolean;

  constructor(cluster: SimCluster, clocksJump = false) {
    this.#cluster = cluster;
    this.#beganWithWaitDie = cluster.settings.detector.kind === "wait-die";
    this.truth = new Truth(placement(cluster.settings.sites));
    this.#holds = new Holds(this.truth);
    this.#times = clocksJump ? undefined : new HoldTimes(this.truth);
    cluster.observers.push((commit) => this.#check(commit));
  }

  #check({ site, now, events, step, stored }: Commit): void {
    const { truth, knots } = this;
    const changes = truth.changesOf(site, stored);
    for (const { after } of changes.values()) {
      if (after?.type !== "transaction") continue;
      this.#handles.set(after.secret, after.handle);
      this.#begun.set(after.handle, after);
    }
    const victims = newVictims([...changes.values()]);
    const hasForgotten = this.#forgetNestings(site);
    const jumpers = this.#queueJumpers(changes);
    const brokeCycle = victims.length + jumpers.length > 0;
    if (events.length === 0) this.#takeUpHeldBack(changes, brokeCycle);

    for (const event of events) {
      if (event.type !== "call") continue;
      const caller = "transaction" in event.call ? this.#handles.get(event.call.transaction) : undefined;
      this.#times?.called(caller as Handle, event.call);
      if (event.call.op === "kill") this.#holds.killed(event.call.handle);
      else this.#called(event.id, event.call, now, changes, brokeCycle);
    }

    truth.apply(site, changes);
    const trueNow = this.#cluster.agenda.now;
    for (const change of changes.values()) {
      this.#holds.changed(change, now);
      this.#times?.changed(change, trueNow);
    }
    for (const { message } of step.messages) {
      // A grant that a later claim of the same batch undid is stored nowhere, and its home ignores it.
      if (message.kind === "state" && message.hold && truth.versionOf(message) === message.version) {
        this.#holds.announced(message.transaction, message.key, message.hold);
      }
    }
    for (const { id, answer } of step.replies) {
      const call = this.#acquires.get(id);
      const handle = call && this.#handles.get(call.transaction);
      // A steal can end a transaction in the very step of its grant, which leaves nothing to store.
      const isRunning = handle && truth.transactions.get(handle)?.ended !== "stolen";
      if (!call || !isRunning) continue;
      this.#holds.answered(handle, call.key, answer);
      this.#times?.answered(handle, call, answer, trueNow);
    }
    this.#times?.check(trueNow, TIMER_GRACE_MS);
    if (changes.size + step.replies.length === 0 && !hasForgotten) return;
    this.#holds.checkBeliefs();

    for (const victim of victims) this.#judge(victim, changes);
    for (const { transaction, key } of jumpers) {
      if (knots.wasOnCycle(transaction, key) || this.#stealers.has(`${transaction} ${key}`)) continue;
      // A cycle through somebody who is only let go first is in no graph of holds.
      if (truth.scanners.size > 0 && step.notes.some(({ type }) => type === "out-of-turn")) continue;
      throw new Violation("queue-order", `${transaction} was granted ${key} out of turn, on no cycle`);
    }
    knots.observe(truth.waits(), this.#cluster.agenda.now);
  }

  #called(
    id: CallId,
    call: ClientCall,
    now: number,
    changes: Map<string, Change>,
    brokeCycle: boolean,
  ): void {
    if (call.op === "acquire") this.#acquires.set(id, call);
    const handle = this.#handles.get(call.transaction) as Handle;
    const transaction = this.truth.transactions.get(handle) ?? newTransaction(changes);
    if (!transaction || transaction.ended) return;
    this.#holds.called(transaction, call, now);
    if (call.op === "acquire" && call.nesting) this.#noteNesting(handle, call.seq, call.nesting);
    if (call.op !== "acquire" || (call.seq ?? 0) <= (this.truth.transactions.get(handle)?.seq ?? -1)) return;

    this.#latestAcquires.set(handle, call);
    this.#requested(handle, transaction, call, brokeCycle);
  }

  /** A home in doubt makes a request only after the step of its call. */
  #takeUpHeldBack(changes: Map<string, Change>, brokeCycle: boolean): void {
    for (const { before, after } of changes.values()) {
      if (before?.type !== "transaction" || after?.type !== "transaction" || before.seq === after.seq)
        continue;
      const call = this.#latestAcquires.get(after.handle);
      if (call && call.seq === after.seq) this.#requested(after.handle, before, call, brokeCycle);
    }
  }

  #requested(handle: Handle, transaction: RowOf<"transaction">, call: Acquire, brokeCycle: boolean): void {
    if (call.steal) this.#stealers.add(`${handle} ${call.key}`);
    const merits = {
      locks: this.#holds.countOf(handle),
      cost: call.cost ?? transaction.cost,
      isTimed: call.timeoutMs !== undefined,
    };
    this.#merits.set(requestId(handle, call.seq), merits);
    // A cycle inside one site is closed and broken in a single step, so no disk ever shows it.
    if (brokeCycle && !this.truth.isPending(transaction)) {
      const waits = this.truth.waits().set(handle, this.truth.waitFor(transaction, call));
      this.knots.observe(waits, this.#cluster.agenda.now);
    }
  }

  #noteNesting(handle: Handle, seq: number | undefined, nesting: Nesting): void {
    const id = requestId(handle, seq);
    const known = this.truth.nestings.get(id)?.nesting.revision ?? 0;
    if ((nesting.revision ?? 0) > known)
      this.truth.nestings.set(id, { home: homeOf(handle), nesting, at: this.#cluster.agenda.now });
  }

  /** Says whether any was forgotten. */
  #forgetNestings(name: SiteName): boolean {
    const { site } = this.#cluster.node(name);
    const { nestings } = this.truth;
    const { size } = nestings;
    const hasRestarted = this.#sites.get(name) !== site;
    this.#sites.set(name, site);
    for (const [id, { home, at }] of nestings) {
      if ((hasRestarted && home === name) || this.#cluster.agenda.now - at > ABANDONED_MS)
        nestings.delete(id);
    }
    return nestings.size < size;
  }

  #judge({ handle, request }: RowOf<"transaction">, changes: Map<string, Change>): void {
    const record = [...changes.values()].find(
      ({ after }) => after?.type === "deadlock" && after.deadlock.victim === handle,
    )?.after;
    if (record?.type !== "deadlock") {
      if (this.#beganWithWaitDie) return;
      throw new Violation("false-victim", `${handle} failed with no deadlock on record`);
    }
    const { version, detector } = this.#cluster.settings;
    const policy: VictimPolicy = "victim" in detector ? detector.victim : "lowest-priority";
    this.victims++;
    if (record.deadlock.cycle.some((member) => member.outer)) this.nestedVictims++;
    if (record.deadlock.cycle.some((member) => member.permits)) this.poolVictims++;
    if (record.deadlock.cycle.some((member) => member.via)) this.prefixVictims++;
    this.knots.judge(
      requestId(handle, request?.seq),
      record.deadlock,
      version === 1 ? policy : undefined,
      (id) => this.#merits.get(id) as Merits,
      (handle) => this.#begun.get(handle) as RowOf<"transaction">,
    );
  }

  /** Those whose earlier waits a new holder had to respect. Among prefixes, only one that holds nothing else must. */
  #whoGoesBefore(holder: RowOf<"entry">, changes: Map<string, Change>): RowOf<"entry">[] {
    const { truth } = this;
    const { transaction, key, permits, hold } = holder;
    const isRange = prefixOf(key) !== undefined;
    const own = [...truth.entriesOf(key).values()];
    if (permits || (!isRange && truth.scanners.size === 0)) return own;
    const isAnother = (row: Row | undefined): boolean =>
      row?.type === "entry" && row.transaction === transaction && row.key !== key;
    if (truth.allEntries().some(isAnother) || changes.values().some(({ after }) => isAnother(after)))
      return [];
    if (!isRange && truth.scanners.has(transaction)) return [];
    if (!isRange) return hold?.mode === "exclusive" ? [...own, ...truth.overlapping(key)] : own;
    const hasNoReaderWaiting = (entry: RowOf<"entry">): boolean =>
      truth
        .entriesOf(entry.key)
        .values()
        .every(({ wait }) => wait?.mode !== "shared");
    return truth.overlapping(key).filter(hasNoReaderWaiting);
  }

  /** New holders of a key that someone has waited for since before they asked, and still does. */
  #queueJumpers(changes: Map<string, Change>): RowOf<"entry">[] {
    const stillWaits = (entry: RowOf<"entry">): boolean => {
      const change = changes.get(entry.id);
      return !change || (change.after?.type === "entry" && change.after.wait?.stamp === entry.wait?.stamp);
    };
    return [...changes.values()].flatMap(({ before, after }) => {
      if (after?.type !== "entry" || !after.hold || (before?.type === "entry" && before.hold)) return [];
      const isSameWait = before?.type === "entry" && before.version === after.version;
      const askedAt = (isSameWait && before.wait?.stamp) || Number.POSITIVE_INFINITY;
      const others = this.#whoGoesBefore(after, changes);
      return others.some((other) => other.wait && other.wait.stamp < askedAt && stillWaits(other))
        ? [after]
        : [];
    });
  }
}

function newTransaction(changes: Map<string, Change>): RowOf<"transaction"> | undefined {
  for (const { before, after } of changes.values())
    if (!before && after?.type === "transaction") return after;
  return undefined;
}

/** A nested call with a timeout is failed as if that had run out, so only the record shows it. */
function newVictims(changes: readonly Change[]): RowOf<"transaction">[] {
  const isOnRecord = (handle: Handle): boolean =>
    changes.some(({ after }) => after?.type === "deadlock" && after.deadlock.victim === handle);
  const hasDeadlocked = (row: Change["after"]): boolean =>
    row?.type === "transaction" && row.request?.failure?.code === "deadlock";
  return changes.flatMap(({ before, after }) => {
    if (after?.type !== "transaction") return [];
    const hasTimedOut = after.request?.failure?.code === "lock_timeout" && isOnRecord(after.handle);
    return hasTimedOut || (hasDeadlocked(after) && !hasDeadlocked(before)) ? [after] : [];
  });
}
