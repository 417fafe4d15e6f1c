import { covers, type Handle, type Mode } from "@unknot/core";
import { DeadlockError, endedError, type LeaseLostError } from "./errors.ts";
import { checkKey, checkOptions, LOCK_RULES, type LockOptions } from "./options.ts";
import type { Session } from "./session.ts";
import { Turns } from "./turns.ts";

/** A lock as it was granted. */
export interface Grant {
  readonly key: string;
  readonly mode: Mode;
  /** The fencing token. It is higher than that of any earlier holder of the key. */
  readonly token: number;
  /** Aborts when the lease is lost. */
  readonly signal: AbortSignal;
}

/** Owns locks, under one lease. Made by `Client.transaction` and `Client.begin`. */
export interface Transaction extends AsyncDisposable {
  /** Its public name, as listings and cycles show it. Known once it has been granted a lock. */
  readonly handle: Handle | undefined;
  /** Aborts, with a `LeaseLostError`, when the lease is lost. */
  readonly signal: AbortSignal;

  /**
   * Takes a lock, or upgrades a shared one. Calls that overlap are served one after another.
   *
   * @example
   * const { token } = await tx.lock("eu/alice", { timeoutMs: 2000 });
   */
  lock(key: string, options?: LockOptions): Promise<Grant>;

  /**
   * Takes locks in one canonical order, so transactions that use only this cannot deadlock. The grants are
   * in the order of `keys`. `timeoutMs` bounds them together; after a failure, those taken stay held.
   */
  lockAll(keys: Iterable<string>, options?: LockOptions): Promise<Grant[]>;

  /** Frees one lock early. False if it was not held. */
  release(key: string): Promise<boolean>;

  /** Turns an exclusive lock into a shared one. False if it was not held exclusively. */
  downgrade(key: string): Promise<boolean>;

  /** Asks the home now whether the transaction still stands, and fails with `LeaseLostError` if not. */
  renew(): Promise<void>;

  /** Frees everything. It never fails, and may be repeated. */
  end(): Promise<void>;
}

/** What a transaction needs of its client. */
export interface Owner {
  openSession(firstKey: string, onLost: (error: LeaseLostError) => void): Session;
  ended(transaction: OpenTransaction): void;
  /** Stops every wait of the transaction. */
  readonly signal: AbortSignal | undefined;
}

class Hold implements Grant {
  readonly key: string;
  readonly mode: Mode;
  readonly token: number;
  readonly #transaction: Transaction;

  constructor(transaction: Transaction, key: string, mode: Mode, token: number) {
    this.key = key;
    this.mode = mode;
    this.token = token;
    this.#transaction = transaction;
  }

  get signal(): AbortSignal {
    return this.#transaction.signal;
  }
}

/** Knows what is held, and puts overlapping calls in order. The wire and the lease are its session's. */
export class OpenTransaction implements Transaction {
  /** Set once it has been chosen as a victim. */
  deadlock: DeadlockError | undefined;
  readonly #owner: Owner;
  readonly #holds = new Map<string, Hold>();
  #turns: Turns | undefined;
  /** Opened by the first request, whose key picks the home. */
  #session: Session | undefined;
  #lost: LeaseLostError | undefined;
  #controller: AbortController | undefined;
  #ending: Promise<void> | undefined;

  constructor(owner: Owner) {
    this.#owner = owner;
  }

  get handle(): Handle | undefined {
    return this.#session?.info?.handle;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.lost) this.#controller.abort(this.#lost);
    return this.#controller.signal;
  }

  /** Reads the clock, so it is right even if the event loop has been stalled. */
  get lost(): LeaseLostError | undefined {
    this.#session?.checkLease();
    return this.#lost;
  }

  async lock(key: string, options: LockOptions = {}): Promise<Grant> {
    checkKey(key);
    checkOptions(options, LOCK_RULES);
    const own = options.signal;
    const shared = this.#owner.signal;
    const signal = own && shared ? AbortSignal.any([own, shared]) : (own ?? shared);
    this.#turns ??= new Turns();
    return this.#turns.afterAll(key, () => this.acquire(key, options, signal), signal);
  }

  async lockAll(keys: Iterable<string>, options: LockOptions = {}): Promise<Grant[]> {
    if (typeof keys !== "object" || !keys?.[Symbol.iterator]) throw new TypeError("keys must be a list.");
    const wanted = [...keys];
    for (const key of wanted) checkKey(key);
    checkOptions(options, LOCK_RULES);
    const deadline = options.timeoutMs === undefined ? undefined : performance.now() + options.timeoutMs;
    const grants = new Map<string, Grant>();
    for (const key of wanted.toSorted()) {
      const timeoutMs = deadline && Math.max(0, Math.floor(deadline - performance.now()));
      grants.set(key, await this.lock(key, { ...options, timeoutMs }));
    }
    return wanted.map((key) => grants.get(key) as Grant);
  }

  release(key: string): Promise<boolean> {
    return this.#change(key, async (session, { token }) => {
      this.#holds.delete(key);
      session.setHolding(this.#holds.size > 0);
      await session.call({ op: "release", key, token });
      return true;
    });
  }

  downgrade(key: string): Promise<boolean> {
    return this.#change(key, async (session, { mode, token }) => {
      if (mode === "shared") return false;
      this.#holds.set(key, new Hold(this, key, "shared", token));
      await session.call({ op: "downgrade", key, token });
      return true;
    });
  }

  async renew(): Promise<void> {
    this.#checkOpen();
    await this.#session?.renew();
  }

  end(): Promise<void> {
    if (!this.#ending) {
      this.#owner.ended(this);
      this.#ending = this.#session?.end() ?? Promise.resolve();
    }
    return this.#ending;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.end();
  }

  /** `lock`, for a caller that has checked the arguments and knows that no other call is under way. */
  async acquire(key: string, options: LockOptions, signal: AbortSignal | undefined): Promise<Grant> {
    this.#checkOpen();
    signal?.throwIfAborted();
    const { mode = "exclusive", timeoutMs, steal, cost, onWait } = options;
    const held = this.#holds.get(key);
    if (held && covers(held.mode, mode)) return held;
    if (this.deadlock) throw this.deadlock;

    this.#session ??= this.#owner.openSession(key, (error) => this.lose(error));
    try {
      const request = { op: "acquire", key, mode, timeoutMs, steal, cost } as const;
      const granted = await this.#session.request(request, { signal, onWait });
      const hold = new Hold(this, key, granted.mode, granted.token);
      this.#holds.set(key, hold);
      this.#session.setHolding(true);
      this.#checkOpen();
      return hold;
    } catch (error) {
      if (error instanceof DeadlockError && error !== signal?.reason) this.deadlock = error;
      throw error;
    }
  }

  lose(error: LeaseLostError): void {
    if (this.#lost) return;
    this.#lost = error;
    this.#session?.lose(error);
    this.#controller?.abort(error);
  }

  #checkOpen(): void {
    const { lost } = this;
    if (lost) throw lost;
    if (this.#ending) throw endedError();
  }

  /** Waits only for calls on the same key: a release must not stand behind a wait that it could end. */
  async #change(key: string, change: (session: Session, hold: Hold) => Promise<boolean>): Promise<boolean> {
    checkKey(key);
    this.#turns ??= new Turns();
    return this.#turns.afterSameKey(key, async () => {
      this.#checkOpen();
      const hold = this.#holds.get(key);
      return hold !== undefined && change(this.#session as Session, hold);
    });
  }
}
