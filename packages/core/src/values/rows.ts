/** The rows of the values. A site that has only ever served locks has none. */
import type { Era, Handle, SiteName, Stamp, Write } from "../model/model.ts";
import type { CommitRecord, Epoch, ValuesStatus } from "./contract.ts";

export type ValuesRow = ValuesStateRow | WriteRow | PreparedRow | LogRow | EraRow | SnapshotRow | VersionRow;

/** Absent until the site's first dump. */
export interface ValuesStateRow {
  readonly type: "standing";
  readonly id: string;
  state: ValuesStatus["state"];
  logs: boolean;
  epoch: Epoch;
  /** A lock with a lower token guards a value that may since have been replaced. */
  validSince: Stamp;
  lostAt?: Stamp;
  /** When it last started as a lost site. It may have been restored before that, and set back again. */
  wokeLostAt?: Stamp;
  /** The homes that it has lately promised writes to. */
  witnesses?: readonly SiteName[];
  /** No such promise has a higher order. */
  votedThrough?: Stamp;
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
  /** The site's, when it voted. The commit's is no lower. */
  readonly era?: Era;
  /** As in the `prepare`. */
  readonly isLogged?: boolean;
  /** The other sites that have promised writes, the home aside. They stand in for a log. */
  readonly fellows?: readonly SiteName[];
  /** With fellows, who may ask, the row stays until the locks are freed. */
  isApplied?: boolean;
  /** The fellows decide, and no longer the home. */
  isDisowned?: boolean;
}

/** At the home, until it is archived. */
export interface LogRow {
  readonly type: "log";
  readonly id: string;
  readonly record: CommitRecord;
}

/** Absent until the namespace's first snapshot. */
export interface EraRow {
  readonly type: "era";
  readonly id: string;
  readonly era: Era;
}

/** At each site, once it knows more of a snapshot than that it is open. */
export interface SnapshotRow {
  readonly type: "snapshot";
  readonly id: string;
  readonly transaction: Handle;
  asOf?: Era;
  /** Why it can be served no longer. */
  broken?: "budget" | "loss";
}

/** What a key had before a commit of `era` wrote it. */
export interface VersionRow {
  readonly type: "version";
  readonly id: string;
  readonly key: string;
  readonly era: Era;
  readonly value: string | null;
}
