/**
 * Labels and blocking pairs remember the way they came, so that a cycle can be confirmed at all of its
 * sites at once. Carrying the whole way would make each message as long as the ring. So they carry the
 * nearest few legs, and when a longer cycle closes, one trace goes round and collects the rest.
 */
import type { Handle, SiteName } from "../../model/model.ts";
import type { Leg } from "./suspicion.ts";

export const TRAIL_LEGS = 8;

/** Nearest leg first. */
export type Trail = readonly Leg[];

export interface TraceMessage {
  readonly kind: "trace";
  /** Whose label or pair came back, and the site that saw it. */
  readonly origin: Handle;
  readonly site: SiteName;
  /** The detector's own word on which of the origin's trails is meant. */
  readonly topic: number;
  readonly legs: Trail;
}

/** Back to the site where a trace began. */
export interface DeadEndMessage {
  readonly kind: "dead-end";
  readonly origin: Handle;
}

export interface Trails {
  /** The transaction at the end of `leg` that is further from here. */
  farEnd(leg: Leg): Handle;
  /** The site that knows how the trail goes on after `leg`. */
  keeper(leg: Leg): SiteName;
  /** At that site. */
  onward(trace: TraceMessage, farEnd: Handle): Trail | undefined;
  send(to: SiteName, trace: TraceMessage): void;
  /** At the site where the trace began. */
  closed(trace: TraceMessage): void;
  /** Where the trail has changed. */
  dropped?(trace: TraceMessage): void;
}

export function extend(leg: Leg, trail: Trail): Trail {
  return [leg, ...trail.slice(0, TRAIL_LEGS - 1)];
}

/** Takes a trace one site further. */
export function follow(trace: TraceMessage, here: SiteName, trails: Trails): void {
  const last = trace.legs.at(-1) as Leg;
  const isClosed = trails.farEnd(last) === trace.origin;
  const next = isClosed ? trace.site : trails.keeper(last);
  if (next !== here) {
    trails.send(next, trace);
  } else if (isClosed) {
    trails.closed(trace);
  } else {
    const onward = trails.onward(trace, trails.farEnd(last)) ?? [];
    const visited = new Set(trace.legs.map(trails.farEnd));
    if (onward.length === 0 || onward.some((leg) => visited.has(trails.farEnd(leg)))) trails.dropped?.(trace);
    else trails.send(here, { ...trace, legs: [...trace.legs, ...onward] });
  }
}
