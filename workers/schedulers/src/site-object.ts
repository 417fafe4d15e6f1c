import {
  ALARM_DEPTH,
  answerWith,
  type CallError,
  callObject,
  DEPTH_PARAMETER,
  GATEWAY_DEPTH,
  Hops,
  isDepthError,
  Records,
} from "@unknot/platform";
import { Refusal } from "@unknot/protocol/schemas";
import {
  type Entry,
  type Input,
  type Key,
  type Link,
  type Outcome,
  type Packet,
  type ProtocolName,
  type Setup,
  Site,
  type SiteNumber,
  type Transaction,
  UNWRITTEN,
  type Value,
  valuesOf,
} from "@unknot/schedulers";
import { addressOf, type Env } from "./env.ts";

/** A token never rests, so a run that nobody stops must end by itself. */
const LONGEST_RUN_MS = 3_600_000;
/** An object that was restarted goes on within this time, even if nobody calls it. */
const BACKSTOP_MS = 2_000;
const CALL_TIMEOUT_MS = 15_000;
const RETRY_MS = { soon: 50, overloaded: 2_000 };

interface Run {
  readonly name: string;
  readonly protocol: ProtocolName;
  readonly setup: Setup;
  readonly site: SiteNumber;
  readonly endsAt: number;
}

/**
 * Hosts one site of one run. It stores each step's entry and the values that it commits, and replays the
 * entries after a restart. As between Unknot's sites, one call is in flight to each peer, and replies ride in
 * its response.
 */
export class SiteObject implements DurableObject {
  readonly #state: DurableObjectState;
  readonly #env: Env;
  readonly #records: Records;
  readonly #hops = new Hops();
  readonly #clients = new Map<string, PromiseWithResolvers<Outcome>>();
  readonly #calling = new Set<SiteNumber>();
  #live: { readonly run: Run; readonly site: Site } | undefined;
  #entries = 0;
  /** Since the object last started. */
  #rowsWritten = 0;
  #timer: number | null = null;
  #awaitsNewChain = false;

  constructor(state: DurableObjectState, env: Env) {
    this.#state = state;
    this.#env = env;
    this.#records = new Records(state.storage.sql);
    this.#load();
  }

  fetch(request: Request): Promise<Response> {
    const { pathname, searchParams } = new URL(request.url);
    const depth = Number(searchParams.get(DEPTH_PARAMETER) ?? GATEWAY_DEPTH);
    const serve = async (): Promise<Response> =>
      Response.json((await this.#serve(pathname, await request.json())) ?? null);
    return this.#hops.during(depth, () => answerWith(serve));
  }

  alarm(): Promise<void> {
    return this.#hops.during(ALARM_DEPTH, async () => {
      if (!this.#live || Date.now() > this.#live.run.endsAt) return this.#stop();
      this.#awaitsNewChain = false;
      this.#setAlarm(BACKSTOP_MS);
      this.#step({ type: "tick" });
    });
  }

  #serve(path: string, body: unknown): unknown {
    if (path === "/start") return this.#start(body as Run);
    if (path === "/stop") return this.#stop();
    if (!this.#live) throw new Refusal("unavailable", "The run has not started, or is over.");
    const { site } = this.#live;
    if (path === "/begin") return this.#begin(site, body as Transaction);
    if (path === "/failed") return this.#step({ type: "failed", site: body as SiteNumber });
    if (path === "/peer")
      return this.#step({ type: "packet", packet: body as Packet }, (body as Packet).from);
    const keys = (body as Key[]).filter((key) => site.directory.copiesOf(key).includes(site.site));
    const copies = valuesOf(keys, (key) => this.#records.get<Value>(`value/${key}`) ?? UNWRITTEN);
    return { messages: site.messagesSent, rows: this.#rowsWritten, copies };
  }

  #start(run: Run): void {
    if (this.#records.get("run")) return;
    this.#records.put("run", { ...run, endsAt: Date.now() + LONGEST_RUN_MS });
    this.#load();
    this.#setAlarm(BACKSTOP_MS);
    this.#step({ type: "tick" });
  }

  async #stop(): Promise<void> {
    if (this.#live) this.#records.put("run", { ...this.#live.run, endsAt: 0 });
    this.#live = undefined;
    clearTimeout(this.#timer);
    for (const { reject } of this.#clients.values()) reject(new Refusal("unavailable", "The run is over."));
    await this.#state.storage.deleteAlarm();
  }

  #load(): void {
    const run = this.#records.get<Run>("run");
    if (run && Date.now() <= run.endsAt)
      this.#live = { run, site: new Site(run.protocol, run.setup, run.site, this.#journal()) };
  }

  *#journal(): Iterable<Entry> {
    for (; ; this.#entries++) {
      const entry = this.#records.get<Entry>(`entry/${this.#entries}`);
      if (!entry) return;
      yield entry;
    }
  }

  #begin(site: Site, transaction: Transaction): Outcome | Promise<Outcome> {
    const { id } = transaction;
    const earlier = site.outcomes.get(id);
    if (earlier) return earlier;
    const client = this.#clients.get(id) ?? Promise.withResolvers<Outcome>();
    this.#clients.set(id, client);
    this.#step({ type: "begin", transaction });
    return client.promise;
  }

  /** Answers with what is due to `caller`. The platform's output gate holds all back until the step is stored. */
  #step(input: Input, caller?: SiteNumber): Packet | undefined {
    if (!this.#live) return undefined;
    const { site } = this.#live;
    const { entry, writes, outcomes } = site.step(input, Date.now());
    if (entry) this.#store(entry, writes);
    for (const outcome of outcomes) {
      this.#clients.get(outcome.id)?.resolve(outcome);
      this.#clients.delete(outcome.id);
    }
    clearTimeout(this.#timer);
    if (site.deadline !== undefined)
      this.#timer = setTimeout(() => this.#step({ type: "tick" }), Math.max(1, site.deadline - Date.now()));
    const response = caller === undefined ? undefined : site.links.get(caller)?.pack();
    this.#flush();
    return response;
  }

  #store(entry: Entry, writes: ReadonlyMap<Key, Value>): void {
    try {
      this.#state.storage.transactionSync(() => {
        this.#records.put(`entry/${this.#entries++}`, entry);
        for (const [key, value] of writes) this.#records.put(`value/${key}`, value);
      });
      this.#rowsWritten += 1 + writes.size;
    } catch (error) {
      // Memory is now ahead of storage.
      this.#state.abort(String(error));
    }
  }

  #flush(): void {
    if (!this.#live || this.#awaitsNewChain) return;
    const { run, site } = this.#live;
    for (const [peer, link] of site.links) {
      if (!link.hasNews || this.#calling.has(peer)) continue;
      if (!this.#hops.allows(1)) {
        this.#awaitsNewChain = true;
        this.#setAlarm(0);
        return;
      }
      void this.#call(run, peer, link);
    }
  }

  async #call(run: Run, peer: SiteNumber, link: Link<unknown>): Promise<void> {
    const path = `/peer?${DEPTH_PARAMETER}=${this.#hops.depth + 1}`;
    this.#calling.add(peer);
    let packet: Packet | null = null;
    try {
      packet = await callObject(
        addressOf(this.#env, run.name, peer),
        path,
        JSON.stringify(link.pack()),
        CALL_TIMEOUT_MS,
      );
    } catch (error) {
      if (isDepthError(error)) this.#hops.exhaust();
      else await scheduler.wait((error as CallError).overloaded ? RETRY_MS.overloaded : RETRY_MS.soon);
      link.hasNews = true;
    }
    this.#calling.delete(peer);
    this.#step(packet ? { type: "packet", packet } : { type: "tick" });
  }

  #setAlarm(inMs: number): void {
    this.#rowsWritten++;
    void this.#state.storage.setAlarm(Date.now() + inMs);
  }
}
