import { Records } from "@unknot/platform";
import { DEFAULT_NAMESPACE } from "../objects.ts";

/** The names of all namespaces, since objects cannot be listed. No lock depends on it. */
export class DirectoryObject implements DurableObject {
  readonly #sql: SqlStorage;

  constructor(state: DurableObjectState) {
    this.#sql = state.storage.sql;
    const records = new Records(this.#sql);
    if (records.get("created")) return;
    this.#sql.exec("CREATE TABLE namespaces (name TEXT PRIMARY KEY) WITHOUT ROWID");
    this.#add(DEFAULT_NAMESPACE);
    records.put("created", true);
  }

  async fetch(request: Request): Promise<Response> {
    const added = await request.json<string | null>();
    if (added !== null) {
      this.#add(added);
      return Response.json([added]);
    }
    const rows = this.#sql.exec("SELECT name FROM namespaces ORDER BY name").toArray();
    return Response.json(rows.map((row) => row.name));
  }

  #add(name: string): void {
    this.#sql.exec("INSERT OR IGNORE INTO namespaces VALUES (?)", name);
  }
}
