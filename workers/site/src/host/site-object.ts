import type { Answer, SiteName } from "@unknot/core";
import {
  ALARM_DEPTH,
  ANNOUNCEMENT_DEPTH,
  answerWith,
  DEPTH_PARAMETER,
  GATEWAY_DEPTH,
  Hops,
  Records,
  refuseOtherVersion,
} from "@unknot/platform";
import { promised } from "../archive/tasks.ts";
import type { Env } from "../env.ts";
import {
  askNamespace,
  noSuchNamespace,
  type RecoveryCall,
  type Registration,
  type SiteRequests,
} from "../objects.ts";
import { Corruption } from "./corruption.ts";
import type { Batch } from "./peer-links.ts";
import { type Identity, SiteHost } from "./site-host.ts";
import { closeSocket, Sockets } from "./sockets.ts";

type ClientRequests = Omit<SiteRequests, "register">;

type Handlers = {
  readonly [Name in keyof ClientRequests]: (
    host: SiteHost,
    input: Parameters<ClientRequests[Name]>[0],
  ) => ReturnType<ClientRequests[Name]> | Promise<ReturnType<ClientRequests[Name]>>;
};

const HANDLERS: Handlers = {
  call: (host, call) =>
    new Promise<Answer>((resolve) => {
      host.counters.add("usage", "requests");
      host.call([{ call, caller: resolve }], call);
    }),
  locks: (host, query) => (query.key === undefined ? host.locks(query) : host.current().locks(query)),
  lock: (host, key) => host.current().lock(key) ?? null,
  transaction: (host, handle) => host.current().transaction(handle) ?? null,
  deadlocks: (host) => host.deadlocks(),
  stats: async (host) => ({ health: await host.health(), ...host.stats() }),
  health: (host) => host.health(),
  trace: (host) => host.tracer.steps(),
};

/** One site of one namespace: turns the platform's events into steps of its {@link SiteHost}. */
export class SiteObject implements DurableObject {
  readonly #state: DurableObjectState;
  readonly #env: Env;
  readonly #corruption: Corruption;
  readonly #records: Records | undefined;
  readonly #sockets: Sockets;
  readonly #hops = new Hops();
  /** Absent until the site's first use. */
  #host: SiteHost | undefined;
  #firstUse: Promise<SiteHost> | undefined;

  constructor(state: DurableObjectState, env: Env) {
    this.#state = state;
    this.#env = env;
    this.#sockets = new Sockets(state, env);
    const corruption = new Corruption(state);
    this.#corruption = corruption;
    this.#records = corruption.guard(() => new Records(state.storage.sql));
    const identity = corruption.guard(() => corruption.recall(this.#records)?.get<Identity>("identity"));
    if (!identity) return;
    void state.blockConcurrencyWhile(async () => {
      const alarmAt = await state.storage.getAlarm();
      corruption.guard(() => this.#start(identity, alarmAt));
      this.#sockets.announceRestart();
    });
  }

  fetch(request: Request): Promise<Response> {
    const url = new URL(request.url);
    const kind = url.pathname.split("/", 2)[1] ?? "";
    const usualDepth = kind === "register" || kind === "recovery" ? ANNOUNCEMENT_DEPTH : GATEWAY_DEPTH;
    const depth = kind === "peer" ? Number(url.searchParams.get(DEPTH_PARAMETER)) : usualDepth;
    return this.#hops.during(depth, () => answerWith(() => this.#serve(request, url)));
  }

  webSocketMessage(socket: WebSocket, frame: string | ArrayBuffer): void {
    this.#hops.arrive(GATEWAY_DEPTH);
    if (this.#corruption.isFound) closeSocket(socket, "broken");
    else this.#sockets.receive(this.#host as SiteHost, socket, frame);
  }

  /** The client waits for this side to close too. It ends nothing: only a lease does. */
  webSocketClose(socket: WebSocket): void {
    closeSocket(socket, "normal");
  }

  /** Such as a frame too large for the runtime itself. */
  webSocketError(socket: WebSocket): void {
    closeSocket(socket, "broken");
  }

  alarm(): Promise<void> {
    return this.#hops.during(ALARM_DEPTH, async () => {
      if (!this.#corruption.isFound) this.#host?.alarm();
    });
  }

  async #serve(request: Request, url: URL): Promise<Response> {
    const [, kind = "", namespace = "", name = ""] = url.pathname.split("/");
    const input = (kind === "socket" ? null : await request.json()) as never;
    try {
      if (!this.#corruption.isFound) return await this.#answer(kind, namespace, name, input, url);
    } catch (error) {
      if (!this.#corruption.notice(error)) throw error;
    }
    return this.#corruption.answer(kind, { namespace, name }, input);
  }

  async #answer(kind: string, namespace: string, name: SiteName, input: never, url: URL): Promise<Response> {
    // It must not ask the namespace back: over many sites, that chain of calls would only grow.
    if (kind === "register") {
      this.#register(name, input);
      return Response.json(null);
    }
    const host = this.#host ?? (await this.#join(namespace, name));
    if (kind === "peer") return this.#receive(host, input);
    // Even if it is deleted, so that a job that has begun can finish.
    if (kind === "recovery") return this.#recover(host, input);
    if (host.isDeleted) throw noSuchNamespace(namespace);
    if (kind !== "socket") return Response.json(await HANDLERS[kind as keyof Handlers](host, input));
    host.counters.add("usage", "requests");
    return this.#sockets.accept(url.searchParams);
  }

  async #receive(host: SiteHost, batch: Batch): Promise<Response> {
    host.counters.add("usage", "requests");
    return refuseOtherVersion(batch.version) ?? new Response(await host.peers.receive(batch));
  }

  async #recover(host: SiteHost, { version, request, input }: RecoveryCall): Promise<Response> {
    host.counters.add("usage", "requests");
    return (
      refuseOtherVersion(version) ??
      Response.json(await promised(host.recovery.serve(request, input as never)))
    );
  }

  #join(namespace: string, name: SiteName): Promise<SiteHost> {
    this.#firstUse ??= askNamespace(this.#env, namespace, "get", null)
      .then((registration) => {
        if (!registration) throw noSuchNamespace(namespace);
        return this.#register(name, registration);
      })
      .finally(() => {
        this.#firstUse = undefined;
      });
    return this.#firstUse;
  }

  #register(name: SiteName, registration: Registration): SiteHost {
    if (this.#host) {
      this.#host.adopt(registration);
      return this.#host;
    }
    const identity: Identity = { name, ...registration, openedAt: 0 };
    (this.#records as Records).put("identity", identity);
    const host = this.#start(identity, null);
    host.recovery.begin(registration.archived ?? false);
    return host;
  }

  #start(identity: Identity, alarmAt: number | null): SiteHost {
    this.#host = new SiteHost(identity, {
      env: this.#env,
      storage: this.#state.storage,
      records: this.#records as Records,
      failed: (error) => this.#corruption.notice(error),
      hops: this.#hops,
      alarmAt,
    });
    return this.#host;
  }
}
