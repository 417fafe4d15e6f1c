import type { BeginOptions, EndReason } from "../model/calls.ts";
import { RecentMap } from "../model/collections.ts";
import { DEFAULT_LEASE_MS, LIMITS } from "../model/limits.ts";
import { type Handle, makeHandle } from "../model/model.ts";
import { rowId } from "../runtime/rows.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type { TransactionRow } from "./rows.ts";
import { Transaction } from "./transaction.ts";

/** Enough to outlast a client's resends, so that a late `begin` does not start a transaction anew. */
const FORGOTTEN_IN_MEMORY = 10_000;
const FORGOTTEN_BYTES = 150;

/**
 * The transactions that a home knows. An ended one stays until its claims are settled and its row has
 * expired. After that, only memory recalls how it ended.
 */
export class TransactionIndex {
  readonly #runtime: Runtime<never, TransactionRow>;
  readonly #leaseRanOut: (transaction: Transaction) => void;
  readonly #bySecret = new Map<string, Transaction>();
  readonly #byHandle = new Map<Handle, Transaction>();
  /** Ended, with their claims settled. Oldest first. */
  readonly #onRecord = new Set<Transaction>();
  /** Kept while the record is full, for finding a set's first item takes as long as the gap before it. */
  #oldest: Iterator<Transaction> | undefined;
  #endedCount = 0;
  readonly #forgotten = new RecentMap<string, EndReason>(FORGOTTEN_IN_MEMORY);

  constructor(runtime: Runtime<never, TransactionRow>, leaseRanOut: (transaction: Transaction) => void) {
    this.#runtime = runtime;
    this.#leaseRanOut = leaseRanOut;
  }

  get runningCount(): number {
    return this.#byHandle.size - this.#endedCount;
  }

  get bytes(): number {
    return this.#forgotten.size * FORGOTTEN_BYTES;
  }

  all(): Iterable<Transaction> {
    return this.#byHandle.values();
  }

  /** After whatever was due has happened to it. */
  current(secret: string): Transaction | undefined {
    const transaction = this.#bySecret.get(secret);
    transaction?.endIfDue();
    return transaction?.row.ended ? this.#bySecret.get(secret) : transaction;
  }

  byHandle(handle: Handle): Transaction | undefined {
    return this.#byHandle.get(handle);
  }

  running(handle: Handle): Transaction | undefined {
    const transaction = this.#byHandle.get(handle);
    return transaction?.row.ended ? undefined : transaction;
  }

  forgottenEnding(secret: string): EndReason | undefined {
    return this.#forgotten.get(secret);
  }

  /** A recollection is not worth a refusal. */
  makeRoom(): void {
    const isShort = (): boolean => this.#runtime.budget.shortage === "memory";
    while (this.#forgotten.size > FORGOTTEN_IN_MEMORY / 10 && isShort()) this.#forgotten.dropOlder();
  }

  /** An `end` may overtake its `begin`. */
  bar(secret: string): void {
    if (!this.#forgotten.get(secret)) this.#forgotten.set(secret, "ended");
  }

  begin(secret: string, options: BeginOptions): Transaction {
    const runtime = this.#runtime;
    const { name = null, priority = 0, cost = 0, leaseMs = DEFAULT_LEASE_MS, discipline } = options;
    const stamp = runtime.stamp();
    const row: TransactionRow = {
      type: "transaction",
      id: rowId("t", stamp),
      secret,
      handle: makeHandle(stamp, runtime.site),
      name,
      priority,
      leaseMs,
      startedAt: options.startedAt ?? runtime.now,
      discipline,
      cost,
      expiresAt: runtime.now + leaseMs,
    };
    runtime.store(row);
    runtime.count("transactions");
    return this.add(row);
  }

  add(row: TransactionRow): Transaction {
    const transaction = new Transaction(this.#runtime, row, this.#expire);
    this.#bySecret.set(row.secret, transaction);
    this.#byHandle.set(row.handle, transaction);
    if (row.ended) this.#endedCount++;
    return transaction;
  }

  /** Records the end, and keeps it on record for `keepMs`. */
  retire(transaction: Transaction, reason: EndReason, keepMs: number): void {
    transaction.row.ended = reason;
    if (keepMs > 0) transaction.expireIn(keepMs);
    else transaction.expireAtOnce();
    this.#endedCount++;
  }

  forgetIfDone(transaction: Transaction): void {
    const { row, claims, expiry } = transaction;
    if (!row.ended || claims.size > 0) return;
    if (row.expiresAt <= this.#runtime.now) {
      this.#oldest = undefined;
      this.#forget(transaction);
      return;
    }
    expiry.set(row.expiresAt);
    if (this.#onRecord.add(transaction).size <= LIMITS.endingsKeptPerSite) return;
    this.#oldest ??= this.#onRecord.values();
    this.#forget(this.#oldest.next().value);
  }

  #forget(transaction: Transaction): void {
    const { row, expiry } = transaction;
    expiry.cancel();
    this.#bySecret.delete(row.secret);
    this.#byHandle.delete(row.handle);
    this.#onRecord.delete(transaction);
    this.#endedCount--;
    this.#forgotten.set(row.secret, row.ended as EndReason);
    this.#runtime.erase(row);
  }

  readonly #expire = (transaction: Transaction): void => {
    if (transaction.row.ended) this.forgetIfDone(transaction);
    else this.#leaseRanOut(transaction);
  };
}
