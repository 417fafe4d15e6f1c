import { type Event, type Settings, Site, type SiteName, type Step, type TallyName } from "@unknot/core";
import { Counters, logFailure, type Records } from "@unknot/platform";
import type { SiteStats } from "@unknot/protocol";
import type { Env } from "../env.ts";
import { Callers } from "./callers.ts";
import { CoordinatorLink } from "./coordinator-link.ts";
import type { Hops } from "./hops.ts";
import { Journal } from "./journal.ts";
import type { LinkContext } from "./links.ts";
import { PeerLinks } from "./peer-links.ts";
import { RowStore } from "./row-store.ts";
import { Waker } from "./waker.ts";

const REBUILD_AFTER_MS = 1_000;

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
export interface Identity {
  readonly name: SiteName;
  readonly settings: Settings;
}

export interface Surroundings {
  readonly env: Env;
  readonly storage: DurableObjectStorage;
  readonly records: Records;
  readonly hops: Hops;
  readonly alarmAt: number | null;
}

/**
 * Runs the core's `Site`: stores, sends and schedules what each step returns. The platform's output gate
 * holds back every answer, frame and call until the writes before it are durable.
 */
export class SiteHost {
  readonly name: SiteName;
  readonly namespace: string;
  readonly callers = new Callers();
  readonly counters: Counters;
  readonly journal: Journal;
  readonly peers: PeerLinks;
  readonly #coordinator: CoordinatorLink;
  readonly #records: Records;
  readonly #rows: RowStore;
  readonly #waker: Waker;
  #settings: Settings;
  #site: Site | undefined;

  constructor({ name, settings }: Identity, { env, storage, records, hops, alarmAt }: Surroundings) {
    this.name = name;
    this.namespace = settings.namespace;
    this.#settings = settings;
    this.#records = records;
    this.#rows = new RowStore(storage);
    this.counters = new Counters(records);
    this.journal = new Journal(this.namespace, name, this.counters);
    this.#waker = new Waker(storage, this.counters, alarmAt, () => this.step([]));
    const context: LinkContext = {
      env,
      hops,
      namespace: this.namespace,
      counters: this.counters,
      journal: this.journal,
      deliver: (events) => this.step(events),
      startNewChain: () => this.#waker.alarmBy(Date.now()),
    };
    this.peers = new PeerLinks(context, name, settings.sites);
    this.#coordinator = new CoordinatorLink(context);
  }

  /** Never throws. If the step fails, memory is thrown away, and storage is as it was before. */
  step(events: readonly Event[]): void {
    try {
      const site = this.#site ?? this.#recover();
      const now = Date.now();
      this.#carryOut(site, site.step(events, now), now);
    } catch (error) {
      this.#site = undefined;
      logFailure("step_failed", error, { namespace: this.namespace, site: this.name });
      // Not `resend`: if one of these calls is the cause, its client should back off.
      const message = `The site "${this.name}" failed and is restarting; send the call again.`;
      this.callers.answerAll({ error: { code: "unavailable", message } });
      this.#waker.alarmBy(Date.now() + REBUILD_AFTER_MS);
    }
  }

  /** The site as of now, for looking at. An alarm can be late, so whatever is due happens first. */
  current(): Site {
    this.step([]);
    if (!this.#site) throw new Error(`the site "${this.name}" failed and is restarting`);
    return this.#site;
  }

  adopt(settings: Settings): void {
    if (settings.version <= this.#settings.version) return;
    this.#records.put("identity", { name: this.name, settings } satisfies Identity);
    this.counters.add("usage", "rowsWritten");
    // Should the site be rebuilt in this step, it must start from the old settings to see the change.
    this.step([{ type: "settings", settings }]);
    this.#settings = settings;
  }

  alarm(): void {
    this.#waker.alarmFired();
    this.step([]);
    this.#flush();
  }

  stats(): SiteStats {
    const gauges = this.current().gauges();
    return {
      ...this.counters.transport(),
      counts: { ...NO_COUNTS, ...this.counters.group("counts") },
      gauges,
      trafficFrom: this.counters.group("trafficFrom"),
      usage: { rowsWritten: 0, requests: 0, frames: 0, alarms: 0, ...this.counters.group("usage") },
      storage: { rows: this.#rows.count(), alarmSet: this.#waker.alarmIsSet },
      victimWait: this.journal.victimWait(),
    };
  }

  #recover(): Site {
    const site = new Site({ name: this.name, settings: this.#settings, rows: this.#rows.load() });
    const now = Date.now();
    this.#carryOut(site, site.step([], now), now);
    this.#site = site;
    return site;
  }

  #carryOut(site: Site, step: Step, now: number): void {
    this.counters.add("usage", "rowsWritten", this.#rows.write(step.writes));
    this.callers.answer(step.replies);
    this.#waker.wakeAt(step.deadline, now, this.callers.size > 0);
    for (const note of step.notes) this.journal.record(note, now);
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
