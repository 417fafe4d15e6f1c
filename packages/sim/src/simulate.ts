import type { DetectorKind } from "@unknot/core";
import { Checker } from "./checker/checker.ts";
import { Violation } from "./checker/violation.ts";
import { type Phase, SimClient, type World } from "./client.ts";
import { SimCluster } from "./cluster.ts";
import type { Commit } from "./node.ts";
import { drawPlan, type Plan } from "./plan.ts";
import { Random } from "./random.ts";
import { Storm } from "./storm.ts";

/** Below the first refresh, so in calm weather events alone must do the work. */
const CALM_CYCLE_MS = 480;
/** Long enough for a clock that fell, stale soft state and the slowest back-off, one after another. */
const HEALED_CYCLE_MS = 45_000;
const FINISH_MS = 600_000;
/** A late copy of a `begin` can start a transaction that only its lease will end. */
const REST_MS = 3 * 3_600_000;

export interface Outcome {
  readonly plan: Plan;
  readonly steps: number;
  readonly cycles: number;
  readonly victims: number;
  readonly messages: Readonly<Record<string, number>>;
}

/**
 * Runs one seed: a storm, then a healed network that must break every cycle unaided, then the clients
 * finish, and the cluster must come to rest. Throws a `Violation` at the first guarantee that fails.
 */
export function simulate(
  seed: number,
  kind: DetectorKind,
  trace?: (commit: Commit, at: number) => void,
): Outcome {
  const random = new Random(seed);
  const plan = drawPlan(random, kind);
  const cluster = new SimCluster({ ...plan, serialises: seed % 4 === 0 });
  const { agenda } = cluster;
  let steps = 0;
  cluster.observers.push((commit) => {
    steps++;
    trace?.(commit, agenda.now);
  });
  const checker = new Checker(cluster);
  const storm = new Storm(cluster, plan, random);

  const frozen: (() => void)[] = [];
  const world: World & { phase: Phase } = {
    cluster,
    plan,
    random,
    phase: "running",
    delays: () => storm.delays(),
    whenThawed: (action) => frozen.push(action),
  };
  const clients = Array.from({ length: plan.clients }, (_, index) => new SimClient(world, index));

  let healedAt = plan.isCalm ? 0 : Number.POSITIVE_INFINITY;
  const checkCycles = (): void => {
    for (const [request, since] of checker.knots.standing) {
      const ageMs = agenda.now - Math.max(since, healedAt);
      if (ageMs <= (plan.isCalm ? CALM_CYCLE_MS : HEALED_CYCLE_MS)) continue;
      throw new Violation("cycle-broken", `${request} has lain on a cycle for ${ageMs} ms`);
    }
  };
  const runUntil = (isDone: () => boolean, limitMs: number): boolean =>
    agenda.runUntil(() => {
      checkCycles();
      return isDone();
    }, limitMs);

  runUntil(() => false, plan.stormMs);
  storm.heal();
  healedAt = Math.min(healedAt, agenda.now);
  world.phase = "frozen";
  runUntil(() => false, 30 * plan.weather.maxDelayMs);
  runUntil(() => checker.knots.standing.size === 0, 2 * HEALED_CYCLE_MS);
  checkCycles();

  world.phase = "finishing";
  for (const thaw of frozen) thaw();
  if (!runUntil(() => clients.every((client) => client.isDone), FINISH_MS + REST_MS)) {
    throw new Violation("progress", `client ${clients.findIndex((client) => !client.isDone)} hangs`);
  }
  runUntil(() => agenda.isEmpty, REST_MS);
  checker.checkRest();
  return { plan, steps, cycles: checker.knots.count, victims: checker.victims, messages: cluster.messages };
}
