/** The rows of the data module. A site that has only ever served locks has none. */
import type { Handle, Stamp } from "../model.ts";
import type { CommitRecord, DataStatus, Epoch, Write } from "./contract.ts";

export type DataRow = StandingRow | WriteRow | PreparedRow | LogRow;

/** Absent until the site's first dump. */
export interface StandingRow {
  readonly type: "standing";
  readonly id: string;
  state: DataStatus["state"];
  logs: boolean;
  epoch: Epoch;
  /** A lock with a lower token guards a value that may since have been replaced. */
  validSince: Stamp;
  lostAt?: Stamp;
}

/** At the home: a write that is not committed yet. */
export interface WriteRow {
  readonly type: "write";
  readonly id: string;
  readonly transaction: Handle;
  readonly write: Write;
}

/** At a key's site: its promise to apply these writes, if the home says so. */
export interface PreparedRow {
  readonly type: "prepared";
  readonly id: string;
  readonly transaction: Handle;
  readonly epoch: Epoch;
  readonly order: Stamp;
  readonly writes: readonly Write[];
}

/** At the home, until it is archived. */
export interface LogRow {
  readonly type: "log";
  readonly id: string;
  readonly record: CommitRecord;
}

/** Part of a transaction's row, from its `commit` call on. */
export interface CommitState {
  /** From here on nothing can abort it. */
  decided: boolean;
  /** It needed no vote: it writes at one site at most, and is not logged. */
  onePhase?: boolean;
  /** Of its record, if it is logged. */
  position?: Stamp;
  /** Its client has called `end`, and so needs no reminder of the outcome. */
  acknowledged?: boolean;
}
