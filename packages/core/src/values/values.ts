import type { ValuesHooks } from "../home/home.ts";
import type { Transaction } from "../home/transaction.ts";
import type { CallId, CommitCall, ValuesCall } from "../model/calls.ts";
import { type Era, type Handle, homeOf, type SiteName } from "../model/model.ts";
import type { SiteSettings } from "../model/settings.ts";
import type { RowsOf } from "../runtime/rows.ts";
import type { LockTable } from "../table/lock-table.ts";
import type { ClaimMessage } from "../table/messages.ts";
import { Accesses } from "./accesses.ts";
import { Admission } from "./admission.ts";
import { Commits } from "./commits.ts";
import type { Application, Backlog, RecoveryOrder, StoredValues, ValuesStatus } from "./contract.ts";
import { Drafts } from "./drafts.ts";
import type { ValuesMessage } from "./messages.ts";
import { OpenReads } from "./open-reads.ts";
import { Participant } from "./participant.ts";
import { Reader } from "./reader.ts";
import type { ValuesRow, ValuesStateRow } from "./rows.ts";
import { Scans } from "./scans.ts";
import { Soundness } from "./soundness.ts";
import { Store } from "./store.ts";
import type { ValuesHome, ValuesRuntime } from "./surroundings.ts";
import { UnarchivedLog } from "./unarchived-log.ts";
import { Versions } from "./versions.ts";

/** Stamps run at most a second ahead of the clock. The rest is for a clock that differs from the last. */
const LEAP_AFTER_LOSS_MS = 10_000;

/** Values under keys, by strict two-phase locking. It builds on the locks, which know nothing of it. */
export class Values implements ValuesHooks {
  readonly #runtime: ValuesRuntime;
  readonly #table: LockTable;
  readonly #home: ValuesHome;
  readonly #stateRow: ValuesStateRow = {
    type: "standing",
    id: "standing",
    state: "open",
    logs: false,
    epoch: 0,
    validSince: 0,
  };
  readonly #log: UnarchivedLog;
  readonly #soundness: Soundness;
  readonly #admission: Admission;
  readonly #drafts: Drafts;
  readonly #participant: Participant;
  readonly #accesses: Accesses;
  readonly #commits: Commits;
  readonly #versions: Versions;
  readonly #store: Store;
  readonly #reader: Reader;
  readonly #reads: OpenReads;
  readonly #scans: Scans;

  constructor(
    runtime: ValuesRuntime,
    table: LockTable,
    home: ValuesHome,
    sites: readonly SiteSettings[],
    stored: StoredValues,
    isChecked: boolean,
  ) {
    const stateRow = this.#stateRow;
    const log = new UnarchivedLog(runtime);
    const drafts = new Drafts(runtime);
    const soundness = new Soundness(runtime, log, stateRow, isChecked);
    const versions = new Versions(runtime);
    const store = new Store(stored, versions);
    const reads = new OpenReads(runtime, home);
    const promiseEnded = (): void => this.#reader.promiseEnded();
    const common = { runtime, table, home, log, drafts, soundness, stateRow, store, versions };
    const participant = new Participant({ ...common, promiseEnded });
    this.#versions = versions;
    this.#store = store;
    this.#reads = reads;
    this.#reader = new Reader({ ...common, participant });
    this.#scans = new Scans({ ...common, sites, reads });
    this.#soundness = soundness;
    this.#admission = new Admission(common);
    this.#runtime = runtime;
    this.#table = table;
    this.#home = home;
    this.#log = log;
    this.#drafts = drafts;
    this.#participant = participant;
    this.#accesses = new Accesses(runtime, home, drafts, reads);
    this.#commits = new Commits({ ...common, participant });
    for (const observer of [participant, versions, this.#reader]) table.graph.observe(observer);
    table.guests.keeper = participant;
    table.glimpseOf = (key) => this.#reader.glimpseOf(key);
  }

  get parkedCalls(): number {
    return this.#reads.size + this.#commits.parkedCalls + this.#admission.parkedCalls;
  }

  get era(): Era {
    return this.#versions.era;
  }

  get backlog(): Backlog {
    return {
      records: this.#log.records,
      isUrgent: this.#log.isAwaited,
      isCheckWanted: this.#soundness.isCheckWanted,
      unresolved: this.#participant.unresolved,
    };
  }

  get status(): ValuesStatus {
    const { state, logs, epoch, lostAt, witnesses = [], votedThrough = 0 } = this.#stateRow;
    const { prepared } = this.#participant;
    const sealed = prepared.values().every((row) => row.epoch >= epoch);
    return {
      state,
      lostAt,
      logs,
      epoch,
      sealed,
      drained: this.#commits.isDrained,
      inDoubt: [...prepared.keys()],
      isChecked: this.#soundness.isChecked,
      witnesses,
      votedThrough,
    };
  }

  /** After the home's own recovery. */
  recover(rowsOf: RowsOf<ValuesRow>): void {
    Object.assign(this.#stateRow, ...rowsOf("standing"));
    this.#log.recover(rowsOf("log"));
    this.#soundness.recover();
    this.#versions.recover(rowsOf("era"), rowsOf("snapshot"), rowsOf("version"));
    this.#participant.recover(rowsOf("prepared"));
    const writes = Map.groupBy(rowsOf("write"), (row) => row.transaction);
    const running = this.#home.running();
    if (this.#stateRow.state === "lost" && running.length > 0)
      this.#change({ wokeLostAt: this.#runtime.stamp() });
    for (const transaction of running) {
      this.#drafts.recover(transaction, writes.get(transaction.row.handle) ?? []);
      if (transaction.row.commit) this.#commits.recover(transaction);
    }
  }

  serve(transaction: Transaction, id: CallId, call: ValuesCall): void {
    if (call.op === "commit") this.#commits.serve(transaction, id, call);
    else if (call.op === "scan") this.#scans.scan(transaction, id, call);
    else if (call.op === "snapshot") this.#scans.snapshot(transaction, id, call);
    else if (call.op === "view") this.#scans.view(transaction, id, call);
    else this.#accesses.serve(transaction, id, call);
  }

  witness(era: Era | undefined): void {
    this.#versions.witness(era);
  }

  makeRoom(): void {
    this.#versions.makeRoom();
  }

  withholds(claim: ClaimMessage): boolean {
    return this.#participant.withholds(claim);
  }

  isInDoubt(transaction: Handle): boolean {
    return this.#participant.isInDoubt(transaction);
  }

  admitsCommit(transaction: Transaction | undefined, id: CallId, again: () => void): boolean {
    return this.#admission.admits(transaction, id, again);
  }

  confirmCommit(id: CallId, { archived = false }: CommitCall): void {
    this.#commits.confirm(id, archived);
  }

  requestSuperseded(transaction: Transaction): void {
    this.#drafts.settleLatest(transaction);
  }

  transactionEnded(transaction: Transaction): void {
    this.#drafts.discard(transaction);
    this.#commits.close(transaction);
  }

  receive(from: SiteName, message: ValuesMessage): void {
    switch (message.kind) {
      case "read":
      case "page":
        this.#reader.read(from, message);
        break;
      case "value":
        this.#reads.hear(message);
        break;
      case "prepare":
        this.#participant.prepare(message);
        break;
      case "vote":
        this.#commits.hearVote(from, message);
        break;
      case "commit":
        this.#participant.commit(message);
        break;
      case "applied":
        this.#commits.hearApplied(from, message);
        break;
      case "fate":
        this.#participant.fellows.hear(from, message);
        break;
    }
  }

  obey(order: RecoveryOrder): void {
    const { state, epoch, logs } = this.#stateRow;
    switch (order.order) {
      case "pause":
        if (!logs) this.#change({ logs: true });
        this.#commits.pause(order.sites);
        break;
      case "resume":
        this.#commits.resume();
        break;
      case "cut":
        if (order.epoch > epoch) this.#changeOpenly({ epoch: order.epoch });
        break;
      case "archived":
        this.#log.archived(order.through);
        break;
      case "checked":
        this.#soundness.checked(order.failure);
        if (!order.failure) this.#commits.startPaused();
        break;
      case "lost":
        if (state !== "lost") this.#lose();
        break;
      case "reset":
        if (state === "lost") this.#change({ state: "open", logs: false, epoch: 0 });
        break;
      case "close":
        if (state === "open") this.#changeOpenly({ state: "closed", validSince: this.#runtime.stamp() });
        break;
      case "fence":
        this.#commits.abortUndecidedAt(order.sites);
        break;
      case "testify":
        if (order.voter) this.#commits.askAnew(order.voter);
        if (logs && state !== "lost") this.#log.claim();
        break;
      case "outcome":
        if (order.isCommitted) this.#participant.applyPrepared(order.transaction);
        else this.#participant.forget(order.transaction);
        break;
      case "audit":
        this.#table.guests.auditNow((transaction) => order.homes.includes(homeOf(transaction)));
        break;
      case "open":
        if (state === "open") break;
        if (order.rewound) this.#abortPrepared();
        if (state === "lost") this.#soundness.doubt();
        this.#change({ state: "open", epoch: Math.max(epoch, order.epoch) });
        break;
    }
  }

  takeApplications(): Application[] {
    return this.#store.takeApplications();
  }

  /** Plain locks stay, since some may have been granted after the set-back. */
  #lose(): void {
    const lostAt = this.#runtime.stamp(LEAP_AFTER_LOSS_MS);
    for (const transaction of this.#home.running()) {
      const { row } = transaction;
      if (!row.firstReads && !row.commit) continue;
      row.commit = undefined;
      this.#home.end(transaction, "restored");
    }
    this.#log.discard();
    this.#abortPrepared();
    this.#table.markLost(lostAt);
    this.#change({ state: "lost", logs: true, lostAt, validSince: lostAt, witnesses: undefined });
    this.#soundness.checked();
  }

  #abortPrepared(): void {
    for (const handle of this.#participant.prepared.keys()) this.#participant.forget(handle);
  }

  /** For a change that a dump or a restore will rely on. */
  #changeOpenly(change: Partial<ValuesStateRow>): void {
    this.#change(change);
    if (this.#stateRow.logs) this.#log.appendBlank();
  }

  #change(change: Partial<ValuesStateRow>): void {
    this.#runtime.store(Object.assign(this.#stateRow, change));
  }
}
