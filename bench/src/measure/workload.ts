import type { Mode } from "@unknot/client";

/** The workload parameters of section 5 of Ahuja's survey. */
export interface Workload {
  readonly sites: number;
  readonly callers: number;
  /** Items in all, spread evenly over the sites. Fewer means more contention. */
  readonly items: number;
  /** A transaction touches this many runs of neighbouring items, in random order. */
  readonly runs: number;
  readonly runLength: number;
  /** Neighbouring items under one lock. */
  readonly granule: number;
  /** The chance that a run lies on the transaction's own site, rather than on one of the others. */
  readonly locality: number;
  /** The chance that a run is only read. */
  readonly reads: number;
  /** The pause after each lock, which stands for the work done under it. */
  readonly workMs: number;
}

export const BASE_WORKLOAD: Workload = {
  sites: 4,
  callers: 16,
  items: 512,
  runs: 4,
  runLength: 1,
  granule: 1,
  locality: 0.5,
  reads: 0,
  workMs: 0,
};

export interface Need {
  readonly key: string;
  readonly mode: Mode;
}

/** One transaction: where it arises, and what it locks, each key once. */
export interface Plan {
  readonly origin: string;
  readonly needs: readonly Need[];
}

export function drawPlan(workload: Workload, random: () => number): Plan {
  const { sites, items, runs, runLength, granule, locality, reads } = workload;
  const below = (bound: number): number => Math.floor(random() * bound);
  const origin = below(sites);
  const modes = new Map<string, Mode>();
  for (let run = 0; run < runs; run++) {
    const site = random() < locality ? origin : (origin + 1 + below(sites - 1)) % sites;
    const mode = random() < reads ? "shared" : "exclusive";
    const first = below(items / sites / runLength) * runLength;
    for (let item = first; item < first + runLength; item++) {
      const key = `s${site}/${Math.floor(item / granule)}`;
      if (modes.get(key) !== "exclusive") modes.set(key, mode);
    }
  }
  return { origin: `s${origin}`, needs: [...modes].map(([key, mode]) => ({ key, mode })) };
}
