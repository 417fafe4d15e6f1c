/**
 * Everything that a site stores. Users keep these rows across releases: a field may be added if it is
 * optional, and any other change needs a new schema version and a migration.
 */
import type { EndReason, Failure } from "./calls.ts";
import type { Write } from "./data/contract.ts";
import type { CommitState, DataRow } from "./data/rows.ts";
import type { Want } from "./messages.ts";
import type { DeadlockRecord, Discipline, Handle, Hold, Mode, SiteName, Stamp, Standing } from "./model.ts";

export type Row = CounterRow | EntryRow | MarkRow | TransactionRow | ClaimRow | DeadlockRow | DataRow;

export type RowsOf = <Type extends Row["type"]>(type: Type) => Extract<Row, { type: Type }>[];

/** No stamp above `ceiling` has been issued. */
export interface CounterRow {
  readonly type: "counter";
  readonly id: string;
  readonly ceiling: Stamp;
}

/** At a key's site: one transaction's hold on the key, its wait for it, or both during an upgrade. */
export interface EntryRow {
  readonly type: "entry";
  readonly id: string;
  readonly key: string;
  readonly transaction: Handle;
  readonly name: string | null;
  readonly startedAt: number;
  /** Of the last claim applied. */
  version: Stamp;
  hold: Hold | null;
  wait: Wait | null;
}

export interface Wait extends Want {
  /** Orders the queue. */
  readonly stamp: Stamp;
  readonly since: number;
}

/**
 * At a key's site: the highest version among the claims of `home` that left no entry. Without it, a late
 * copy of a request would take a lock that its home has long forgotten, and nobody would ever free it.
 * The mark of the site itself, if it has one, is the stamp at which it lost its storage.
 */
export interface MarkRow {
  readonly type: "mark";
  readonly id: string;
  readonly home: SiteName;
  readonly version: Stamp;
}

/** At its home. */
export interface TransactionRow {
  readonly type: "transaction";
  readonly id: string;
  /** What clients call the transaction's id. */
  readonly secret: string;
  readonly handle: Handle;
  readonly name: string | null;
  readonly priority: number;
  readonly leaseMs: number;
  readonly startedAt: number;
  readonly discipline?: Discipline;
  cost: number;
  /** The end of the lease; once `ended`, the time from which the row may go. */
  expiresAt: number;
  /** The highest `seq` asked or cancelled. */
  seq?: number;
  /** The latest. */
  request?: Request;
  /** Under a discipline, from the first release on: the released keys that it must remember. */
  released?: readonly string[];
  /** Present once it has used data: for each site that it read, the lowest token that it read under. */
  firstReads?: readonly (readonly [SiteName, Stamp])[];
  commit?: CommitState;
  ended?: EndReason;
}

export interface Request {
  readonly key: string;
  readonly mode: Mode;
  seq?: number;
  /** What the transaction held on the key before: where a cancel takes it back to. */
  readonly before: Hold | null;
  /** Present until the request has an outcome. */
  pending?: Pending;
  /** Absent if the request was granted. */
  failure?: Failure;
  /** Whether some call has been answered with the outcome. */
  collected: boolean;
  /** Of a `put` or a `delete`. */
  write?: Write;
}

export interface Pending {
  readonly since: number;
  readonly timeoutMs?: number;
  readonly steal: boolean;
  readonly standing: Standing;
}

/** At the home, for a key of another site. A key of the home itself needs none: its entry says it all. */
export interface ClaimRow {
  readonly type: "claim";
  readonly id: string;
  readonly transaction: Handle;
  readonly key: string;
  version: Stamp;
  held: Hold | null;
  /** Whether the key's site has given its last word on this version. */
  settled: boolean;
}

/** At the victim's home. */
export interface DeadlockRow {
  readonly type: "deadlock";
  readonly id: string;
  readonly deadlock: DeadlockRecord;
}

/** Ids of one prefix sort in the order of their stamps. */
export function rowId(prefix: string, stamp: Stamp): string {
  return prefix + stamp.toString(36).padStart(11, "0");
}
