/**
 * The contract between a site's state machine and its host.
 *
 *     events, now ──▶ Site.step ──▶ writes ──(stored, atomically)──▶ messages, reports, replies
 *
 * The host must:
 * - serialise `writes` before the next step, for the rows are live objects;
 * - store them and the `applications` atomically, and before it lets anything else of that step out;
 * - throw the `Site` away and build another from storage, if a step throws or a write fails;
 * - step again at `deadline`, with no event if there is none. Late is safe, early is harmless.
 *
 * It may lose, repeat, delay and reorder messages and reports, and it may lose replies.
 */
import type { Answer, Call } from "./calls.ts";
import type { Application, DataOrder } from "./data/contract.ts";
import type { Finding, Report } from "./detectors/hierarchical/report.ts";
import type { Message } from "./messages.ts";
import type { SiteName } from "./model.ts";
import type { Note } from "./notes.ts";
import type { Row } from "./rows.ts";
import type { Settings } from "./settings.ts";

/** Chosen by the host, to match a reply to its call. */
export type CallId = number;

export type Event =
  | { readonly type: "call"; readonly id: CallId; readonly call: Call }
  | { readonly type: "message"; readonly from: SiteName; readonly message: Message }
  /** What a coordinator found, in answer to a report. */
  | { readonly type: "finding"; readonly finding: Finding }
  | { readonly type: "data"; readonly order: DataOrder }
  /** Ignored unless newer than the site's. The host stores settings; they are not among the rows. */
  | { readonly type: "settings"; readonly settings: Settings };

export interface Envelope {
  readonly to: SiteName;
  readonly message: Message;
}

export interface Reply {
  readonly id: CallId;
  readonly answer: Answer;
}

export interface Step {
  /** By row id, which is short ASCII. A row is JSON; null deletes it. */
  readonly writes: ReadonlyMap<string, Row | null>;
  readonly applications: readonly Application[];
  readonly messages: readonly Envelope[];
  /** Each goes to the first coordinator of its `route`. */
  readonly reports: readonly Report[];
  /** Every call gets exactly one, in this step or a later one, unless the site restarts first. */
  readonly replies: readonly Reply[];
  readonly notes: readonly Note[];
  /** Absent when the site is idle. */
  readonly deadline: number | undefined;
}
