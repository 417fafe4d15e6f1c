import { covers, type Handle, type Mode } from "@unknot/core";
import { valueProblem } from "@unknot/protocol";
import { DeadlockError, endedError, isUnavailable, type LeaseLostError, UnknotError } from "./errors.ts";
import {
  COMMIT_RULES,
  type CommitOptions,
  checkKey,
  checkOptions,
  GET_RULES,
  type GetOptions,
  LOCK_RULES,
  type LockOptions,
  WRITE_RULES,
  type WriteOptions,
} from "./options.ts";
import type { Granted, Request, Session, Waiting } from "./session.ts";
import type { Grant, Transaction } from "./transaction.ts";
import { Turns } from "./turns.ts";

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
  #usesData = false;
  /** Set from the moment a commit is sent, and `unknown` until it is answered. */
  #outcome: "unknown" | "committed" | undefined;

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

  /** Whether it has used values, and its caller has neither committed nor ended it. */
  get needsCommit(): boolean {
    return this.#usesData && !this.#ending && this.#outcome !== "committed";
  }

  async lock(key: string, options: LockOptions = {}): Promise<Grant> {
    checkKey(key);
    checkOptions(options, LOCK_RULES);
    return this.#inTurn(key, options, (signal) => this.acquire(key, options, signal));
  }

  async get<Value>(key: string, options: GetOptions = {}): Promise<Value | undefined> {
    checkOptions(options, GET_RULES);
    const { value } = await this.#access({ op: "get", key, forUpdate: options.forUpdate }, options);
    return value as Value | undefined;
  }

  async put(key: string, value: unknown, options: WriteOptions = {}): Promise<void> {
    checkOptions(options, WRITE_RULES);
    const problem = valueProblem(value);
    if (problem) throw new UnknotError(problem.code, `The value ${problem.message}.`);
    // A copy, for the caller may change the value before it is sent, or sent again.
    await this.#access({ op: "put", key, value: JSON.parse(JSON.stringify(value)) }, options);
  }

  async delete(key: string, options: WriteOptions = {}): Promise<void> {
    checkOptions(options, WRITE_RULES);
    await this.#access({ op: "delete", key }, options);
  }

  async commit(options: CommitOptions = {}): Promise<void> {
    checkOptions(options, COMMIT_RULES);
    await this.#turns?.drained();
    if (!this.#outcome) {
      this.#checkOpen();
      if (this.deadlock) throw this.deadlock;
      this.#outcome = "unknown";
    }
    this.#owner.ended(this);
    try {
      if (this.#session?.info) await this.#session.commit(options.archived);
      this.#outcome = "committed";
    } catch (cause) {
      if (isUnavailable(cause)) {
        const message = `The outcome of the commit is not known; call commit() again to learn it. ${cause.message}`;
        throw new UnknotError("unavailable", message, { cause });
      }
      if (this.#outcome === "unknown") this.#outcome = undefined;
      await this.end();
      throw cause;
    }
    // Lets the home forget the outcome. Nothing depends on the answer.
    void this.#session?.end();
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
      // After a commit that got no answer, the home must go on remembering the outcome.
      this.#ending = (this.#outcome ? undefined : this.#session?.end()) ?? Promise.resolve();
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
    await this.#request({ op: "acquire", key, mode, timeoutMs, steal, cost }, { signal, onWait });
    return this.#holds.get(key) as Hold;
  }

  lose(error: LeaseLostError): void {
    if (this.#lost) return;
    this.#lost = error;
    this.#session?.lose(error);
    this.#controller?.abort(error);
  }

  #access(request: Request, options: WriteOptions): Promise<Granted> {
    checkKey(request.key);
    this.#usesData = true;
    const { timeoutMs, cost, onWait } = options;
    return this.#inTurn(request.key, options, async (signal) => {
      this.#checkOpen();
      signal?.throwIfAborted();
      return await this.#request({ ...request, timeoutMs, cost }, { signal, onWait });
    });
  }

  #inTurn<Value>(
    key: string,
    { signal: own }: WriteOptions,
    work: (signal: AbortSignal | undefined) => Promise<Value>,
  ): Promise<Value> {
    const shared = this.#owner.signal;
    const signal = own && shared ? AbortSignal.any([own, shared]) : (own ?? shared);
    this.#turns ??= new Turns();
    return this.#turns.afterAll(key, () => work(signal), signal);
  }

  async #request(request: Request, waiting: Waiting): Promise<Granted> {
    if (this.deadlock) throw this.deadlock;
    const { key } = request;
    this.#session ??= this.#owner.openSession(key, (error) => this.lose(error));
    try {
      const granted = await this.#session.request(request, waiting);
      this.#holds.set(key, new Hold(this, key, granted.mode, granted.token));
      this.#session.setHolding(true);
      this.#checkOpen();
      return granted;
    } catch (error) {
      if (error instanceof DeadlockError && error !== waiting.signal?.reason) this.deadlock = error;
      throw error;
    }
  }

  #checkOpen(): void {
    const { lost } = this;
    if (lost) throw lost;
    if (this.#ending || this.#outcome) throw endedError();
  }

  /** Waits only for calls on the same key: a release must not stand behind a wait that it could end. */
  async #change(key: string, change: (session: Session, hold: Hold) => Promise<boolean>): Promise<boolean> {
    checkKey(key);
    this.#turns ??= new Turns();
    return this.#turns.afterSameKey(key, async () => {
      this.#checkOpen();
      const hold = this.#holds.get(key);
      if (hold && this.#usesData) {
        throw new UnknotError(
          "discipline_violation",
          "A transaction that uses values keeps its locks until it ends.",
        );
      }
      return hold !== undefined && change(this.#session as Session, hold);
    });
  }
}
