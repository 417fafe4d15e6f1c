/**
 * Runs inside workerd, around the real Workers, and shares no code with them. Locally all objects of a
 * Worker live in one isolate, so this module's state is that Worker's view of the network.
 */
import { CONTROL_PATH, type Control, type FaultPlan, type HopRecord, type StorageFate } from "./plan.ts";
import { faultyBucket, meddle } from "./storage.ts";

const PRODUCTION_HOP_LIMIT = 16;
const DEPTH_HEADER = "x-chain-depth";
export const CRASH_PATH = "/__crash";
export const FATE_HEADER = "x-storage-fate";

const plans = new Map<string, FaultPlan>();
const records = new Map<string, HopRecord>();
const lostAnswers = new Set<string>();

export function control({ namespace, plan }: Control): HopRecord {
  if (plan) plans.set(namespace, plan);
  return records.get(namespace) ?? { deepest: 0, refused: 0 };
}

/** Counts a call, and refuses it as production would. */
function admit(namespace: string, depth: number): void {
  const { deepest, refused } = control({ namespace });
  if (depth <= (plans.get(namespace)?.hopLimit ?? PRODUCTION_HOP_LIMIT)) {
    records.set(namespace, { deepest: Math.max(deepest, depth), refused });
    return;
  }
  records.set(namespace, { deepest, refused: refused + 1 });
  throw new Error("Subrequest depth limit exceeded. This request recursed through Workers too many times.");
}

interface Caller {
  depth(): number;
  /** Whether its calls are between controllers, which `delayMs` slows. */
  readonly isController: boolean;
}

function faultyObjects(binding: string, objects: DurableObjectNamespace, caller: Caller): object {
  const getByName = (name: string, options?: DurableObjectNamespaceGetDurableObjectOptions): object => ({
    async fetch(url: string, init: RequestInit = {}): Promise<Response> {
      const [namespace = "", ...rest] = name.split("/");
      // A coordinator's name has the version of the settings before its place in the tree.
      const target = rest.slice(binding === "COORDINATORS" ? 1 : 0).join("/");
      const { delayMs = 0, down, silent, refused, losesAnswers } = plans.get(namespace) ?? {};
      const depth = caller.depth() + 1;
      admit(namespace, depth);
      const request = url.includes("/recovery/") && `${target}/${JSON.parse(init.body as string).request}`;
      if (down?.includes(target) || (request && refused?.includes(request)))
        throw new Error("Network connection lost.");
      if (silent?.includes(target)) {
        await new Promise((_, reject) => init.signal?.addEventListener("abort", reject));
      }
      const isSlow = delayMs > 0 && caller.isController && target !== "";
      if (isSlow) await scheduler.wait(delayMs);
      const headers = { ...init.headers, [DEPTH_HEADER]: String(depth) };
      const response = await objects.getByName(name, options).fetch(url, { ...init, headers });
      if (isSlow) await scheduler.wait(delayMs);
      if (request && losesAnswers && !lostAnswers.has(`${namespace}/${request}`)) {
        lostAnswers.add(`${namespace}/${request}`);
        throw new Error("Network connection lost.");
      }
      return response;
    },
  });
  return { getByName };
}

export function faultyEnv<Env extends object>(env: Env, caller: Caller): Env {
  const bindings = Object.entries(env).map(([binding, value]) => [
    binding,
    value?.getByName ? faultyObjects(binding, value, caller) : value,
  ]);
  const { ARCHIVE } = env as { ARCHIVE?: R2Bucket };
  const bucket =
    ARCHIVE && faultyBucket(ARCHIVE, (namespace) => (caller.isController && plans.get(namespace)) || {});
  return { ...Object.fromEntries(bindings), ARCHIVE: bucket };
}

/**
 * An object's call counts from its newest unfinished incoming request. The very newest also stays
 * unfinished for as long as background work goes on, which cannot be seen from here: so once it has been
 * answered, the worse of the two counts.
 */
class Incoming {
  readonly #unfinished: { depth: number }[] = [];
  #newest = { depth: 1 };

  depth(): number {
    return Math.max(this.#newest.depth, this.#unfinished.at(-1)?.depth ?? 0);
  }

  async during<Value>(depth: number, handle: () => Value): Promise<Awaited<Value>> {
    const request = { depth };
    this.#newest = request;
    this.#unfinished.push(request);
    try {
      return await handle();
    } finally {
      this.#unfinished.splice(this.#unfinished.lastIndexOf(request), 1);
    }
  }
}

type ObjectClass<Env> = new (state: DurableObjectState, env: Env) => DurableObject;

export function faultyObject<Env extends object>(
  Real: ObjectClass<Env>,
  { isController }: Pick<Caller, "isController">,
): ObjectClass<Env> {
  return class implements DurableObject {
    readonly #incoming = new Incoming();
    readonly #state: DurableObjectState;
    readonly #real: DurableObject;

    constructor(state: DurableObjectState, env: Env) {
      this.#state = state;
      this.#real = new Real(state, faultyEnv(env, { depth: () => this.#incoming.depth(), isController }));
    }

    async fetch(request: Request): Promise<Response> {
      if (request.url.endsWith(CONTROL_PATH)) return Response.json(control(await request.json()));
      if (request.url.endsWith(CRASH_PATH))
        await this.#crash(request.headers.get(FATE_HEADER) as StorageFate | null);
      const depth = Number(request.headers.get(DEPTH_HEADER));
      return this.#incoming.during(depth, () => this.#real.fetch(request));
    }

    async #crash(fate: StorageFate | null): Promise<void> {
      const abort = (): void => this.#state.abort("crashed by a test");
      if (fate) await this.#state.blockConcurrencyWhile(() => meddle(this.#state, fate).then(abort));
      else abort();
    }

    alarm(): Promise<void> {
      return this.#incoming.during(1, () => this.#real.alarm?.());
    }

    /** As deep as the request that opened the socket. */
    webSocketMessage(socket: WebSocket, frame: string | ArrayBuffer): Promise<void> {
      return this.#incoming.during(2, () => this.#real.webSocketMessage?.(socket, frame));
    }

    webSocketClose(socket: WebSocket, code: number, reason: string, wasClean: boolean): void {
      this.#real.webSocketClose?.(socket, code, reason, wasClean);
    }

    webSocketError(socket: WebSocket, error: unknown): void {
      this.#real.webSocketError?.(socket, error);
    }
  };
}
