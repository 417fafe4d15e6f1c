/**
 * The waits ahead of a waiter: from its own to one for a transaction that was running. Only that one can close a
 * cycle with them, and if it does, it finds itself at their end, with no need for a label to go round.
 */
import type { Handle } from "../../model/model.ts";
import type { Leg } from "../confirmation/suspicion.ts";
import type { Trail } from "../confirmation/trail.ts";

/** With the wait that closes them, a cycle of eight. */
const MOST_AHEAD = 7;

/**
 * How often a waiter tells of them between two refreshes, with no new label to tell. A label only rises, and so comes
 * to rest. These may go round a cycle for as long as it stands.
 */
export const TELLINGS: number = MOST_AHEAD + 1;

/** Of the waiter of `leg`, given those of its holder. Absent if they are too many, or not known. */
export function aheadOf(leg: Leg, further: Trail | undefined): Trail | undefined {
  // On a cycle they stop short of the waiter.
  const rest = wayTo(leg.waiter, further)?.slice(0, -1) ?? further;
  return rest && rest.length < MOST_AHEAD ? [leg, ...rest] : undefined;
}

export function wayTo(transaction: Handle, ahead: Trail | undefined): Trail | undefined {
  const last = ahead?.findIndex(({ holder }) => holder === transaction) ?? -1;
  return last < 0 ? undefined : ahead?.slice(0, last + 1);
}

export function areSame(one: Trail | undefined, other: Trail | undefined): boolean {
  if (!one || one.length !== other?.length) return one === other;
  return one.every(
    ({ holder, asOf }, index) => holder === other[index]?.holder && asOf === other[index].asOf,
  );
}
