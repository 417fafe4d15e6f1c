import type { Application } from "@unknot/core";

const encoder = new TextEncoder();

/** A site's committed values, as JSON text. The table is made by the first commit that writes. */
export class ValueStore {
  readonly #sql: SqlStorage;
  #exists = false;

  constructor(sql: SqlStorage) {
    this.#sql = sql;
  }

  get(key: string): string | undefined {
    this.#exists ||= this.#sql.exec("SELECT 1 FROM sqlite_master WHERE name = 'data'").toArray().length > 0;
    if (!this.#exists) return undefined;
    const [row] = this.#sql
      .exec<{ value: string }>("SELECT value FROM data WHERE key = ?", bytesOf(key))
      .toArray();
    return row?.value;
  }

  /** Inside the caller's transaction. Returns the rows written, as the platform counts them. */
  apply(applications: readonly Application[]): number {
    // Only `get` notes that it exists, since this transaction may yet be rolled back.
    if (!this.#exists) {
      this.#sql.exec(
        "CREATE TABLE IF NOT EXISTS data (key BLOB PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
      );
    }
    let written = 0;
    for (const [key, value] of applications.flatMap(({ writes }) => writes)) {
      const cursor =
        value === null
          ? this.#sql.exec("DELETE FROM data WHERE key = ?", bytesOf(key))
          : this.#sql.exec("INSERT OR REPLACE INTO data VALUES (?, ?)", bytesOf(key), value);
      written += cursor.rowsWritten;
    }
    return written;
  }
}

/** Keys are blobs, because SQLite leaves the handling of a NUL inside text undefined. */
function bytesOf(key: string): Uint8Array {
  return encoder.encode(key);
}
