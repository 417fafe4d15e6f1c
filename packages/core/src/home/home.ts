import type {
  Answer,
  Call,
  CallId,
  ClientCall,
  CommitCall,
  EndReason,
  HandOver,
  ValuesCall,
} from "../model/calls.ts";
import { EPITAPH_MS, LIMITS, OUTCOME_MS } from "../model/limits.ts";
import { type Deadlock, type Handle, homeOf, type SiteName, type Stamp } from "../model/model.ts";
import { lockableOf } from "../model/ranges.ts";
import type { TransactionView } from "../model/views.ts";
import { rowId } from "../runtime/rows.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type {
  AuditMessage,
  ClaimMessage,
  DeniedMessage,
  EvictMessage,
  GoneMessage,
  StateMessage,
} from "../table/messages.ts";
import type { EntryRow } from "../table/rows.ts";
import type { TiedMessage, TieMessage } from "../table/ties.ts";
import { Claims, wants } from "./claims.ts";
import { DeadlockLog } from "./deadlock-log.ts";
import { rememberRelease } from "./discipline.ts";
import * as failures from "./failures.ts";
import type { DieMessage, Witness } from "./messages.ts";
import { OuterTies } from "./outer-ties.ts";
import { type RequestContext, Requests } from "./requests.ts";
import type { ClaimRow, HomeRow, PendingRequest, TransactionRow } from "./rows.ts";
import type { Transaction } from "./transaction.ts";
import { TransactionIndex } from "./transaction-index.ts";

type HomeRuntime = Runtime<ClaimMessage | DeniedMessage | GoneMessage | TieMessage | TiedMessage, HomeRow>;

const ENDED: Answer = { result: { ended: true } };

/** What the home leaves to the values. */
export interface ValuesHooks {
  serve(transaction: Transaction, id: CallId, call: ValuesCall): void;
  /** If it does not, it answers the call, or runs `again` later. */
  admitsCommit(transaction: Transaction | undefined, id: CallId, again: () => void): boolean;
  confirmCommit(id: CallId, call: CommitCall): void;
  requestSuperseded(transaction: Transaction): void;
  transactionEnded(transaction: Transaction): void;
}

export interface HomeContext extends Omit<RequestContext, "requestSuperseded"> {
  siteOf(key: string): SiteName;
  transactionEnded(transaction: Handle): void;
  values(): ValuesHooks;
}

/** The transactions whose home is this site. Every call goes through it, so it alone knows their truth. */
export class Home {
  readonly deadlocks: DeadlockLog;
  readonly requests: Requests;
  readonly ties: OuterTies;
  readonly #runtime: HomeRuntime;
  readonly #context: HomeContext;
  readonly #transactions: TransactionIndex;
  readonly #claims: Claims;

  constructor(runtime: HomeRuntime, context: HomeContext) {
    this.#runtime = runtime;
    this.#context = context;
    this.#transactions = new TransactionIndex(runtime, (transaction) =>
      this.end(transaction, "lease_expired"),
    );
    this.#claims = new Claims(runtime, context.siteOf, (transaction, key) => {
      if (transaction.row.ended || transaction.row.commit?.decided) return;
      transaction.row.overstayed = key;
      this.end(transaction, "lease_expired");
    });
    this.deadlocks = new DeadlockLog(runtime);
    this.ties = new OuterTies(runtime, (handle) => this.#transactions.running(handle));
    this.requests = new Requests(runtime, this.#claims, {
      ...context,
      requestSuperseded: (transaction) => context.values().requestSuperseded(transaction),
    });
  }

  get runningCount(): number {
    return this.#transactions.runningCount;
  }

  get parkedCalls(): number {
    return this.#claims.parkedCalls + this.requests.parkedCalls;
  }

  /** Beyond its rows. */
  get bytes(): number {
    return this.#transactions.bytes;
  }

  running(): Transaction[] {
    return [...this.#transactions.all()].filter(({ row }) => !row.ended);
  }

  recover(rows: readonly TransactionRow[], claims: readonly ClaimRow[], entries: readonly EntryRow[]): void {
    for (const row of rows) this.#transactions.add(row).isRecovered = true;
    const recoverClaim = (row: ClaimRow, isStored: boolean): void => {
      const transaction = this.#transactions.byHandle(row.transaction);
      if (transaction && !transaction.claims.has(row.key)) this.#claims.recover(transaction, row, isStored);
    };
    for (const row of claims) recoverClaim(row, true);
    for (const { transaction, key, version, hold, wait } of entries) {
      const id = rowId("c", version);
      recoverClaim({ type: "claim", id, transaction, key, version, held: hold, settled: !wait }, false);
    }
    for (const transaction of this.#transactions.all()) {
      const request = transaction.pendingRequest;
      if (request) this.requests.recover(transaction, request);
      this.#claims.resume(transaction);
    }
  }

  call(id: CallId, call: Call): void {
    const transactions = this.#transactions;
    const { site, budget } = this.#runtime;
    if (call.op === "kill") {
      const transaction = transactions.running(call.handle);
      if (transaction?.row.commit?.decided) this.#runtime.reply(id, { error: failures.PAST_KILLING });
      else if (transaction) this.#endAndAnswer(transaction, "killed", id);
      else this.#runtime.reply(id, { error: failures.noSuchHandle(call.handle) });
      return;
    }
    const known = transactions.current(call.transaction);
    if (known?.waiting?.doubt?.holdsBack(id, call, () => this.call(id, call))) {
      known.renew();
      return;
    }
    if (call.op === "commit" && !this.#context.values().admitsCommit(known, id, () => this.call(id, call)))
      return;
    const ending = known ? known.row.ended : transactions.forgottenEnding(call.transaction);
    if (!known && !ending) transactions.makeRoom();
    const options = call.op === "begin" ? call : "begin" in call ? call.begin : undefined;
    if (call.op === "end" && known) {
      this.#endAndAnswer(known, "ended", id);
    } else if (call.op === "end") {
      transactions.bar(call.transaction);
      this.#runtime.reply(id, ENDED);
    } else if (known && "handle" in call && (call.handle ?? known.row.handle) !== known.row.handle) {
      this.#runtime.reply(id, { error: failures.ended("unknown") });
    } else if (known && !ending && call.op === "resume" && isSpent(call, known.row.handOver)) {
      this.#runtime.reply(id, { error: failures.SPENT_TICKET });
    } else if (known && !ending) {
      known.renew();
      this.#serve(known, id, call);
    } else if (call.op === "commit" && ending === "committed") {
      this.#context.values().confirmCommit(id, call);
    } else if (ending || !options) {
      this.#runtime.reply(id, {
        error: known ? failures.endOf(known.row) : failures.ended(ending ?? "unknown"),
      });
    } else if (transactions.runningCount >= LIMITS.transactionsPerSite) {
      this.#runtime.reply(id, { error: failures.TOO_MANY_TRANSACTIONS });
    } else if (budget.shortage) {
      this.#runtime.reply(id, { error: failures.siteShort(site, budget.shortage) });
    } else {
      this.#serve(transactions.begin(call.transaction, options), id, call);
    }
  }

  /** Ends a running transaction and frees its locks. Once its commit is decided, only that can end it. */
  end(transaction: Transaction, reason: EndReason): void {
    const { row } = transaction;
    if (row.commit?.decided && reason !== "committed") return;
    if (reason === "lease_expired") this.#runtime.count("expiries");
    // A client that did not call `end` should be able to learn what happened.
    const isKnownToClient = reason === "ended" || row.commit?.acknowledged;
    this.#transactions.retire(
      transaction,
      reason,
      isKnownToClient ? 0 : reason === "committed" ? OUTCOME_MS : EPITAPH_MS,
    );
    if (transaction.pendingRequest) this.requests.fail(transaction, failures.endOf(row));
    row.request = undefined;
    this.#claims.releaseAll(transaction);
    this.ties.forget(row.handle);
    this.#context.transactionEnded(row.handle);
    this.#context.values().transactionEnded(transaction);
    this.#transactions.forgetIfDone(transaction);
  }

  answerWhenFreed(transaction: Transaction, id: CallId, answer: Answer): void {
    this.#claims.answerWhenSettled(transaction, undefined, id, answer);
  }

  /** Another site has freed all that a committed transaction held there. */
  hearFreed(transaction: Transaction, site: SiteName): void {
    if (site === this.#runtime.site) return;
    for (const claim of transaction.claims.values()) {
      if (claim.site !== site || !claim.row.settled) continue;
      transaction.setHold(claim, null);
      this.#claims.settle(transaction, claim);
    }
  }

  hear(state: StateMessage): void {
    this.#transactions.running(state.transaction)?.endIfDue();
    const transaction = this.#transactions.byHandle(state.transaction);
    if (!transaction) return;
    const hear = (): void => {
      this.requests.hear(transaction, state);
      if (state.status === "settled" && state.hold) this.ties.granted(state.transaction);
      this.#transactions.forgetIfDone(transaction);
    };
    if (this.requests.mayForget(transaction, state)) this.#runtime.deferringWrites(hear);
    else hear();
  }

  evict(from: SiteName, { transaction: handle, key, token, isLost }: EvictMessage): void {
    const transaction = this.#transactions.running(handle);
    if (transaction?.holdOn(key)?.token === token) this.end(transaction, isLost ? "restored" : "stolen");
    else this.audit(from, { transaction: handle, atOnce: true });
  }

  audit(
    from: SiteName,
    { transaction: handle, atOnce, holds = [], isAstray }: Omit<AuditMessage, "kind">,
  ): void {
    const transaction = this.#transactions.running(handle);
    if (transaction && isAstray) this.end(transaction, "restored");
    if (!transaction || transaction.row.ended) {
      this.#runtime.send(from, { kind: "gone", transaction: handle, atOnce });
      return;
    }
    for (const hold of holds) {
      const { settled = true, held } = transaction.claims.get(hold.key)?.row ?? {};
      if (settled && held?.token !== hold.token)
        this.#runtime.send(from, { kind: "denied", transaction: handle, ...hold });
    }
  }

  die({ transaction: handle, version, holder }: DieMessage): void {
    const transaction = this.#transactions.running(handle);
    if (!transaction?.waitsWith(version)) return;
    const { name, startedAt } = transaction.row;
    const { key, mode } = transaction.pendingRequest as PendingRequest;
    const member = { transaction: handle, name, ...lockableOf(key), site: this.#context.siteOf(key), mode };
    this.requests.fail(transaction, failures.died(member, holder, startedAt));
  }

  isRunning(handle: Handle): boolean {
    return this.#transactions.running(handle) !== undefined;
  }

  isWaiting(handle: Handle, version: Stamp): boolean {
    return this.#transactions.running(handle)?.waitsWith(version) ?? false;
  }

  /** The site of the key that it waits for. */
  waitsAt(handle: Handle): SiteName | null {
    const request = this.#transactions.running(handle)?.pendingRequest;
    return request && !request.pending.isTrying ? this.#context.siteOf(request.key) : null;
  }

  /**
   * Whether a member of a suspected cycle still has the very wait and the very hold that put it there. For a
   * nested one these may have two homes, and each speaks for its own part.
   */
  vouchesFor({ transaction: handle, version, key, hold, outer }: Witness): boolean {
    const isElsewhere = (transaction: Handle): boolean => homeOf(transaction) !== this.#runtime.site;
    const held = this.#transactions.running(outer ?? handle)?.holdOn(key);
    const holds = held?.token === hold.token && held.mode === hold.mode;
    if (outer === undefined) return holds && this.isWaiting(handle, version);
    const isAwaited = this.#transactions.running(handle)?.waiting?.nested?.isAwaitedBy(outer) ?? false;
    return (
      (holds || isElsewhere(outer)) && ((isAwaited && this.isWaiting(handle, version)) || isElsewhere(handle))
    );
  }

  /** Runs `then` once the nested ones among the witnesses have been stated anew: at once, if there are none. */
  afterAskingClients(witnesses: readonly Witness[], then: () => void): void {
    const nested = witnesses.flatMap(
      ({ transaction, outer }) => (outer && this.#transactions.running(transaction)) || [],
    );
    const worthAsking =
      nested.length > 0 && witnesses.every((witness) => this.vouchesFor(witness)) ? nested : [];
    let left = worthAsking.length;
    if (left === 0) then();
    for (const transaction of worthAsking) this.requests.askAgain(transaction, () => --left === 0 && then());
  }

  /** Fails the request of a victim that was just vouched for. It keeps its locks, and can take no more. */
  condemn(found: Deadlock): void {
    // A victim keeps its error, and the story of a long cycle may weigh as much as a hundred locks.
    const deadlock = this.#runtime.budget.shortage ? { ...found, cycle: found.cycle.slice(0, 2) } : found;
    const transaction = this.#transactions.running(deadlock.victim);
    const request = transaction?.pendingRequest;
    if (!transaction || !request) return;
    const { now } = this.#runtime;
    const { since, timeoutMs } = request.pending;
    this.deadlocks.add({ ...deadlock, at: now, waitedMs: Math.max(0, now - since) });
    const wouldTimeOut = deadlock.cycle[0]?.outer !== undefined && timeoutMs !== undefined;
    this.requests.fail(
      transaction,
      wouldTimeOut
        ? failures.boundToTimeOut(deadlock, timeoutMs)
        : failures.deadlocked(deadlock, transaction.row.startedAt),
    );
  }

  view(handle: Handle): TransactionView | undefined {
    const transaction = this.#transactions.running(handle);
    if (!transaction) return undefined;
    const { name, priority, startedAt, expiresAt } = transaction.row;
    const request = transaction.pendingRequest;
    const waitsFor = request
      ? { ...lockableOf(request.key), site: this.#context.siteOf(request.key), mode: request.mode }
      : null;
    return { transaction: handle, name, priority, startedAt, expiresAt, locks: transaction.locks, waitsFor };
  }

  #serve(transaction: Transaction, id: CallId, call: Exclude<ClientCall, { op: "end" }>): void {
    if (transaction.row.commit && call.op !== "commit" && call.op !== "renew") {
      this.#runtime.reply(id, { error: failures.COMMITTING });
      return;
    }
    if ("after" in call && call.after && !transaction.row.commit) {
      if (!this.requests.isInStep(transaction, call.after, "seq" in call ? call.seq : undefined)) {
        this.end(transaction, "restored");
        this.#runtime.reply(id, { error: failures.ended("restored") });
        return;
      }
    }
    switch (call.op) {
      case "begin":
        this.#runtime.reply(id, { result: transaction.info });
        break;
      case "resume":
      case "renew":
        if (call.op === "resume") transaction.row.handOver = { turn: call.turn, by: call.by };
        this.#runtime.reply(id, { result: { leaseMs: transaction.row.leaseMs, ...transaction.ceiling } });
        break;
      case "acquire": {
        const error = this.requests.make(transaction, call);
        if (error) this.#runtime.reply(id, { error });
        else this.requests.await(transaction, call, (answer) => this.#runtime.reply(id, answer));
        break;
      }
      case "cancel":
        this.requests.cancel(transaction, id, call.seq);
        break;
      case "release":
      case "downgrade":
        this.#weaken(transaction, id, call);
        break;
      default:
        this.#context.values().serve(transaction, id, call);
    }
  }

  #weaken(
    transaction: Transaction,
    id: CallId,
    { op, key, token }: Extract<ClientCall, { op: "release" | "downgrade" }>,
  ): void {
    const held = transaction.holdOn(key);
    const isPermit = transaction.claims.get(key)?.row.terms?.permits !== undefined;
    const applies = held?.token === token && (op === "release" || (held.mode === "exclusive" && !isPermit));
    const request = transaction.pendingRequest;
    const isAsked = request && (request.key === key || wants(request, key));
    const error = isAsked
      ? failures.stillPending(request)
      : transaction.row.firstReads && failures.KEEPS_ITS_LOCKS;
    if (applies && error) {
      this.#runtime.reply(id, { error });
      return;
    }
    if (applies) {
      this.#claims.declare(transaction, key, op === "release" ? null : { mode: "shared", token });
      rememberRelease(transaction, key);
    }
    const answer = { result: op === "release" ? { released: applies } : { downgraded: applies } };
    // A late repeat must not wait for a new request on the same key to be granted.
    if (isAsked) this.#runtime.reply(id, answer);
    else this.#claims.answerWhenSettled(transaction, key, id, answer);
  }

  #endAndAnswer(transaction: Transaction, reason: "ended" | "killed", id: CallId): void {
    const { row } = transaction;
    if (reason === "ended" && row.ended === "committed") {
      transaction.expireAtOnce();
      this.#transactions.forgetIfDone(transaction);
    } else if (reason === "ended" && row.commit?.decided) {
      row.commit.acknowledged = true;
      this.#runtime.store(row);
    } else if (!row.ended) {
      this.end(transaction, reason);
    }
    this.answerWhenFreed(transaction, id, ENDED);
  }
}

function isSpent({ turn, by }: HandOver, latest: HandOver | undefined): boolean {
  return latest !== undefined && (turn < latest.turn || (turn === latest.turn && by !== latest.by));
}
