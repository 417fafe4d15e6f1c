import type { Handle, Rank, Stamp } from "../../model/model.ts";
import type { Label } from "../../model/notes.ts";
import type { Trail } from "../confirmation/trail.ts";

/** The label of a waiter with several blocked holders. Its trail leads to that waiter. */
export interface ForkLabel {
  readonly label: Label;
  readonly trail: Trail;
  /** A hash of the key that it waits for. The waiters of one key are ways round each other, so they rank alike. */
  readonly rank?: number;
}

/** What a waiter makes public. Its key's site sends it to each site where it holds a lock. */
export interface LabelMessage {
  readonly kind: "label";
  readonly transaction: Handle;
  /** Which wait. */
  readonly version: Stamp;
  /** When the key's site took that wait up: a restart begins a new epoch. Within one, labels only rise. */
  readonly epoch: Stamp;
  readonly revision: number;
  readonly label: Label;
  /** The public priority, under `priority-labels`. */
  readonly lowest?: Rank;
  /** Leads to the one who will Detect: the owner of `lowest`, or else of `label`. */
  readonly trail: Trail;
  /** See `ahead.ts`. Each leg has its link. */
  readonly ahead?: Trail;
  readonly forks: readonly ForkLabel[];
}

export function compareLabels(one: Label, other: Label): number {
  if (one.counter !== other.counter) return one.counter - other.counter;
  return one.transaction === other.transaction ? 0 : one.transaction < other.transaction ? -1 : 1;
}

export function isNewer(one: LabelMessage, other: LabelMessage): boolean {
  return (one.version - other.version || one.epoch - other.epoch || one.revision - other.revision) > 0;
}

export function isSameEpoch(one: LabelMessage, other: LabelMessage): boolean {
  return one.transaction === other.transaction && one.version === other.version && one.epoch === other.epoch;
}

export function forkLabelOf(transaction: Handle, view: LabelMessage): ForkLabel | undefined {
  return view.forks.find(({ label }) => label.transaction === transaction);
}
