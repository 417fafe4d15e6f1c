import { Violation } from "./violation.ts";

/** The writer of a key that has no value yet. */
export const NOBODY = "nobody";

/** A transaction as its client saw it. Each value names its writer, and a key is read before it is written. */
export interface Committed {
  readonly id: string;
  /** By key: whose value it read. */
  readonly reads: ReadonlyMap<string, string>;
  readonly writes: ReadonlySet<string>;
}

/**
 * Looks for a serial order in which each transaction reads just what it did read, and that ends in
 * `lastWriters`. It knows nothing of locks: the order comes from who read whose value.
 */
export function checkSerializable(
  history: readonly Committed[],
  lastWriters: ReadonlyMap<string, string>,
): void {
  const version = (key: string, writer: string): string => JSON.stringify([key, writer]);
  const unplacedReaders = new Map<string, number>();
  for (const { reads } of history) {
    for (const read of reads)
      unplacedReaders.set(version(...read), (unplacedReaders.get(version(...read)) ?? 0) + 1);
  }

  const writers = new Map<string, string>();
  // It reads the present values, and overwrites none that another has yet to read.
  const mayGoNext = ({ reads, writes }: Committed): boolean =>
    [...reads].every(
      ([key, writer]) =>
        (writers.get(key) ?? NOBODY) === writer &&
        (!writes.has(key) || unplacedReaders.get(version(key, writer)) === 1),
    );
  const unplaced = new Set(history);
  while (unplaced.size > 0) {
    const next = unplaced.values().find(mayGoNext);
    if (!next) {
      const ids = Array.from(unplaced.values().take(5), ({ id }) => id).join(", ");
      throw new Violation("serializable", `no serial order goes on with any of ${ids}`);
    }
    unplaced.delete(next);
    for (const read of next.reads)
      unplacedReaders.set(version(...read), (unplacedReaders.get(version(...read)) ?? 0) - 1);
    for (const key of next.writes) writers.set(key, next.id);
  }

  for (const [key, writer] of lastWriters) {
    const expected = writers.get(key) ?? NOBODY;
    if (writer !== expected)
      throw new Violation("atomic", `${key} has the value of ${writer}, not of ${expected}`);
  }
}
