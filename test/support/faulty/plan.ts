/** What the network does to the calls of one namespace. */
export interface FaultPlan {
  /** Default 16, as in production. */
  readonly hopLimit?: number;
  /** Added each way to every call among sites and coordinators. */
  readonly delayMs?: number;
  /** Sites and coordinators (`root`, `root/0`) to which every call fails at once. */
  readonly down?: readonly string[];
  /** Those to which every call hangs until its caller gives up. */
  readonly silent?: readonly string[];
  /** Requests of the archive object that fail before they arrive, as `eu/switch`. */
  readonly refused?: readonly string[];
  /** Every request of the archive object is carried out, but the first answer of each kind from each site is lost. */
  readonly losesAnswers?: boolean;
  /** Puts under these prefixes, as `log/eu/`, fail and store nothing. */
  readonly putsFail?: readonly string[];
  /** Those under these are stored, but the writer never learns of it, neither from the put nor by looking. */
  readonly putsUnheard?: readonly string[];
}

export interface HopRecord {
  /** The longest chain of calls that was let through. */
  readonly deepest: number;
  /** Calls that were refused for their depth. */
  readonly refused: number;
}

export type StorageFate = "wipe" | "save" | "setBack";

export interface Control {
  readonly namespace: string;
  readonly plan?: FaultPlan;
  /** The name of an object, without its namespace. The empty name is the archive object's. */
  readonly crash?: string;
  /** What becomes of its storage in the crash. `save` keeps a copy, for `setBack`. */
  readonly storage?: StorageFate;
}

export const CONTROL_PATH = "/__faults";
