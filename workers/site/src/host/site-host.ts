import {
  type DeadlockRecord,
  type Event,
  Inbox,
  kindOf,
  type LockQuery,
  type LockView,
  type Reply,
  Site,
  type SiteName,
  type Step,
  sizeOf,
  type TallyName,
} from "@unknot/core";
import { Counters, type Hops, ISOLATE_MEMORY, logFailure, type Records } from "@unknot/platform";
import { type SiteHealth, type SiteStats, WIRE_LIMITS } from "@unknot/protocol";
import { SiteRecovery } from "@unknot/recovery";
import { hostOn } from "../archive/host.ts";
import { awaited, promised } from "../archive/tasks.ts";
import type { Env } from "../env.ts";
import { askArchive, noSuchNamespace, type Registration } from "../objects.ts";
import { Callers, type Incoming } from "./callers.ts";
import { CoordinatorLink } from "./coordinator-link.ts";
import { Disk, isDiskFullError } from "./disk.ts";
import { Gatherer } from "./gatherer.ts";
import type { LinkContext } from "./links.ts";
import { PeerLinks } from "./peer-links.ts";
import { RowStore } from "./row-store.ts";
import { Tracer } from "./tracer.ts";
import { SqlValueStore } from "./value-store.ts";
import { Waker } from "./waker.ts";

const REBUILD_AFTER_MS = 1_000;

const CROWDED: Reply["answer"] = {
  error: {
    code: "limit_exceeded",
    message: `The site has ${WIRE_LIMITS.callsPerSite} unanswered calls, which is the limit; ask again later.`,
  },
};

/** Not a limit of the caller's: the SDK backs off, and keeps what it has. */
const BEHIND: Reply["answer"] = {
  error: {
    code: "unavailable",
    message: "The site is behind with its calls; send this one again in a moment.",
  },
};

const NO_COUNTS: Record<TallyName, number> = {
  transactions: 0,
  requests: 0,
  grants: 0,
  waits: 0,
  timeouts: 0,
  expiries: 0,
  suspicions: 0,
  refutations: 0,
  outOfTurn: 0,
  deadlocks: 0,
};

/** Who a site is. Stored, because an alarm or a frame wakes it with no request to say so. */
export interface Identity extends Registration {
  readonly name: SiteName;
  /** When the namespace was last created again. Deadlocks from before then were another's. */
  readonly openedAt: number;
}

export interface Surroundings {
  readonly env: Env;
  readonly storage: DurableObjectStorage;
  readonly records: Records;
  readonly hops: Hops;
  readonly alarmAt: number | null;
  /** Hears of whatever makes a step fail, and says whether the storage is corrupt. */
  readonly failed: (error: unknown) => boolean;
}

/**
 * Runs the core's `Site`: stores, sends and schedules what each step returns. The platform's output gate
 * holds back every answer, frame and call until the writes before it are durable.
 */
export class SiteHost {
  readonly name: SiteName;
  readonly namespace: string;
  readonly counters: Counters;
  readonly tracer: Tracer;
  readonly peers: PeerLinks;
  readonly recovery: SiteRecovery;
  readonly values: SqlValueStore;
  readonly #callers = new Callers();
  readonly #gatherer = new Gatherer(() => this.step([]));
  readonly #coordinator: CoordinatorLink;
  readonly #records: Records;
  readonly #rows: RowStore;
  readonly #waker: Waker;
  readonly #failed: Surroundings["failed"];
  readonly #disk: Disk;
  /** Its name in the isolate. */
  readonly #id: string;
  #identity: Identity;
  #site: Site | undefined;
  #listingTurn = Promise.resolve();

  constructor(identity: Identity, { env, storage, records, hops, alarmAt, failed }: Surroundings) {
    const { name, settings } = identity;
    this.name = name;
    this.namespace = settings.namespace;
    this.#identity = identity;
    this.#records = records;
    this.#failed = failed;
    this.#id = `${this.namespace}/${name}`;
    this.#disk = new Disk(storage);
    this.#rows = new RowStore(storage, records, (bytes) => this.#disk.wrote(bytes));
    this.values = new SqlValueStore(
      storage.sql,
      (epoch, key) => this.recovery.dumper.setAside(epoch, key),
      () => this.#site && this.#rows.scrub(),
    );
    this.counters = new Counters(records);
    this.tracer = new Tracer(this.namespace, name, this.counters);
    this.#waker = new Waker(storage, this.counters, alarmAt, () => this.step([]));
    const context: LinkContext = {
      env,
      hops,
      namespace: this.namespace,
      counters: this.counters,
      tracer: this.tracer,
      deliver: (events, source, stepped) => this.#gatherer.add(events, source, 0, stepped),
      startNewChain: () => this.#waker.demandAlarm(Date.now()),
    };
    this.peers = new PeerLinks(context, name, settings.sites);
    this.#coordinator = new CoordinatorLink(context);
    this.recovery = new SiteRecovery({
      ...hostOn(env, storage, records, settings, name),
      name,
      values: this.values,
      askArchive: (request, input) => awaited(() => askArchive(env, this.namespace, request, input)),
      defer: (action) => queueMicrotask(action),
      order: (order) => void this.current([{ type: "data", order }]),
      status: () => this.current().valuesStatus(),
      // Without a step, since it is asked after every step.
      backlog: () => (this.#site ?? this.current()).backlog(),
      isRunning: (handle) => this.current().transaction(handle) !== undefined,
      restart: () => {
        this.#restart();
        this.step([]);
      },
      demandAlarm: (at) => this.#waker.demandAlarm(at),
    });
  }

  /** A deleted site takes no calls, but goes on stepping until every lease has run out. */
  get isDeleted(): boolean {
    return this.#identity.deleted;
  }

  call(incoming: readonly Incoming[], source: unknown): void {
    const events: Event[] = [];
    const refused: Reply[] = [];
    let bytes = 0;
    for (const { call, caller } of incoming) {
      const id = this.#callers.add(caller);
      const event: Event = { type: "call", id, call };
      const kind = kindOf(event);
      if (kind === "requests" && this.#callers.size > WIRE_LIMITS.callsPerSite)
        refused.push({ id, answer: CROWDED });
      else if (!this.#gatherer.inbox.hasRoomFor(kind, source)) refused.push({ id, answer: BEHIND });
      else events.push(event);
      if (call.op === "put") bytes += sizeOf(call.value);
    }
    if (refused.length > 0) this.#callers.answer(refused);
    this.#gatherer.add(events, source, bytes);
  }

  /** Never throws. If the step fails, memory is thrown away, and storage is as it was before. */
  step(events: readonly Event[]): void {
    try {
      const site = this.#site ?? this.#recover();
      const now = Date.now();
      const { inbox } = this.#gatherer;
      site.budget.room = ISOLATE_MEMORY.roomFor(this.#id, now);
      site.budget.isDiskFull = this.#disk.isFull(now);
      const step = site.step(events, now, inbox);
      inbox.fileLeftovers();
      this.#gatherer.worked(step.work);
      this.#carryOut(site, step, now);
    } catch (error) {
      const isDiskFull = isDiskFullError(error);
      if (isDiskFull) this.#disk.overflowed(Date.now());
      logFailure("step_failed", error, { namespace: this.namespace, site: this.name });
      const isCorrupt = this.#failed(error);
      this.#restart(isDiskFull ? "has filled its disk" : "failed");
      // An alarm that cannot be stored would take down the object, and its word on the cause.
      if (!isCorrupt) this.#waker.demandAlarm(Date.now() + REBUILD_AFTER_MS);
    }
  }

  /** The site as of now, for looking at. An alarm can be late, so whatever is due happens first. */
  current(events: readonly Event[] = []): Site {
    this.step(events);
    if (!this.#site) throw new Error(`the site "${this.name}" failed and is restarting`);
    return this.#site;
  }

  adopt({ settings, deleted }: Registration): void {
    if (settings.version <= this.#identity.settings.version) return;
    const isReopened = this.isDeleted && !deleted;
    const identity = {
      name: this.name,
      settings,
      deleted,
      openedAt: isReopened ? Date.now() : this.#identity.openedAt,
    };
    this.#records.put("identity", identity satisfies Identity);
    if (isReopened) {
      this.counters.clear();
      this.tracer.clear();
    }
    if (deleted) {
      this.#callers.answerAll({
        error: { code: "not_found", message: noSuchNamespace(this.namespace).message },
      });
    }
    this.counters.add("usage", "rowsWritten");
    // Should the site be rebuilt in this step, it must start from the old settings to see the change.
    this.step([{ type: "settings", settings }]);
    this.#identity = identity;
  }

  alarm(): void {
    this.#waker.alarmFired();
    this.step([]);
    this.#flush();
    this.recovery.alarm();
  }

  /** A listing looks at every lock, so listings take turns, and all else has its turn in between. */
  async locks(query: LockQuery): Promise<LockView[]> {
    this.#listingTurn = this.#listingTurn.then(() => scheduler.wait(0));
    await this.#listingTurn;
    return this.current().locks(query);
  }

  deadlocks(): DeadlockRecord[] {
    return this.current()
      .deadlocks()
      .filter(({ at }) => at >= this.#identity.openedAt);
  }

  async health(): Promise<SiteHealth> {
    return (await promised(this.recovery.serve("check", null))).health;
  }

  stats(): SiteStats {
    const site = this.current();
    const { bytes, room, isDiskFull } = site.budget;
    return {
      ...this.counters.transport(),
      counts: { ...NO_COUNTS, ...this.counters.group("counts") },
      gauges: site.gauges(),
      memory: { bytes, room },
      trafficFrom: this.counters.group("trafficFrom"),
      usage: { rowsWritten: 0, requests: 0, frames: 0, alarms: 0, ...this.counters.group("usage") },
      storage: { rows: this.#rows.count(), alarmSet: this.#waker.alarmIsSet, isFull: isDiskFull },
      victimWait: this.tracer.victimWait(),
    };
  }

  #restart(why = "failed"): void {
    this.#site = undefined;
    this.#gatherer.inbox = new Inbox();
    // Not `resend`: if one of these calls is the cause, its client should back off.
    const message = `The site "${this.name}" ${why} and is restarting; send the call again.`;
    this.#callers.answerAll({ error: { code: "unavailable", message } });
  }

  #recover(): Site {
    const site = new Site({
      name: this.name,
      settings: this.#identity.settings,
      rows: this.#rows.load(),
      values: this.values,
      mayBeSetBack: true,
    });
    const now = Date.now();
    const step = site.step(this.recovery.firstEvents, now);
    this.#site = site;
    this.#carryOut(site, step, now);
    return site;
  }

  #carryOut(site: Site, step: Step, now: number): void {
    const { writes, applications } = step;
    const apply = applications.length > 0 ? (): number => this.values.apply(applications) : undefined;
    this.counters.add("usage", "rowsWritten", this.#rows.write(writes, apply));
    if (apply) this.#disk.wrote(sizeOf(applications));
    this.#callers.answer(step.replies);
    const bytes = site.budget.bytes + this.#gatherer.inbox.bytes + this.peers.queuedSize;
    ISOLATE_MEMORY.note(this.#id, bytes, now, step.deadline);
    this.#waker.wakeAt(step.deadline, now, this.#callers.size > 0);
    this.recovery.stepped();
    for (const note of step.notes) this.tracer.record(note, now);
    for (const envelope of step.messages) this.peers.enqueue(envelope);
    for (const report of step.reports) this.#coordinator.enqueue(report);
    // Deferred, so that a peer whose batch caused this step can first take its share in the answer.
    if (step.messages.length + step.reports.length > 0) queueMicrotask(() => this.#flush());

    const { counts, trafficFrom } = site.takeTallies();
    for (const [name, count] of Object.entries(counts)) this.counters.add("counts", name, count);
    for (const [name, count] of trafficFrom) this.counters.add("trafficFrom", name, count);
  }

  #flush(): void {
    this.peers.flush();
    this.#coordinator.flush();
  }
}
