import { ended } from "../home/failures.ts";
import type { Transaction } from "../home/transaction.ts";
import type { CallId, Failure } from "../model/calls.ts";
import { PATIENCE_MS } from "../model/limits.ts";
import { makeHandle } from "../model/model.ts";
import { NOT_YET_KNOWN } from "./failures.ts";
import type { ValuesStateRow } from "./rows.ts";
import type { Soundness } from "./soundness.ts";
import type { ValuesHome, ValuesRuntime } from "./surroundings.ts";
import type { UnarchivedLog } from "./unarchived-log.ts";

export interface AdmissionParts {
  readonly runtime: ValuesRuntime;
  readonly home: ValuesHome;
  readonly log: UnarchivedLog;
  readonly soundness: Soundness;
  readonly stateRow: Readonly<ValuesStateRow>;
}

/** Holds a `commit` call back for as long as its transaction may have committed in storage that is gone. */
export class Admission {
  readonly #parts: AdmissionParts;
  #parkedCalls = 0;

  constructor(parts: AdmissionParts) {
    this.#parts = parts;
  }

  get parkedCalls(): number {
    return this.#parkedCalls;
  }

  /** If it does not, it answers the call, or runs `again` later. */
  admits(transaction: Transaction | undefined, id: CallId, again: () => void): boolean {
    const { runtime, log, soundness, stateRow } = this.#parts;
    const resume = (error?: Failure): void => {
      this.#parkedCalls--;
      if (error) this.#refuse(transaction, id, error);
      else again();
    };
    if (!soundness.isChecked) {
      this.#parkedCalls++;
      soundness.afterCheck(`call ${id}`, resume);
      return false;
    }
    if (!transaction?.isRecovered) return true;
    const { handle, commit, ended: reason } = transaction.row;
    const { lostAt = 0, wokeLostAt = 0 } = stateRow;
    if (handle < makeHandle(Math.max(lostAt, wokeLostAt), runtime.site)) {
      if (!reason) this.#parts.home.end(transaction, "restored");
      runtime.reply(id, { error: ended("unknown") });
      return false;
    }
    if (commit?.decided || !stateRow.logs || stateRow.state === "lost" || log.isOwn) return true;
    this.#parkedCalls++;
    const patience = runtime.timer(() => {
      watch.cancel();
      resume(NOT_YET_KNOWN);
    });
    patience.set(runtime.now + PATIENCE_MS);
    const watch = soundness.whenLogIsOwn(() => {
      patience.cancel();
      resume();
    });
    return false;
  }

  /** Only `unavailable` leaves the outcome open. For any other answer the transaction must end. */
  #refuse(transaction: Transaction | undefined, id: CallId, error: Failure): void {
    const { runtime, home } = this.#parts;
    const isFinal = error.code !== "unavailable" && transaction !== undefined && !transaction.isRecovered;
    if (isFinal && !transaction.row.ended) home.end(transaction, "ended");
    runtime.reply(id, { error: isFinal ? error : { code: "unavailable", message: error.message } });
  }
}
