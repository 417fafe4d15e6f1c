import type { DeadlockRecord, Handle, SiteName } from "./model.ts";

/** Mitchell and Merritt's label: a counter, made unique by the transaction that drew it. */
export interface Label {
  readonly counter: number;
  readonly transaction: Handle;
}

interface LabelNote {
  readonly transaction: Handle;
  /** The waiter's public label after the step. */
  readonly label: Label;
  /** Whose priority it publishes; `priority-labels` only. */
  readonly lowest?: Handle;
}

/** A step of detection, for people to read: traces, logs, replays. Nothing depends on notes. */
export type Note =
  | {
      readonly type: "wait";
      readonly transaction: Handle;
      readonly name: string | null;
      readonly key: string;
      /** The first few. */
      readonly holders: readonly Handle[];
    }
  | ({ readonly type: "block"; readonly fork: boolean } & LabelNote)
  /** `foreseen`: nothing has come round. A new waiter finds itself at the end of the waits ahead of it. */
  | ({ readonly type: "transmit" | "detect"; readonly holder: Handle; readonly foreseen?: true } & LabelNote)
  | { readonly type: "pair"; readonly transaction: Handle; readonly blocker: Handle }
  | {
      readonly type: "report";
      readonly coordinator: string;
      /** The first few paths from an input port to an output port. None means: all are withdrawn. */
      readonly paths: readonly (readonly [Handle, Handle])[];
    }
  | {
      readonly type: "suspect";
      readonly foundAt: string;
      readonly transactions: readonly Handle[];
      readonly sites: readonly SiteName[];
    }
  | { readonly type: "confirm" | "refute"; readonly transactions: readonly Handle[] }
  | { readonly type: "out-of-turn"; readonly transaction: Handle; readonly key: string }
  | { readonly type: "deadlock"; readonly deadlock: DeadlockRecord };

/** How many handles a note lists where there could be thousands. */
export const NOTE_SAMPLE = 8;
