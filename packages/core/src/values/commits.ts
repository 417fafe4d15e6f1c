import { ended, stillPending } from "../home/failures.ts";
import type { CommitState } from "../home/rows.ts";
import type { Transaction } from "../home/transaction.ts";
import type { Answer, CallId, CommitCall, Failure } from "../model/calls.ts";
import { LIMITS, PATIENCE_MS } from "../model/limits.ts";
import type { Handle, SiteName, Stamp, Write } from "../model/model.ts";
import { storedBytes } from "../model/size.ts";
import type { Cancellable } from "../runtime/timers.ts";
import type { Drafts } from "./drafts.ts";
import * as failures from "./failures.ts";
import type { AppliedMessage, Assent, Share, ValuesMessage, VoteMessage } from "./messages.ts";
import type { Participant } from "./participant.ts";
import type { ValuesStateRow } from "./rows.ts";
import type { Soundness } from "./soundness.ts";
import type { Store } from "./store.ts";
import type { ValuesHome, ValuesRuntime } from "./surroundings.ts";
import type { UnarchivedLog } from "./unarchived-log.ts";
import type { Versions } from "./versions.ts";

/** The longest that a dump can hold commits up, should its `resume` never come. */
const PAUSE_MS = 2_000;

const COMMITTED: Answer = { result: { committed: true } };

interface Commit {
  readonly transaction: Transaction;
  readonly state: CommitState;
  readonly shares: ReadonlyMap<SiteName, Share>;
  phase: "paused" | "voting" | "archiving" | "applying";
  readonly votes: Map<SiteName, Assent>;
  /** Of the votes that count. */
  round?: Stamp;
  /** The sites that have yet to answer in this phase. */
  silent: Set<SiteName>;
  waitingOn: Cancellable | undefined;
  readonly callers: Set<Caller>;
}

interface Caller {
  readonly id: CallId;
  readonly awaitsArchive: boolean;
  readonly patience: Cancellable;
}

export interface CommitParts {
  readonly runtime: ValuesRuntime;
  readonly home: ValuesHome;
  readonly drafts: Drafts;
  readonly log: UnarchivedLog;
  readonly participant: Participant;
  readonly store: Store;
  readonly versions: Versions;
  readonly soundness: Soundness;
  readonly stateRow: Readonly<ValuesStateRow>;
}

/**
 * Two-phase commit, at the home, which decides.
 *
 *     commit ──▶ voting ──all assent──▶ decided ──▶ (archiving) ──▶ applying ──▶ ended: locks freed
 *                   └──a refusal, or the end of the lease──▶ ended: locks freed, which aborts
 *
 * Only the decision is stored. After a restart, the votes are asked for again.
 */
export class Commits {
  readonly #parts: CommitParts;
  readonly #runtime: ValuesRuntime;
  readonly #commits = new Map<Handle, Commit>();
  #pause: { readonly sites: readonly SiteName[]; readonly timer: Cancellable } | undefined;
  #parkedCalls = 0;

  constructor(parts: CommitParts) {
    this.#parts = parts;
    this.#runtime = parts.runtime;
  }

  get parkedCalls(): number {
    return this.#parkedCalls;
  }

  get isDrained(): boolean {
    const mayStraddle = (commit: Commit): boolean =>
      commit.state.onePhase === true || (commit.phase === "voting" && this.#isPaused(commit));
    return !this.#commits.values().some(mayStraddle);
  }

  /** Until its first dump has begun, no site knows that it is lost when it is. */
  get #hasArchive(): boolean {
    return this.#parts.stateRow.logs && this.#parts.stateRow.epoch > 0;
  }

  recover(transaction: Transaction): void {
    const commit = this.#open(transaction);
    if (commit.state.decided) this.#carryOut(commit);
    else this.#start(commit);
  }

  serve(
    transaction: Transaction,
    id: CallId,
    { archived: awaitsArchive = false, writes = [] }: CommitCall,
  ): void {
    const known = this.#commits.get(transaction.row.handle);
    const last = new Map(
      writes.map(({ key, value }): [string, Write] => [
        key,
        [key, value === undefined ? null : JSON.stringify(value)],
      ]),
    );
    const error = known ? undefined : this.#refusalOf(transaction, awaitsArchive, last);
    if (error) {
      this.#runtime.reply(id, { error });
      return;
    }
    if (!known) this.#parts.drafts.addLast(transaction, last);
    const commit = known ?? this.#open(transaction);
    const runOut = (): void => this.#answer(commit, caller);
    const patience = this.#runtime.timer(runOut).set(this.#runtime.now + PATIENCE_MS);
    const caller: Caller = { id, awaitsArchive, patience };
    commit.callers.add(caller);
    this.#parkedCalls++;
    if (!known) this.#start(commit);
    else if (commit.phase === "archiving") this.#answer(commit, caller);
  }

  /** Answers a `commit` of a transaction that has committed. */
  confirm(id: CallId, awaitsArchive: boolean): void {
    const runtime = this.#runtime;
    if (!awaitsArchive || !this.#hasArchive) {
      runtime.reply(id, awaitsArchive ? { error: failures.NOT_ARCHIVED } : COMMITTED);
      return;
    }
    const answer = (given: Answer): void => {
      this.#parkedCalls--;
      patience.cancel();
      runtime.reply(id, given);
    };
    const patience = runtime.timer(() => {
      watch.cancel();
      answer({ error: failures.NOT_YET_ARCHIVED });
    });
    patience.set(runtime.now + PATIENCE_MS);
    this.#parkedCalls++;
    const watch = this.#parts.log.whenArchived(() => answer(COMMITTED));
  }

  hearVote(from: SiteName, { transaction, assent, round }: VoteMessage): void {
    const commit = this.#commits.get(transaction);
    if (commit?.phase !== "voting" || (round ?? commit.round) !== commit.round) return;
    if (!commit.silent.delete(from)) return;
    if (!assent) {
      this.#parts.home.end(commit.transaction, "restored");
      return;
    }
    commit.votes.set(from, assent);
    if (commit.silent.size > 0) return;
    this.#decide(commit);
    this.#carryOut(commit);
  }

  hearApplied(from: SiteName, { transaction, isVoid, hasFreed }: AppliedMessage): void {
    const commit = this.#commits.get(transaction);
    if (commit?.phase !== "applying" || !commit.silent.delete(from)) return;
    if (hasFreed) this.#parts.home.hearFreed(commit.transaction, from);
    if (isVoid) commit.state.decided = false;
    if (commit.silent.size === 0) this.#parts.home.end(commit.transaction, isVoid ? "restored" : "committed");
  }

  /** However the transaction ended. */
  close({ row }: Transaction): void {
    const commit = this.#commits.get(row.handle);
    if (!commit) return;
    commit.waitingOn?.cancel();
    this.#commits.delete(row.handle);
    for (const caller of commit.callers) this.#answer(commit, caller);
  }

  pause(sites: readonly SiteName[]): void {
    this.#pause?.timer.cancel();
    const timer = this.#runtime.timer(() => this.resume()).set(this.#runtime.now + PAUSE_MS);
    this.#pause = { sites, timer };
  }

  resume(): void {
    this.#pause?.timer.cancel();
    this.#pause = undefined;
    this.startPaused();
  }

  startPaused(): void {
    for (const commit of this.#commits.values()) if (commit.phase === "paused") this.#start(commit);
  }

  /** The votes that this site has given so far, heard or not, no longer count. */
  askAnew(site: SiteName): void {
    for (const commit of this.#commits.values()) {
      const voters = commit.silent.union(commit.votes);
      if (commit.phase === "voting" && voters.has(site)) this.#poll(commit, [...voters]);
    }
  }

  abortUndecidedAt(sites: readonly SiteName[]): void {
    for (const { transaction, state, shares } of this.#commits.values()) {
      if (!state.decided && sites.some((site) => shares.has(site)))
        this.#parts.home.end(transaction, "restored");
    }
  }

  #refusalOf(
    transaction: Transaction,
    awaitsArchive: boolean,
    last: ReadonlyMap<string, Write>,
  ): Failure | undefined {
    const { stateRow, log, drafts } = this.#parts;
    const { request } = transaction.row;
    if (request?.failure?.code === "deadlock") return request.failure;
    if (request?.pending) return stillPending(request);
    if (stateRow.state === "lost") return failures.closed(this.#runtime.site);
    if (awaitsArchive && !this.#hasArchive) return failures.NOT_ARCHIVED;
    if (log.isFull) return failures.LOG_IS_FULL;
    const reads = [...transaction.claims.keys()].filter(
      (key) => !last.has(key) && !drafts.written(transaction, key),
    );
    if (storedBytes(reads) > LIMITS.readBytesPerTransaction) return failures.TOO_MUCH_READ;
    return drafts.refusalOfCommit(transaction, last);
  }

  #open(transaction: Transaction): Commit {
    const { row } = transaction;
    row.commit ??= { decided: false };
    const commit: Commit = {
      transaction,
      state: row.commit,
      shares: this.#parts.drafts.shares(transaction),
      phase: "paused",
      votes: new Map(),
      silent: new Set(),
      waitingOn: undefined,
      callers: new Set(),
    };
    this.#commits.set(row.handle, commit);
    return commit;
  }

  #start(commit: Commit): void {
    const { shares } = commit;
    const { soundness } = this.#parts;
    if (!soundness.isChecked) {
      soundness.afterCheck(this, () => {});
      return;
    }
    // Without a log, a site that was only read has no say: its locks are the home's to keep.
    const voters = this.#parts.stateRow.logs ? [...shares.keys()] : writersOf(commit);
    if (voters.every((site) => site === this.#runtime.site)) {
      this.#commitHere(commit);
    } else if (voters.length === 1 && !this.#parts.stateRow.logs) {
      commit.state.onePhase = true;
      this.#decide(commit);
      this.#carryOut(commit);
    } else if (!this.#isPaused(commit)) {
      this.#poll(commit, voters);
    }
  }

  #poll(commit: Commit, voters: SiteName[]): void {
    const { handle: transaction } = commit.transaction.row;
    const { logs: isLogged } = this.#parts.stateRow;
    const round = this.#runtime.stamp();
    const others = voters.filter((site) => site !== this.#runtime.site);
    const writers = !isLogged && others.length > 1 ? others : undefined;
    commit.round = round;
    commit.waitingOn?.cancel();
    this.#ask(commit, "voting", voters, (share) => ({
      kind: "prepare",
      transaction,
      share,
      isLogged,
      writers,
      round,
    }));
  }

  /** One step, and so one write to storage. */
  #commitHere(commit: Commit): void {
    const { participant, store, home } = this.#parts;
    const { site } = this.#runtime;
    const share = commit.shares.get(site);
    const assent = share && participant.assent(commit.transaction.row.handle, share);
    if (share && assent) {
      commit.votes.set(site, assent);
      this.#decide(commit);
      store.apply({ epoch: assent.epoch, writes: share.writes });
    }
    home.end(commit.transaction, assent === null ? "restored" : "committed");
  }

  #decide({ transaction: { row }, state, shares, votes, waitingOn }: Commit): void {
    waitingOn?.cancel();
    state.decided = true;
    state.era = this.#parts.versions.era || undefined;
    this.#runtime.store(row);
    if (!this.#parts.stateRow.logs) return;
    const parts = Array.from(votes, ([site, assent]) => {
      const { reads, writes } = shares.get(site) as Share;
      return { site, ...assent, reads, writes };
    });
    state.position = this.#parts.log.append({
      transaction: row.handle,
      name: row.name,
      at: this.#runtime.now,
      parts,
    });
  }

  #carryOut(commit: Commit): void {
    const { transaction, state } = commit;
    const writers = writersOf(commit);
    if (writers.length === 0) {
      this.#parts.home.end(transaction, "committed");
      return;
    }
    const frees = this.#mayFreeEarly(commit, writers) || undefined;
    const order = (share: Share): ValuesMessage => ({
      kind: "commit",
      transaction: transaction.row.handle,
      share: state.onePhase ? share : undefined,
      decidedIn: state.era,
      frees,
    });
    commit.phase = "archiving";
    const watch = this.#parts.log.whenArchived(
      () => this.#ask(commit, "applying", writers, order),
      state.position ?? 0,
    );
    if (commit.phase !== "archiving") return;
    commit.waitingOn = watch;
    // The decision stands, so the client need not wait for the archive as the locks do.
    for (const caller of commit.callers) this.#answer(commit, caller);
  }

  /** Not where the locks are what tells a repeat, or a fellow, that the writes are in. */
  #mayFreeEarly({ transaction, state }: Commit, writers: readonly SiteName[]): boolean {
    const { site, bounds } = this.#runtime;
    const hasFellows = state.position === undefined && writers.filter((each) => each !== site).length > 1;
    const isPlain =
      !transaction.timedHolds && !transaction.isRecovered && transaction.locks <= bounds.releases;
    return isPlain && !state.onePhase && !hasFellows;
  }

  #ask(
    commit: Commit,
    phase: Commit["phase"],
    sites: SiteName[],
    message: (share: Share) => ValuesMessage,
  ): void {
    const send = (): void => {
      for (const site of commit.silent) this.#runtime.send(site, message(commit.shares.get(site) as Share));
    };
    commit.phase = phase;
    commit.silent = new Set(sites);
    commit.waitingOn = this.#runtime.repeat(send);
    send();
  }

  #isPaused({ shares }: Commit): boolean {
    return shares.size > 1 && (this.#pause?.sites.some((site) => shares.has(site)) ?? false);
  }

  #answer({ transaction, state, callers }: Commit, caller: Caller): void {
    const { id, awaitsArchive, patience } = caller;
    const { ended: reason } = transaction.row;
    patience.cancel();
    callers.delete(caller);
    this.#parkedCalls--;
    if (reason === "committed" && !awaitsArchive)
      this.#parts.home.answerWhenFreed(transaction, id, COMMITTED);
    else if (!reason && state.onePhase && state.decided)
      this.#runtime.reply(id, { error: failures.NOT_YET_APPLIED });
    else if (reason === "committed" || state.decided) this.confirm(id, awaitsArchive);
    else this.#runtime.reply(id, { error: reason ? ended(reason) : failures.UNDECIDED });
  }
}

function writersOf({ shares }: Commit): SiteName[] {
  return [...shares].filter(([, share]) => share.writes.length > 0).map(([site]) => site);
}
