import { utf8Length } from "@unknot/core";
import type { TransportStats } from "@unknot/protocol";
import { logFailure } from "./log.ts";
import type { Records } from "./records.ts";

const SAVE_AFTER_MS = 2_000;

/**
 * Named counts in groups. They are stored a moment after they change, never as part of the work that
 * they count, so a crash can lose the last two seconds.
 */
export class Counters {
  readonly #records: Records;
  readonly #groups: Map<string, Map<string, number>>;
  #saveTimer: number | undefined;

  constructor(records: Records) {
    this.#records = records;
    const stored = records.get<[string, [string, number][]][]>("counters") ?? [];
    this.#groups = new Map(stored.map(([group, counts]) => [group, new Map(counts)]));
  }

  add(group: string, name: string, amount = 1): void {
    if (amount === 0) return;
    const counts = this.#groups.get(group) ?? new Map<string, number>();
    this.#groups.set(group, counts.set(name, (counts.get(name) ?? 0) + amount));
    this.#saveSoon();
  }

  clear(): void {
    this.#groups.clear();
    this.#saveSoon();
  }

  get(group: string, name: string): number {
    return this.#groups.get(group)?.get(name) ?? 0;
  }

  group(group: string): Record<string, number> {
    return Object.fromEntries(this.#groups.get(group) ?? []);
  }

  /** Counts `text` as sent to another object, and returns it. */
  sent(text: string, kinds: Iterable<string>, as: "fetch" | "answer"): string {
    for (const kind of kinds) this.add("messages", kind);
    this.add("transport", "bytes", utf8Length(text));
    if (as === "fetch") this.add("transport", "fetches");
    return text;
  }

  transport(): TransportStats {
    return {
      messages: this.group("messages"),
      fetches: this.get("transport", "fetches"),
      bytes: this.get("transport", "bytes"),
    };
  }

  /** Stores what is due now. Until then its timer keeps the object awake, which is billed. */
  save(): void {
    if (this.#saveTimer === undefined) return;
    this.add("usage", "rowsWritten");
    clearTimeout(this.#saveTimer);
    this.#saveTimer = undefined;
    try {
      this.#records.put(
        "counters",
        [...this.#groups].map(([group, counts]) => [group, [...counts]]),
      );
    } catch (error) {
      logFailure("counters_not_saved", error);
    }
  }

  #saveSoon(): void {
    this.#saveTimer ??= setTimeout(() => this.save(), SAVE_AFTER_MS);
  }
}
