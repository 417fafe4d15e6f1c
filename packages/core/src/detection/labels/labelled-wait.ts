import { hash } from "../../model/collections.ts";
import type { Handle, Rank, Stamp } from "../../model/model.ts";
import type { Label } from "../../model/notes.ts";
import type { Waiter } from "../../table/lock.ts";
import type { Leg } from "../confirmation/suspicion.ts";
import { extend, type Trail } from "../confirmation/trail.ts";
import { lowestRankFirst } from "../confirmation/victim.ts";
import { areSame, TELLINGS } from "./ahead.ts";
import { compareLabels, type ForkLabel, forkLabelOf, type LabelMessage } from "./label.ts";

/** A Block rises by up to this much. */
const LONGEST_RISE = 1_000;

/**
 * One waiter's labels, and the steps on them from Mitchell and Merritt, "A Distributed Algorithm for
 * Deadlock Detection and Resolution". In each, `view` is what a holder has made public.
 */
export class LabelledWait {
  readonly waiter: Waiter;
  /** The view that it follows, while just one of its holders is blocked. */
  source: LabelMessage | undefined;
  /** Once true, for the rest of the wait. */
  isFork = false;
  /** Whether it has made a Transmit since its last Block. */
  hasBorrowed = false;
  /** Whether it has made a Detect since its last Block or refresh. */
  hasDetected = false;
  /** Until its first label is due to be published. */
  isNew = true;
  tellingsLeft: number = TELLINGS;
  readonly #epoch: Stamp;
  /** Absent under `labels`. */
  readonly #rank: Rank | undefined;
  readonly #forks = new Map<Handle, ForkLabel>();
  readonly #fewForks: number;
  #revision = 0;
  #private: Label;
  #public: Label;
  #lowest: Rank | undefined;
  #trail: Trail = [];
  #ahead: Trail | undefined;

  constructor(waiter: Waiter, epoch: Stamp, usesPriorities: boolean, fewForks: number) {
    const { transaction, priority, startedAt } = waiter.standing;
    this.waiter = waiter;
    this.#epoch = epoch;
    this.#fewForks = fewForks;
    this.#rank = usesPriorities ? { transaction, priority, startedAt } : undefined;
    this.#private = { counter: 0, transaction };
    this.#public = this.#private;
  }

  get label(): Label {
    return this.#public;
  }

  get lowest(): Handle | undefined {
    return this.#lowest?.transaction;
  }

  /**
   * Block: a fresh label, private and public, above its own and those in `views`. It rises by an erratic amount:
   * if each new label were the highest of all, each wait at the head of a chain would relabel the whole of it.
   */
  block(views: readonly LabelMessage[]): void {
    const { transaction } = this.waiter;
    const highest = views.reduce(
      (most, view) => Math.max(most, view.label.counter, forkLabelOf(transaction, view)?.label.counter ?? 0),
      this.#public.counter,
    );
    const counter = highest + 1 + (hash(transaction) % LONGEST_RISE);
    this.#private = { counter, transaction };
    this.#public = this.#private;
    this.#lowest = this.#rank;
    this.#trail = [];
    this.#forks.clear();
    if (this.isFork)
      this.#forks.set(transaction, { label: this.#private, trail: [], rank: hash(this.waiter.lock.key) });
    this.hasBorrowed = false;
    this.hasDetected = false;
    this.#revision++;
  }

  /** Transmit: take over a higher label, or the same one with a lower priority. Says whether it did. */
  transmit(view: LabelMessage, leg: Leg): boolean {
    const order = compareLabels(view.label, this.#public);
    if (order < 0 || (order === 0 && !isLower(view.lowest, this.#lowest))) return false;
    const ownIsLowest = isLower(this.#rank, view.lowest);
    this.#public = view.label;
    this.#lowest = ownIsLowest ? this.#rank : view.lowest;
    this.#trail = ownIsLowest ? [] : extend(leg, view.trail);
    this.hasBorrowed = true;
    this.#revision++;
    return true;
  }

  /** Detect: its own label, or under `priority-labels` its own priority, has come round. */
  detects(view: LabelMessage): boolean {
    if (compareLabels(view.label, this.#public) !== 0) return false;
    if (this.#rank) return view.lowest?.transaction === this.waiter.transaction;
    return compareLabels(this.#public, this.#private) === 0;
  }

  /**
   * Keeps the highest label of every other fork, and says whether any was new. A fork that has many takes only
   * those of its rank or higher, for it is enough that one fork of each cycle gets its label back.
   */
  adoptForks(view: LabelMessage, leg: Leg): boolean {
    const before = this.#revision;
    const ownRank = this.#forks.get(this.waiter.transaction)?.rank ?? 0;
    for (const { label, trail, rank } of view.forks) {
      const known = this.#forks.get(label.transaction);
      if (label.transaction === this.waiter.transaction) continue;
      if (known && known.label.counter >= label.counter) continue;
      const hasMany = this.#forks.size > this.#fewForks;
      if (hasMany && (rank ?? ownRank) < ownRank) continue;
      this.#forks.set(label.transaction, { label, trail: hasMany ? [leg] : extend(leg, trail), rank });
      this.#revision++;
    }
    return this.#revision > before;
  }

  /** Says whether they are other waits than before. Their links may be newer in any case, as after a downgrade. */
  seeAhead(ahead: Trail | undefined): boolean {
    const isNews = !areSame(ahead, this.#ahead);
    this.#ahead = ahead;
    if (isNews) this.#revision++;
    return isNews;
  }

  publish(): LabelMessage {
    return {
      kind: "label",
      transaction: this.waiter.transaction,
      version: this.waiter.version,
      epoch: this.#epoch,
      revision: this.#revision,
      label: this.#public,
      lowest: this.#lowest,
      trail: this.#trail,
      ahead: this.#ahead,
      forks: [...this.#forks.values()],
    };
  }
}

function isLower(one: Rank | undefined, other: Rank | undefined): boolean {
  return one !== undefined && other !== undefined && lowestRankFirst(one, other) < 0;
}
