import type { HolderView, Mode, WaiterView } from "@unknot/core";
import { Admin } from "./admin.ts";
import { Client } from "./client.ts";
import type { Target } from "./endpoint.ts";
import { DeadlockError, LeaseLostError, LockTimeoutError } from "./errors.ts";
import { keyOfName, MAX_PREFIX_BYTES, nameOfKey } from "./lock-names.ts";
import { BEGIN_RULES, type ConnectOptions, checkOptions, isText } from "./options.ts";
import { ignore } from "./time.ts";
import type { Transaction } from "./transaction.ts";
import { Turns } from "./turns.ts";

export interface LockManagerOptions extends ConnectOptions {
  /** Stands before every name in its key. Managers share locks if it is the same. Default: `web-locks/`. */
  readonly prefix?: string | undefined;
  /** Shown by `query`, and as the name of its transactions. Default: a random UUID. */
  readonly clientId?: string | undefined;
}

export interface LockRequestOptions {
  readonly mode?: Mode | undefined;
  readonly ifAvailable?: boolean | undefined;
  readonly steal?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** The standard's `Lock`, and what one needs beyond it across machines. */
export interface Lock {
  readonly name: string;
  readonly mode: Mode;
  /** The fencing token. */
  readonly token: number;
  /** Aborts when the lock is stolen or its lease is lost. */
  readonly signal: AbortSignal;
}

export interface LockInfo {
  readonly name: string;
  readonly mode: Mode;
  readonly clientId: string;
}

export interface LockManagerSnapshot {
  readonly held: LockInfo[];
  readonly pending: LockInfo[];
}

type Granted<Value> = (lock: Lock | null) => Value | PromiseLike<Value>;

interface Request {
  readonly name: string;
  readonly mode: Mode;
  readonly ifAvailable: boolean;
  readonly steal: boolean;
  readonly signal: AbortSignal | undefined;
  readonly callback: Granted<unknown>;
  key?: string;
  /** Set while the callback runs. */
  holder?: Transaction;
}

/**
 * The W3C Web Locks API, across machines. Each request is its own owner.
 *
 * @example
 * const locks = new LockManager("http://127.0.0.1:8787");
 * await locks.request("cache", { mode: "shared" }, async (lock) => readCache());
 */
export class LockManager implements AsyncDisposable {
  readonly #client: Client;
  readonly #admin: Admin;
  readonly #prefix: string;
  readonly #clientId: string;
  readonly #requests = new Set<Request>();
  /** A request is sent once the one before it has its place, for the network keeps no order. */
  readonly #turns = new Turns();

  constructor(target: Target, options: LockManagerOptions = {}) {
    const { prefix = "web-locks/", clientId = crypto.randomUUID(), ...connection } = options;
    if (prefix === "" || !isText(prefix, MAX_PREFIX_BYTES)) {
      throw new TypeError(`prefix must be 1 to ${MAX_PREFIX_BYTES} bytes of well-formed Unicode.`);
    }
    checkOptions({ clientId }, { clientId: BEGIN_RULES.name });
    this.#client = new Client(target, connection);
    this.#admin = new Admin(target, connection);
    this.#prefix = prefix;
    this.#clientId = clientId;
  }

  /** Settles as `callback` does, once the lock is free again; or with an `AbortError` if it is taken away. */
  request<Value>(name: string, callback: (lock: Lock) => Value | PromiseLike<Value>): Promise<Value>;
  request<Value>(name: string, options: LockRequestOptions, callback: Granted<Value>): Promise<Value>;
  async request(...given: unknown[]): Promise<unknown> {
    const request = requestOf(given);
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(request.signal?.reason);
      const granted = (): void => request.signal?.removeEventListener("abort", abort);
      const serve = async (placed: () => void): Promise<void> => {
        await this.#serve(request, { placed, granted, broken: reject }).then(resolve, reject);
        this.#requests.delete(request);
        granted();
        placed();
      };
      request.signal?.addEventListener("abort", abort);
      this.#requests.add(request);
      void this.#turns.afterSameKey(request.name, () => new Promise<void>((placed) => void serve(placed)));
    });
  }

  /** What is held and waited for, by every manager with this prefix. Pending requests are in queue order. */
  async query(): Promise<LockManagerSnapshot> {
    await this.#turns.drained();
    const ownNames = new Map([...this.#requests].map(({ key, name }) => [key, name]));
    const snapshot: LockManagerSnapshot = { held: [], pending: [] };
    for await (const { key, holders, waiters } of this.#admin.locks({ prefix: this.#prefix })) {
      const name = ownNames.get(key) ?? nameOfKey(this.#prefix, key);
      if (name === undefined) continue;
      const infoOf = (claim: HolderView | WaiterView): LockInfo => ({
        name,
        mode: claim.mode,
        clientId: claim.name ?? claim.transaction,
      });
      snapshot.held.push(...holders.map(infoOf));
      snapshot.pending.push(...waiters.map(infoOf));
    }
    return snapshot;
  }

  /** Frees its locks and drops its requests, as closing a page does. */
  close(): Promise<void> {
    return this.#client.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #serve(
    request: Request,
    on: { placed(): void; granted(): void; broken(error: unknown): void },
  ): Promise<unknown> {
    const { name, mode, ifAvailable, steal, signal, callback } = request;
    const key = await keyOfName(this.#prefix, name);
    request.key = key;
    // Under wait-die a request can die before it waits. Trying again is this standard's way of waiting.
    const options = { name: this.#clientId, signal, retries: ifAvailable ? 0 : Number.POSITIVE_INFINITY };
    const withdrawn = (): void => void this.#turns.afterSameKey(name, () => served.then(ignore, ignore));
    const served = this.#client.transaction(options, async (transaction) => {
      const wait = ifAvailable ? { timeoutMs: 0 } : steal ? { steal } : { onWait: on.placed };
      const { token } = await transaction.lock(key, { mode, ...wait });
      if (steal) await this.#tellHolders(key);
      signal?.throwIfAborted();
      signal?.removeEventListener("abort", withdrawn);
      request.holder = transaction;
      on.granted();
      on.placed();
      const lost = transaction.signal;
      lost.addEventListener("abort", () => on.broken(brokenBy(lost.reason)));
      try {
        return await callback(Object.freeze({ name, mode, token, signal: lost }));
      } finally {
        // Unlike `end`, this fails if the lock was stolen since the last renewal.
        const released = transaction.release(key);
        void this.#turns.afterSameKey(name, () => released);
        await released;
      }
    });
    // Whoever sees the abort and asks again must find the request gone.
    signal?.addEventListener("abort", withdrawn);
    try {
      return await served;
    } catch (error) {
      if (request.holder) throw error;
      if (!ifAvailable || !(error instanceof LockTimeoutError || error instanceof DeadlockError)) {
        throw error instanceof LeaseLostError ? brokenBy(error) : error;
      }
    } finally {
      signal?.removeEventListener("abort", withdrawn);
    }
    on.placed();
    return callback(null);
  }

  /** Holders elsewhere learn of a steal at their next renewal. Those here need not wait for it. */
  async #tellHolders(key: string): Promise<void> {
    const robbed = [...this.#requests].filter((request) => request.key === key);
    await Promise.allSettled(robbed.map((request) => request.holder?.renew()));
  }
}

function brokenBy(loss: LeaseLostError): DOMException {
  const message = loss.reason === "stolen" ? "The lock was stolen by another request." : loss.message;
  return Object.assign(new DOMException(message, "AbortError"), { cause: loss });
}

/** Reads the arguments as Web IDL does, then makes the standard's checks, in its order. */
function requestOf(given: readonly unknown[]): Request {
  const name = `${given[0]}`;
  const [options, callback] = given.length > 2 ? [given[1] ?? {}, given[2]] : [{}, given[1]];
  if (Object(options) !== options) throw new TypeError("The options must be an object.");
  const { ifAvailable, mode: givenMode = "exclusive", signal, steal } = options as Record<string, unknown>;
  const mode = `${givenMode}`;
  if (mode !== "exclusive" && mode !== "shared") throw new TypeError('mode must be "exclusive" or "shared".');
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw new TypeError("signal must be an AbortSignal.");
  }
  if (typeof callback !== "function") throw new TypeError("A callback is needed, to run under the lock.");

  const unsupported = (message: string): DOMException => new DOMException(message, "NotSupportedError");
  if (name.startsWith("-")) throw unsupported('Names that begin with "-" are reserved.');
  if (steal && ifAvailable) throw unsupported("steal and ifAvailable cannot be used together.");
  if (steal && mode !== "exclusive") throw unsupported("Only an exclusive request can steal.");
  if (signal && (steal || ifAvailable)) throw unsupported("signal cannot be used with steal or ifAvailable.");
  signal?.throwIfAborted();
  return {
    name,
    mode,
    ifAvailable: !!ifAvailable,
    steal: !!steal,
    signal,
    callback: callback as Granted<unknown>,
  };
}
