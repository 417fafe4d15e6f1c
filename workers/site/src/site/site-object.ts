import type { Answer, Event, Settings, SiteName } from "@unknot/core";
import { Records, refuseOtherVersion } from "@unknot/platform";
import { parseFrame } from "@unknot/protocol/schemas";
import type { Env } from "../env.ts";
import { getSettings, type SiteRequests } from "../objects.ts";
import { sendFrame } from "./callers.ts";
import { ALARM_DEPTH, ANNOUNCEMENT_DEPTH, DEPTH_PARAMETER, GATEWAY_DEPTH, Hops } from "./hops.ts";
import type { Batch } from "./peer-links.ts";
import { type Identity, SiteHost } from "./site-host.ts";

type Handlers = {
  readonly [Name in keyof SiteRequests]: (
    host: SiteHost,
    input: Parameters<SiteRequests[Name]>[0],
  ) => ReturnType<SiteRequests[Name]> | Promise<ReturnType<SiteRequests[Name]>>;
};

const HANDLERS: Handlers = {
  call: (host, call) =>
    new Promise<Answer>((resolve) => {
      host.counters.add("usage", "requests");
      host.step([{ type: "call", id: host.callers.add(resolve), call }]);
    }),
  settings: (host, settings) => {
    host.adopt(settings);
    return null;
  },
  locks: (host, query) => host.current().locks(query),
  lock: (host, key) => host.current().lock(key) ?? null,
  transaction: (host, handle) => host.current().transaction(handle) ?? null,
  deadlocks: (host) => host.current().deadlocks(),
  stats: (host) => host.stats(),
  trace: (host) => host.journal.steps(),
};

/** One site of one namespace: turns the platform's events into steps of its {@link SiteHost}. */
export class SiteObject implements DurableObject {
  readonly #state: DurableObjectState;
  readonly #env: Env;
  readonly #records: Records;
  readonly #hops = new Hops();
  /** Absent until the site's first use. */
  #host: SiteHost | undefined;
  #firstUse: Promise<SiteHost> | undefined;

  constructor(state: DurableObjectState, env: Env) {
    this.#state = state;
    this.#env = env;
    this.#records = new Records(state.storage.sql);
    const identity = this.#records.get<Identity>("identity");
    if (!identity) return;
    void state.blockConcurrencyWhile(async () => {
      this.#start(identity, await state.storage.getAlarm());
      for (const socket of state.getWebSockets()) sendFrame(socket, [{ resend: true }]);
    });
  }

  fetch(request: Request): Promise<Response> {
    const url = new URL(request.url);
    const [, kind = "", namespace = "", name = ""] = url.pathname.split("/");
    const usualDepth = kind === "settings" ? ANNOUNCEMENT_DEPTH : GATEWAY_DEPTH;
    const depth = kind === "peer" ? Number(url.searchParams.get(DEPTH_PARAMETER)) : usualDepth;
    return this.#hops.during(depth, async () => {
      const host = this.#host ?? (await this.#join(namespace, name));
      if (kind === "socket") return this.#accept(host);
      const input = await request.json<never>();
      if (kind === "peer") return this.#receive(host, input);
      return Response.json(await HANDLERS[kind as keyof Handlers](host, input));
    });
  }

  webSocketMessage(socket: WebSocket, frame: string | ArrayBuffer): Promise<void> {
    return this.#hops.during(GATEWAY_DEPTH, async () => {
      const host = this.#host as SiteHost;
      host.counters.add("usage", "frames");
      const { operations, refused } = parseFrame(frame, host.namespace, host.name);
      if (refused.length > 0) sendFrame(socket, refused);
      host.step(
        operations.map(
          ({ ref, ...call }): Event => ({ type: "call", id: host.callers.add({ socket, ref }), call }),
        ),
      );
    });
  }

  /** A closed connection ends nothing: only a lease does. */
  webSocketClose(): void {}

  webSocketError(): void {}

  alarm(): Promise<void> {
    return this.#hops.during(ALARM_DEPTH, async () => this.#host?.alarm());
  }

  #accept(host: SiteHost): Response {
    host.counters.add("usage", "requests");
    const { 0: client, 1: server } = new WebSocketPair();
    this.#state.acceptWebSocket(server);
    return new Response(null, { status: 101, webSocket: client });
  }

  #receive(host: SiteHost, batch: Batch): Response {
    host.counters.add("usage", "requests");
    return refuseOtherVersion(batch.version) ?? new Response(host.peers.receive(batch));
  }

  #join(namespace: string, name: SiteName): Promise<SiteHost> {
    const keep = (settings: Settings | null): SiteHost => {
      if (!settings) throw new Error(`the namespace "${namespace}" has no settings`);
      this.#records.put("identity", { name, settings } satisfies Identity);
      return this.#start({ name, settings }, null);
    };
    this.#firstUse ??= getSettings(this.#env, namespace)
      .then(keep)
      .finally(() => {
        this.#firstUse = undefined;
      });
    return this.#firstUse;
  }

  #start(identity: Identity, alarmAt: number | null): SiteHost {
    const { storage } = this.#state;
    this.#host = new SiteHost(identity, {
      env: this.#env,
      storage,
      records: this.#records,
      hops: this.#hops,
      alarmAt,
    });
    return this.#host;
  }
}
