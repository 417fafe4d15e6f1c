import { Endpoint, type Target } from "./endpoint.ts";
import { type DeadlockError, LeaseLostError, UnknotError } from "./errors.ts";
import { fetchLayout, type Layout } from "./layout.ts";
import { Links } from "./links.ts";
import { OpenTransaction } from "./open-transaction.ts";
import {
  BEGIN_RULES,
  type BeginOptions,
  CONNECT_RULES,
  type ConnectOptions,
  callbackAndOptions,
  checkKey,
  checkOptions,
  TRANSACTION_RULES,
  type TransactionOptions,
  WITH_LOCK_RULES,
  type WithLockOptions,
} from "./options.ts";
import { Session } from "./session.ts";
import { abortable, backOffMs, sleep } from "./time.ts";
import type { Grant, Transaction } from "./transaction.ts";

const DEFAULT_RETRIES = 100;
const DEFAULT_RETRY_FOR_MS = 15_000;

type Work<Input, Value> = (input: Input) => Value | PromiseLike<Value>;

/**
 * Makes a client. Nothing is sent until it is first used.
 *
 * @example
 * const locks = connect("http://127.0.0.1:8787", { namespace: "shop", token });
 * await locks.withLock("nightly-report", async ({ token, signal }) => report(token, signal));
 */
export function connect(target: Target, options: ConnectOptions = {}): Client {
  return new Client(target, options);
}

/** The locks of one namespace. One client serves any number of concurrent transactions. */
export class Client implements AsyncDisposable {
  readonly #endpoint: Endpoint;
  readonly #leaseMs: number | undefined;
  readonly #retryForMs: number;
  /** Absent in a Worker, where no socket, timer or pending fetch may pass from one request to another. */
  readonly #links: Links | undefined;
  readonly #open = new Set<OpenTransaction>();
  #layout: Layout | undefined;
  #fetchingLayout: Promise<Layout> | undefined;
  #lastStartedAt = 0;
  #closed = false;

  constructor(target: Target, options: ConnectOptions) {
    checkOptions(options, CONNECT_RULES);
    const { transport = "auto", retryForMs = DEFAULT_RETRY_FOR_MS } = options;
    this.#endpoint = new Endpoint(target, options);
    this.#leaseMs = options.leaseMs;
    this.#retryForMs = retryForMs;
    const inWorker = globalThis.navigator?.userAgent === "Cloudflare-Workers";
    if (!inWorker || transport === "socket") this.#links = new Links(this.#endpoint, transport, retryForMs);
  }

  /**
   * Runs `callback` under one lock, and frees it however the callback ends. If the lease was lost before
   * then, it fails with `LeaseLostError`. The callback runs at most once.
   *
   * @example
   * await locks.withLock("eu/stock", ({ token }) => store.write(stock, token), { timeoutMs: 2000 });
   */
  withLock<Value>(key: string, callback: Work<Grant, Value>, options?: WithLockOptions): Promise<Value>;
  withLock<Value>(key: string, options: WithLockOptions, callback: Work<Grant, Value>): Promise<Value>;
  async withLock<Value>(key: string, one: unknown, other?: unknown): Promise<Value> {
    const [callback, options] = callbackAndOptions<Work<Grant, Value>, WithLockOptions>(one, other);
    checkKey(key);
    checkOptions(options, WITH_LOCK_RULES);
    const { timeoutMs, signal } = options;
    let deadline: number | undefined;
    return await this.#run(options, async (transaction) => {
      // Under wait-die even a lone request can die, and its retries share the one timeout.
      const left = deadline && { ...options, timeoutMs: Math.max(0, deadline - performance.now()) };
      if (timeoutMs !== undefined) deadline ??= performance.now() + timeoutMs;
      return callback(await transaction.acquire(key, left || options, signal));
    });
  }

  /**
   * Runs `callback` in a transaction, which commits if it returns and aborts if it throws. If it loses a
   * deadlock, the callback runs again in a new one of the same age; after a lost lease it never does.
   *
   * @example
   * await locks.transaction(async (tx) => {
   *   await tx.lock("eu/alice");
   *   await tx.lock("us/bob");
   *   await transfer();
   * });
   */
  transaction<Value>(callback: Work<Transaction, Value>, options?: TransactionOptions): Promise<Value>;
  transaction<Value>(options: TransactionOptions, callback: Work<Transaction, Value>): Promise<Value>;
  async transaction<Value>(one: unknown, other?: unknown): Promise<Value> {
    const [callback, options] = callbackAndOptions<Work<Transaction, Value>, TransactionOptions>(one, other);
    checkOptions(options, TRANSACTION_RULES);
    return await this.#run(options, async (transaction) => {
      const value = await callback(transaction);
      if (transaction.needsCommit) await transaction.commit({ archived: options.archived });
      return value;
    });
  }

  /**
   * A transaction for the caller to end. Its home hears of it with its first request.
   *
   * @example
   * await using tx = await locks.begin({ name: "import", priority: 5 });
   * await tx.lockAll(["a", "b", "c"]);
   */
  async begin(options: BeginOptions = {}): Promise<Transaction> {
    checkOptions(options, BEGIN_RULES);
    // Its age counts from here, and of two begun in one millisecond the first is the older.
    this.#lastStartedAt = Math.max(Date.now(), this.#lastStartedAt + 0.001);
    const startedAt = options.startedAt ?? this.#lastStartedAt;
    return this.#begin(this.#layout ?? (await this.#fetchLayout()), options, startedAt);
  }

  /** Ends the open transactions, whose signals abort, and closes the sockets. An idle client needs none. */
  async close(): Promise<void> {
    this.#closed = true;
    const open = [...this.#open];
    for (const transaction of open) transaction.lose(new LeaseLostError("The client was closed.", "ended"));
    await Promise.all(open.map((transaction) => transaction.end()));
    this.#links?.hangUp();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #run<Value>(options: TransactionOptions, work: Work<OpenTransaction, Value>): Promise<Value> {
    const { signal, retries = DEFAULT_RETRIES } = options;
    signal?.throwIfAborted();
    const layout = this.#layout ?? (await abortable(this.#fetchLayout(), signal));
    let { startedAt } = options;
    for (let attempt = 0; ; attempt++) {
      const transaction = this.#begin(layout, options, startedAt);
      let deadlock: DeadlockError;
      try {
        const value = await work(transaction);
        const { lost } = transaction;
        if (lost) throw lost;
        return value;
      } catch (error) {
        const { lost } = transaction;
        if (lost && error !== lost) throw new LeaseLostError(lost.message, lost.reason, { cause: error });
        if (!transaction.deadlock || error !== transaction.deadlock || attempt >= retries) throw error;
        deadlock = transaction.deadlock;
      } finally {
        await transaction.end();
      }
      startedAt = deadlock.startedAt;
      // A cycle is gone once its victim has ended. Under wait-die there is none, and the holder remains.
      if (deadlock.cycle.length < 2) await abortable(sleep(backOffMs(attempt, 4, 1_000)), signal);
      signal?.throwIfAborted();
    }
  }

  #begin(layout: Layout, options: TransactionOptions, startedAt: number | undefined): OpenTransaction {
    if (this.#closed) throw new UnknotError("invalid_request", "The client is closed; connect again.");
    const { home, name, priority, leaseMs = this.#leaseMs, cost, discipline, signal } = options;
    if (home !== undefined && !layout.sites.includes(home)) {
      throw new TypeError(`home must be one of the namespace's sites: ${layout.sites.join(", ")}.`);
    }
    const links = this.#links ?? new Links(this.#endpoint, "http", this.#retryForMs);
    const begin = { name, priority, leaseMs, cost, discipline, startedAt };
    const transaction = new OpenTransaction({
      openSession: (firstKey, onLost) => new Session(links, home ?? layout.siteOf(firstKey), begin, onLost),
      ended: (ended) => this.#open.delete(ended),
      signal,
    });
    this.#open.add(transaction);
    return transaction;
  }

  async #fetchLayout(): Promise<Layout> {
    const fetching = this.#fetchingLayout ?? fetchLayout(this.#endpoint, this.#retryForMs);
    if (this.#links) this.#fetchingLayout = fetching;
    try {
      this.#layout = await fetching;
      return this.#layout;
    } finally {
      this.#fetchingLayout = undefined;
    }
  }
}
