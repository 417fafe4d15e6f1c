import { BOUNDS, type DetectorKind } from "@unknot/core";
import { Violation } from "./checker/violation.ts";
import { SimCluster } from "./cluster.ts";
import type { Commit } from "./node.ts";
import { drawPlan, type Plan } from "./plan.ts";
import { Random } from "./random.ts";
import type { World } from "./script.ts";
import { Storm } from "./storm.ts";

/** Longer than any run, so that a lease never does a detector's work for it. */
export const LONG_LEASE_MS = 3_600_000;
/** A late copy of a `begin` can start a transaction that only its lease will end. */
export const REST_MS = 3 * LONG_LEASE_MS;
/** Messages that chase each other round a site would keep the clock from ever moving on. */
const MOST_STEPS_AT_ONCE = 10_000;

/** One timer, release or piece of detection at a time, and nothing told whole, as only a heavy load would have it. */
const TIGHT = {
  ...BOUNDS,
  stepWork: 1,
  releases: 1,
  few: 0,
  forksAtOnce: 1,
  widenAfterMs: 2,
  oldVersionBytes: 1_000,
};

export interface Trace {
  (commit: Commit, at: number): void;
  /** Hears of what happens outside the core's steps. */
  tell?(at: number, who: string, event: string, fields?: object): void;
}

export interface Outcome {
  readonly steps: number;
  /** What the run put to the test, such as its cycles and victims. */
  readonly [event: string]: number;
}

export interface StormyWorld extends World {
  readonly storm: Storm;
  steps: number;
}

/** The cluster, the faults and the clients' habits that a seed stands for. */
export function createWorld(
  seed: number,
  kind: DetectorKind,
  trace?: Trace,
  adapt?: (plan: Plan, random: Random) => Plan,
): StormyWorld {
  const random = new Random(seed);
  const drawn = drawPlan(random, kind);
  const plan = adapt?.(drawn, random) ?? drawn;
  // JSON is most of a run's cost, and what it could break shows in any run.
  const cluster = new SimCluster({
    ...plan,
    serialises: seed % 4 === 0,
    bounds: seed % 3 === 0 ? TIGHT : undefined,
  });
  const storm = new Storm(cluster, plan, random);
  const delays = (): number[] => storm.delays();
  const world: StormyWorld = { cluster, plan, random, storm, delays, phase: "running", onThaw: [], steps: 0 };
  let instant = { at: 0, steps: 0 };
  cluster.observers.push((commit) => {
    world.steps++;
    if (cluster.agenda.now !== instant.at) instant = { at: cluster.agenda.now, steps: 0 };
    if (++instant.steps > MOST_STEPS_AT_ONCE)
      throw new Violation("quiet", `the sites never rest at ${instant.at} ms`);
    trace?.(commit, cluster.agenda.now);
  });
  return world;
}

/** Guarantee 6, once every client has finished and every lease and back-off has run out. */
export function checkRest(cluster: SimCluster): void {
  for (const { name, deadline, site, disk } of cluster.nodes.values()) {
    const busy = Object.entries(site.gauges()).find(([, value]) => value > 0);
    if (deadline !== undefined || busy)
      throw new Violation("rest", `${name} has ${busy?.[0] ?? "a deadline"}`);
    for (const json of disk.values()) {
      const isBounded = ["counter", "mark", "deadlock", "standing", "era"].includes(JSON.parse(json).type);
      if (!isBounded) throw new Violation("rest", `${name} still has the row ${json}`);
    }
  }
}
