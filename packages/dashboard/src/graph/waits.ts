import type { Handle, HolderView, LockView, WaiterView } from "@unknot/core";

export interface Wait {
  readonly waiter: WaiterView;
  readonly lock: LockView;
}

/** One wait of a chain, and the holder by which the chain goes on. */
export interface Link extends Wait {
  readonly holder: HolderView | undefined;
}

/** The wait-for graph. Its edges stay implicit: one key can stand for millions, waiters times holders. */
export class Waits {
  /** The longest wait first. */
  readonly locks: readonly LockView[];
  readonly #byWaiter = new Map<Handle, Wait>();

  constructor(locks: readonly LockView[]) {
    this.locks = locks
      .filter((lock) => lock.waiters.length > 0)
      .map((lock) => ({ lock, since: oldestWaiter(lock).since }))
      .sort((one, other) => one.since - other.since)
      .map(({ lock }) => lock);
    for (const lock of this.locks) {
      for (const waiter of lock.waiters) this.#byWaiter.set(waiter.transaction, { waiter, lock });
    }
  }

  of(transaction: Handle): Wait | undefined {
    return this.#byWaiter.get(transaction);
  }

  /** The waits from `transaction` down to one that runs, or once round a cycle. */
  chain(transaction: Handle): Link[] {
    const links = new Map<Handle, Link>();
    for (let wait = this.of(transaction); wait && !links.has(wait.waiter.transaction); ) {
      const waiting = wait.waiter.transaction;
      const others = wait.lock.holders.filter((other) => other.transaction !== waiting);
      // A holder that waits itself is the one that will take longest.
      const holder = others.find((other) => this.of(other.transaction)) ?? others[0];
      links.set(waiting, { ...wait, holder });
      wait = holder && this.of(holder.transaction);
    }
    return [...links.values()];
  }
}

/** Not always the head of the queue, which an upgrade jumps. The lock must have a waiter. */
export function oldestWaiter(lock: LockView): WaiterView {
  return lock.waiters.reduce((oldest, waiter) => (waiter.since < oldest.since ? waiter : oldest));
}

export function partiesOf(lock: LockView): (HolderView | WaiterView)[] {
  return [...lock.holders, ...lock.waiters];
}

/** Whether the key, or a name or handle on it, contains `text` in any case. */
export function mentions(lock: LockView, text: string): boolean {
  const wanted = text.toLowerCase();
  const has = (field: string | null): boolean => field?.toLowerCase().includes(wanted) ?? false;
  return has(lock.key) || partiesOf(lock).some((party) => has(party.name) || has(party.transaction));
}
