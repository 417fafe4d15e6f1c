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
}

export interface HopRecord {
  /** The longest chain of calls that was let through. */
  readonly deepest: number;
  /** Calls that were refused for their depth. */
  readonly refused: number;
}

export interface Control {
  readonly namespace: string;
  readonly plan?: FaultPlan;
  /** The name of an object, without its namespace. */
  readonly crash?: string;
}

export const CONTROL_PATH = "/__faults";
