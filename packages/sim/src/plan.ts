import type { DetectorKind, DetectorSettings, Reporting, SiteName, Tree, TreeNode } from "@unknot/core";
import type { Random } from "./random.ts";

/** The detectors that promise to break every cycle. */
export const DETECTORS = ["priority-labels", "labels", "hierarchical", "blocking-pairs"] as const;

/** Each is a chance per packet, or else a number of events in the run. */
export interface Weather {
  readonly maxDelayMs: number;
  /** A straggler takes up to a hundred times as long. */
  readonly stragglers: number;
  /** Per release or cancel. Slow ones leave edges in the tables that are gone in truth, which tempts detectors. */
  readonly slowWithdrawals: number;
  readonly loss: number;
  readonly duplication: number;
  readonly partitions: number;
  readonly restarts: number;
  readonly coordinatorRestarts: number;
  readonly clockJumps: number;
  readonly detectorChanges: number;
  readonly maxSkewMs: number;
}

/** Each is a chance per request, or for `deaths` per transaction. */
export interface Habits {
  readonly reads: number;
  readonly timeouts: number;
  readonly cancels: number;
  readonly releases: number;
  readonly steals: number;
  readonly deaths: number;
  /** Per poll: that other transactions await the request, or that they have changed. */
  readonly nesting: number;
  /** That a request is for a prefix, or a teller's transaction a scan or a snapshot. */
  readonly scans?: number;
  readonly maxLocks: number;
  readonly maxThinkMs: number;
  /** For tellers in a long storm, who work in bursts. */
  readonly maxRestMs?: number;
  /** For tellers whose homes may be lost: one that a run can wait out. */
  readonly leaseMs?: number;
}

/** All that a seed decides before the run starts. */
export interface Plan {
  readonly sites: readonly SiteName[];
  readonly keys: readonly string[];
  readonly clients: number;
  /** In a ring, each client takes a key of its own and then the next one's, which makes long cycles. */
  readonly isRing: boolean;
  readonly detector: DetectorSettings;
  readonly stormMs: number;
  /** Nothing is lost and nothing restarts, so detection must not need a refresh. */
  readonly isCalm: boolean;
  /** Sites are mostly set back, often, and mended at once. */
  readonly isHectic?: boolean;
  /** The keys that are pools, with their permits. In such a run, holds have times and transactions change hands. */
  readonly pools?: ReadonlyMap<string, number>;
  readonly weather: Weather;
  readonly habits: Habits;
}

export function drawPlan(random: Random, kind: DetectorKind): Plan {
  const sites = Array.from({ length: random.pick([1, 2, 2, 3, 3, 4, 5, 7]) }, (_, index) => `s${index}`);
  const isRing = random.chance(0.15);
  const clients = isRing ? random.pick([3, 4, 5, 7, 11]) : random.between(3, 8);
  const keyCount = isRing ? clients : random.between(2, 7);
  const isCalm = random.chance(0.3);
  const maxDelayMs = random.pick(isCalm ? [1, 3] : [1, 3, 10, 25]);
  // Each kind of fault is off in many runs, since one can hide the bugs that another would show.
  const sometimes = (most: number): number => (random.chance(0.5) ? random.fraction() * most : 0);
  const fault = (most: number): number => (isCalm ? 0 : sometimes(most));
  return {
    sites,
    keys: Array.from({ length: keyCount }, (_, index) => `${random.pick(sites)}/k${index}`),
    clients,
    isRing,
    detector: drawDetector(random, kind, sites),
    stormMs: maxDelayMs * random.between(20, 110),
    isCalm,
    weather: {
      maxDelayMs,
      stragglers: fault(0.1),
      slowWithdrawals: fault(1),
      loss: fault(0.15),
      duplication: sometimes(0.2),
      partitions: Math.ceil(fault(2)),
      restarts: Math.ceil(fault(5)),
      coordinatorRestarts: Math.ceil(fault(4)),
      clockJumps: Math.ceil(fault(2)),
      detectorChanges: Math.floor(fault(2.5)),
      maxSkewMs: Math.ceil(sometimes(5_000)),
    },
    habits: {
      reads: sometimes(0.9),
      timeouts: sometimes(0.25),
      cancels: sometimes(0.3),
      releases: sometimes(0.4),
      steals: random.chance(0.1) ? 0.05 : 0,
      deaths: sometimes(0.15),
      nesting: 0,
      maxLocks: random.between(3, 6),
      maxThinkMs: maxDelayMs * random.pick([0, 1, 4]),
    },
  };
}

/** The same, with requests that other transactions await. */
export function withNesting(plan: Plan, random: Random): Plan {
  return { ...plan, habits: { ...plan.habits, nesting: random.pick([0.1, 0.3, 0.7]) } };
}

/** The same, with more clients on fewer keys, so that pools fill. */
export function withPools(drawn: Plan, random: Random): Plan {
  const plan = random.chance(0.3) ? withNesting(drawn, random) : drawn;
  const keys = plan.keys.slice(0, random.between(2, 5));
  const pools = keys.filter((_, index) => index === 0 || random.chance(0.4));
  return {
    ...plan,
    keys,
    clients: random.between(4, 10),
    isRing: false,
    pools: new Map(pools.map((key) => [key, random.pick([2, 2, 3, 4])])),
  };
}

export function withScans(plan: Plan, random: Random): Plan {
  return { ...plan, habits: { ...plan.habits, scans: random.pick([0.15, 0.3, 0.5]) } };
}

/** Locks on prefixes, beside all other kinds. */
export function withPrefixes(drawn: Plan, random: Random): Plan {
  const plan = random.pick([(same: Plan) => same, withNesting, withPools])(drawn, random);
  const sites = plan.sites.slice(0, 3);
  const keys = plan.keys.map((key, index) =>
    plan.pools?.has(key) ? key : `${random.pick(sites)}/${index % 2}/${index}`,
  );
  return withScans({ ...plan, keys, isRing: false }, random);
}

/** Some part of a key, from nothing to all of it. */
export function drawPrefix({ keys }: Plan, random: Random): string {
  const key = random.pick(keys);
  return key.slice(0, random.pick([0, 3, 3, 5, key.length]));
}

/** No clock jumps, since a site that loses its counter has only its clock to keep its stamps rising. */
export function withLosses(plan: Plan): Plan {
  const leaseMs = Math.min(600 * plan.weather.maxDelayMs, 6_000);
  return { ...plan, weather: { ...plan.weather, clockJumps: 0 }, habits: { ...plan.habits, leaseMs } };
}

/**
 * Few sites and clients, in a storm that is long enough for dumps and restores. Half are hectic: commits
 * follow each other closely, and some of their messages take as long as a whole restart.
 */
export function withDisasters(drawn: Plan, random: Random): Plan {
  const { weather, habits } = withLosses(drawn);
  const isHectic = random.chance(0.5);
  const sites = ["s0", "s1", "s2", "s3"].slice(0, random.pick(isHectic ? [2, 2, 3] : [1, 2, 3, 3, 4]));
  const maxDelayMs = isHectic ? 3 : weather.maxDelayMs;
  const stormMs = random.pick([200, 400, 800]) * Math.min(maxDelayMs, 10);
  const siteOf = (index: number): SiteName =>
    (isHectic ? sites[index % sites.length] : random.pick(sites)) as SiteName;
  const hectic = {
    maxDelayMs,
    loss: 0,
    partitions: 0,
    slowWithdrawals: 0,
    stragglers: random.pick([0, 0.02, 0.05]),
  };
  return {
    ...drawn,
    sites,
    keys: Array.from({ length: random.between(2, 6) }, (_, index) => `${siteOf(index)}/k${index}`),
    clients: random.between(1, 3),
    stormMs,
    isHectic,
    weather: { ...weather, detectorChanges: 0, loss: weather.loss / 3, ...(isHectic && hectic) },
    habits: {
      ...habits,
      maxRestMs: isHectic ? undefined : stormMs / 4,
      leaseMs: random.pick([stormMs / 4, 6_000]),
    },
  };
}

export function drawDetector(
  random: Random,
  kind: DetectorKind,
  sites: readonly SiteName[],
): DetectorSettings {
  const victim = random.pick(["lowest-priority", "youngest", "fewest-locks", "lowest-cost"]);
  // In a quarter of the runs, nothing hides a fault of the paper's steps.
  const lookAhead = victim !== "lowest-cost";
  if (kind === "priority-labels") return { kind, lookAhead };
  if (kind === "labels") return { kind, victim, lookAhead };
  if (kind === "blocking-pairs") return { kind, victim };
  if (kind !== "hierarchical") return { kind };
  const reporting: Reporting = random.pick([
    { mode: "continuous" },
    { mode: "periodic", everyMs: random.between(5, 100) },
    { mode: "threshold", afterMs: random.between(5, 100) },
  ]);
  return { kind, victim, reporting, tree: drawTree(random, sites) };
}

/** Any shape, coordinators with a single child included. */
export function drawTree(random: Random, sites: readonly SiteName[], levels = 5): Tree {
  const rest = random.shuffled(sites);
  const children: TreeNode[] = [];
  while (rest.length > 0) {
    const group = rest.splice(0, random.between(1, Math.ceil(sites.length * 0.7)));
    const isFlat = levels === 1 || (group.length === 1 && random.chance(0.8));
    children.push(...(isFlat ? group : [drawTree(random, group, levels - 1)]));
  }
  return children;
}
