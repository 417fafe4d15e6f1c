import { LIMITS } from "../limits.ts";
import type { DeadlockRecord } from "../model.ts";
import { type DeadlockRow, rowId } from "../rows.ts";
import type { Runtime } from "../runtime/runtime.ts";

/** The latest deadlocks whose victims had their home here. */
export class DeadlockLog {
  readonly #runtime: Runtime;
  /** Oldest first. */
  #rows: DeadlockRow[] = [];

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  recover(rows: readonly DeadlockRow[]): void {
    this.#rows = rows.toSorted((one, other) => (one.id < other.id ? -1 : 1));
  }

  add(deadlock: DeadlockRecord): void {
    const runtime = this.#runtime;
    const row: DeadlockRow = { type: "deadlock", id: rowId("d", runtime.stamp()), deadlock };
    runtime.store(row);
    runtime.count("deadlocks");
    runtime.note({ type: "deadlock", deadlock });
    if (this.#rows.push(row) > LIMITS.deadlocksKeptPerSite) runtime.erase(this.#rows.shift() as DeadlockRow);
  }

  newestFirst(): DeadlockRecord[] {
    return this.#rows.map((row) => row.deadlock).reverse();
  }
}
