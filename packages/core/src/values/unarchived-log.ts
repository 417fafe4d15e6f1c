import { addTo } from "../model/collections.ts";
import { LIMITS } from "../model/limits.ts";
import { makeHandle, type Stamp } from "../model/model.ts";
import { prefixOf } from "../model/ranges.ts";
import { storedBytes } from "../model/size.ts";
import { rowId } from "../runtime/rows.ts";
import type { Cancellable } from "../runtime/timers.ts";
import type { CommitRecord } from "./contract.ts";
import type { LogRow } from "./rows.ts";
import type { ValuesRuntime } from "./surroundings.ts";

interface Watcher {
  readonly position: Stamp;
  readonly action: () => void;
}

/** The end of a home's log that is not archived yet, and those who wait for it to be. */
export class UnarchivedLog {
  readonly #runtime: ValuesRuntime;
  /** With their sizes, by rising position. */
  readonly #rows = new Map<LogRow, number>();
  /** The keys that these records have written here already, with how many did. */
  readonly #unarchivedKeys = new Map<string, number>();
  readonly #watchers = new Set<Watcher>();
  /** Of those rows. Kept ready, since a host looks at them after most steps. */
  #records: CommitRecord[] = [];
  #bytes = 0;
  #end: Stamp = 0;
  /** The position of the first record since the restart. */
  #firstOwn: Stamp | undefined;

  constructor(runtime: ValuesRuntime) {
    this.#runtime = runtime;
  }

  get isFull(): boolean {
    return this.#bytes >= LIMITS.unarchivedBytesPerSite;
  }

  get records(): readonly CommitRecord[] {
    return this.#records;
  }

  get isAwaited(): boolean {
    return this.#watchers.size > 0;
  }

  /** A record from after the restart is archived. It took the place of any put that was still on its way. */
  get isOwn(): boolean {
    return this.#firstOwn !== undefined && this.#isArchived(this.#firstOwn);
  }

  recover(rows: readonly LogRow[]): void {
    for (const row of rows.toSorted((one, other) => one.record.position - other.record.position))
      this.#add(row);
  }

  append(commit: Omit<CommitRecord, "position">): Stamp {
    const position = this.#runtime.stamp();
    const row: LogRow = { type: "log", id: rowId("l", position), record: { ...commit, position } };
    this.#runtime.store(row);
    this.#add(row);
    this.#firstOwn ??= position;
    return position;
  }

  /** A record of no commit. It shows that the site had got this far. */
  appendBlank(): void {
    const runtime = this.#runtime;
    this.append({
      transaction: makeHandle(runtime.stamp(), runtime.site),
      name: null,
      at: runtime.now,
      parts: [],
    });
  }

  /** Sees to it that the log {@link isOwn} once it is archived. */
  claim(): void {
    if (this.#firstOwn === undefined) this.appendBlank();
  }

  /** Nobody may be waiting for it. */
  discard(): void {
    this.archived(Infinity);
    this.#firstOwn = undefined;
  }

  hasUnarchivedWrite(key: string): boolean {
    const prefix = prefixOf(key);
    if (prefix === undefined) return this.#unarchivedKeys.has(key);
    return this.#unarchivedKeys.keys().some((each) => each.startsWith(prefix));
  }

  /** Runs `action` once the log is archived up to `position`, which may be at once. By default, all of it. */
  whenArchived(action: () => void, position: Stamp = this.#end): Cancellable {
    const watcher = { position, action };
    if (this.#isArchived(position)) action();
    else this.#watchers.add(watcher);
    return { cancel: () => this.#watchers.delete(watcher) };
  }

  archived(through: Stamp): void {
    for (const [row, bytes] of this.#rows) {
      if (row.record.position > through) break;
      this.#rows.delete(row);
      this.#runtime.erase(row);
      this.#account(row, -bytes);
    }
    this.#records = Array.from(this.#rows.keys(), (row) => row.record);
    for (const watcher of this.#watchers) {
      if (this.#isArchived(watcher.position) && this.#watchers.delete(watcher)) watcher.action();
    }
  }

  #isArchived(position: Stamp): boolean {
    const [first] = this.#records;
    return !first || first.position > position;
  }

  #add(row: LogRow): void {
    const bytes = storedBytes(row);
    this.#rows.set(row, bytes);
    this.#records.push(row.record);
    this.#end = row.record.position;
    this.#account(row, bytes);
  }

  #account({ record: { parts } }: LogRow, bytes: number): void {
    this.#bytes += bytes;
    const [only] = parts;
    if (parts.length > 1 || only?.site !== this.#runtime.site) return;
    for (const [key] of only.writes) addTo(this.#unarchivedKeys, key, Math.sign(bytes));
  }
}
