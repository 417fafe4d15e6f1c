import type { BeginOptions, Call, ClientCall, EndReason } from "../calls.ts";
import { RecentMap } from "../collections.ts";
import type { Witness } from "../confirmation/suspicion.ts";
import { DEFAULT_LEASE_MS, EPITAPH_MS, LIMITS } from "../limits.ts";
import type { DieMessage, EvictMessage, StateMessage } from "../messages.ts";
import { type Deadlock, type Handle, makeHandle, type SiteName, type Stamp } from "../model.ts";
import { type ClaimRow, type EntryRow, rowId, type TransactionRow } from "../rows.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type { CallId } from "../step.ts";
import type { TransactionView } from "../views.ts";
import { Claims } from "./claims.ts";
import { DeadlockLog } from "./deadlock-log.ts";
import { rememberRelease } from "./discipline.ts";
import * as failures from "./failures.ts";
import { type RequestContext, Requests } from "./requests.ts";
import { type PendingRequest, Transaction } from "./transaction.ts";

/** Enough to outlast a client's resends, so that a late `begin` does not start a transaction anew. */
const ENDINGS_REMEMBERED = 10_000;

export interface HomeContext extends RequestContext {
  siteOf(key: string): SiteName;
  transactionEnded(transaction: Handle): void;
}

/** The transactions whose home is this site. Every call goes through it, so it alone knows their truth. */
export class Home {
  readonly deadlocks: DeadlockLog;
  readonly #runtime: Runtime;
  readonly #context: HomeContext;
  readonly #claims: Claims;
  readonly #requests: Requests;
  readonly #bySecret = new Map<string, Transaction>();
  readonly #byHandle = new Map<Handle, Transaction>();
  readonly #forgotten = new RecentMap<string, EndReason>(ENDINGS_REMEMBERED);
  #runningCount = 0;

  constructor(runtime: Runtime, context: HomeContext) {
    this.#runtime = runtime;
    this.#context = context;
    this.deadlocks = new DeadlockLog(runtime);
    this.#claims = new Claims(runtime, context.siteOf);
    this.#requests = new Requests(runtime, this.#claims, context);
  }

  get runningCount(): number {
    return this.#runningCount;
  }

  get parkedCalls(): number {
    return this.#claims.parkedCalls + this.#requests.parkedCalls;
  }

  recover(rows: readonly TransactionRow[], claims: readonly ClaimRow[], entries: readonly EntryRow[]): void {
    for (const row of rows) this.#add(row);
    const recoverClaim = (row: ClaimRow): void => {
      const transaction = this.#byHandle.get(row.transaction);
      if (transaction) this.#claims.recover(transaction, row);
    };
    claims.forEach(recoverClaim);
    for (const { id, transaction, key, version, hold, wait } of entries) {
      recoverClaim({ type: "claim", id, transaction, key, version, held: hold, settled: !wait });
    }
    for (const transaction of this.#byHandle.values()) {
      const request = transaction.pendingRequest;
      if (request) this.#requests.watch(transaction, request);
      this.#claims.resume(transaction);
    }
  }

  call(id: CallId, call: Call): void {
    if (call.op === "kill") {
      const transaction = this.#running(call.handle);
      if (transaction) this.#endAndAnswer(transaction, "killed", id);
      else this.#runtime.reply(id, { error: failures.noSuchHandle(call.handle) });
      return;
    }
    const known = this.#bySecret.get(call.transaction);
    const ending = known ? known.row.ended : this.#forgotten.get(call.transaction);
    const options = call.op === "begin" ? call : call.op === "acquire" ? call.begin : undefined;
    if (call.op === "end") {
      if (known) this.#endAndAnswer(known, "ended", id);
      else this.#endUnknown(call.transaction, ending, id);
    } else if (known && !ending) {
      known.renew();
      this.#serve(known, id, call);
    } else if (ending || !options) {
      this.#runtime.reply(id, { error: failures.ended(ending ?? "unknown") });
    } else if (this.#runningCount >= LIMITS.transactionsPerSite) {
      this.#runtime.reply(id, { error: failures.TOO_MANY_TRANSACTIONS });
    } else {
      this.#serve(this.#begin(call.transaction, options), id, call);
    }
  }

  hear(state: StateMessage): void {
    const transaction = this.#byHandle.get(state.transaction);
    if (!transaction) return;
    this.#requests.hear(transaction, state);
    this.#forgetIfDone(transaction);
  }

  evict({ transaction: handle, key, token }: EvictMessage): void {
    const transaction = this.#running(handle);
    if (transaction?.holdOn(key)?.token === token) this.#end(transaction, "stolen");
  }

  die({ transaction: handle, version, holder }: DieMessage): void {
    const transaction = this.#running(handle);
    if (!transaction?.waitsWith(version)) return;
    const { name, startedAt } = transaction.row;
    const { key, mode } = transaction.pendingRequest as PendingRequest;
    const member = { transaction: handle, name, key, site: this.#context.siteOf(key), mode };
    this.#requests.fail(transaction, failures.died(member, holder, startedAt));
  }

  isRunning(handle: Handle): boolean {
    return this.#running(handle) !== undefined;
  }

  isWaiting(handle: Handle, version: Stamp): boolean {
    return this.#running(handle)?.waitsWith(version) ?? false;
  }

  /** Whether a member of a suspected cycle still has the very wait and the very hold that put it there. */
  vouchesFor({ transaction: handle, version, key, hold }: Witness): boolean {
    const held = this.#running(handle)?.holdOn(key);
    return this.isWaiting(handle, version) && held?.token === hold.token && held.mode === hold.mode;
  }

  /** Fails the request of a victim that was just vouched for. It keeps its locks, and can take no more. */
  condemn(deadlock: Deadlock): void {
    const transaction = this.#running(deadlock.victim);
    const request = transaction?.pendingRequest;
    if (!transaction || !request) return;
    const { now } = this.#runtime;
    this.deadlocks.add({ ...deadlock, at: now, waitedMs: Math.max(0, now - request.pending.since) });
    this.#requests.fail(transaction, failures.deadlocked(deadlock, transaction.row.startedAt));
  }

  view(handle: Handle): TransactionView | undefined {
    const transaction = this.#running(handle);
    if (!transaction) return undefined;
    const { name, priority, startedAt, expiresAt } = transaction.row;
    const request = transaction.pendingRequest;
    const waitsFor = request
      ? { key: request.key, site: this.#context.siteOf(request.key), mode: request.mode }
      : null;
    return { transaction: handle, name, priority, startedAt, expiresAt, locks: transaction.locks, waitsFor };
  }

  #serve(transaction: Transaction, id: CallId, call: Exclude<ClientCall, { op: "end" }>): void {
    switch (call.op) {
      case "begin":
        this.#runtime.reply(id, { result: transaction.info });
        break;
      case "renew":
        this.#runtime.reply(id, { result: { leaseMs: transaction.row.leaseMs } });
        break;
      case "acquire":
        this.#requests.acquire(transaction, id, call);
        break;
      case "cancel":
        this.#requests.cancel(transaction, id, call.seq);
        break;
      case "release":
      case "downgrade":
        this.#weaken(transaction, id, call);
        break;
    }
  }

  #weaken(
    transaction: Transaction,
    id: CallId,
    { op, key, token }: Extract<ClientCall, { op: "release" | "downgrade" }>,
  ): void {
    const held = transaction.holdOn(key);
    const applies = held?.token === token && (op === "release" || held.mode === "exclusive");
    const request = transaction.pendingRequest;
    if (applies && request?.key === key) {
      this.#runtime.reply(id, { error: failures.stillPending(request) });
      return;
    }
    if (applies) {
      this.#claims.declare(transaction, key, op === "release" ? null : { mode: "shared", token });
      rememberRelease(transaction, key);
    }
    const answer = { result: op === "release" ? { released: applies } : { downgraded: applies } };
    // A late repeat must not wait for a new request on the same key to be granted.
    if (request?.key === key) this.#runtime.reply(id, answer);
    else this.#claims.answerWhenSettled(transaction, key, id, answer);
  }

  #begin(secret: string, options: BeginOptions): Transaction {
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
    return this.#add(row);
  }

  #add(row: TransactionRow): Transaction {
    const transaction = new Transaction(this.#runtime, row, this.#expire);
    this.#bySecret.set(row.secret, transaction);
    this.#byHandle.set(row.handle, transaction);
    if (!row.ended) this.#runningCount++;
    return transaction;
  }

  #running(handle: Handle): Transaction | undefined {
    const transaction = this.#byHandle.get(handle);
    return transaction?.row.ended ? undefined : transaction;
  }

  readonly #expire = (transaction: Transaction): void => {
    if (transaction.row.ended) {
      this.#forgetIfDone(transaction);
    } else {
      this.#runtime.count("expiries");
      this.#end(transaction, "lease_expired");
    }
  };

  #endAndAnswer(transaction: Transaction, reason: EndReason, id: CallId): void {
    if (!transaction.row.ended) this.#end(transaction, reason);
    this.#claims.answerWhenSettled(transaction, undefined, id, { result: { ended: true } });
  }

  /** The `end` may have overtaken its `begin`. */
  #endUnknown(secret: string, ending: EndReason | undefined, id: CallId): void {
    if (!ending) this.#forgotten.set(secret, "ended");
    this.#runtime.reply(id, { result: { ended: true } });
  }

  #end(transaction: Transaction, reason: EndReason): void {
    const { row } = transaction;
    row.ended = reason;
    this.#runningCount--;
    if (transaction.pendingRequest) this.#requests.fail(transaction, failures.ended(reason));
    row.request = undefined;
    for (const { row: claim } of transaction.claims.values()) {
      if (claim.held) this.#claims.declare(transaction, claim.key, null);
    }
    // A client that did not ask for the end should be able to learn its reason.
    transaction.expireIn(reason === "ended" ? 0 : EPITAPH_MS);
    if (reason === "ended") transaction.expiry.cancel();
    this.#context.transactionEnded(row.handle);
    this.#forgetIfDone(transaction);
  }

  #forgetIfDone({ row, claims, expiry }: Transaction): void {
    if (!row.ended || claims.size > 0) return;
    if (row.ended !== "ended" && row.expiresAt > this.#runtime.now) {
      expiry.set(row.expiresAt);
      return;
    }
    expiry.cancel();
    this.#bySecret.delete(row.secret);
    this.#byHandle.delete(row.handle);
    this.#forgotten.set(row.secret, row.ended);
    this.#runtime.erase(row);
  }
}
