import { atFixedRate, lockRate, Pool, WARM_UP } from "../measure/load.ts";
import { breakRing, describeShape, type Shape } from "../measure/ring.ts";
import { inTurn, interleave } from "../measure/rounds.ts";
import { latencies, median, range } from "../measure/statistics.ts";
import { sleepUntil } from "../measure/time.ts";
import type { Row } from "../results.ts";
import type { Context, Suite } from "../suite.ts";
import { DEFAULT_VARIANT, NEIGHBOURS } from "../systems/detectors.ts";
import { POSTGRES, POSTGRES_TUNED } from "../systems/postgres.ts";
import type { Caller, System } from "../systems/system.ts";
import { unknot } from "../systems/unknot.ts";
import { LATENCY_COLUMNS, RING, SYSTEM } from "./columns.ts";
import { OCTET, PAIR } from "./deadlock.ts";

const CALLERS = 64;
/** Few, because a ring costs as much as a hundred free locks, and would be the load rather than its probe. */
const ringsPerSecond = ({ cycle }: Shape): number => (cycle === 2 ? 10 : 4);
/** A default PostgreSQL spends its second asleep, so more rings add nothing but samples. */
const SLEEPERS_PER_SECOND = 40;
/** How long each member adds to the time between the start of a ring and its scheduled closing. */
const LEAD_MS = 30;

interface Subject {
  readonly system: System;
  readonly background: readonly Caller[];
  readonly ringRate: number;
  readonly crews: Pool<Caller[]>;
}

/** Times from when each was due. Those of the load show whether the system kept up with it. */
type Samples = Record<"rings" | "load", number[]>;

export const loaded: Suite = {
  name: "loaded",
  title: "Breaking a deadlock under load",
  async *run(context) {
    const cluster = await context.cluster();
    const peers = await context.peers(POSTGRES_TUNED, POSTGRES);
    const rows: Row[] = [];
    for (const shape of context.quick || context.profiling ? [PAIR] : [PAIR, OCTET]) {
      const systems: System[] = await inTurn(
        context.quick ? [DEFAULT_VARIANT] : context.variants,
        (variant) => unknot(context, cluster, { sites: shape.sites, variant, geography: NEIGHBOURS }),
      );
      const subjects = await inTurn(shape === PAIR ? [...systems, ...peers] : systems, async (system) => {
        const ringRate = system.name === POSTGRES.name ? SLEEPERS_PER_SECOND : ringsPerSecond(shape);
        // Enough for rings that each last a second and a half.
        const crews = await inTurn(range(1.5 * ringRate), () => system.callers(shape.cycle));
        return { system, background: await system.callers(CALLERS), ringRate, crews: new Pool(crews) };
      });
      // Free locks never reach a detector, so all detectors share the default one's peak.
      const ours = await peakOf(context, subjects[0] as Subject);
      const rated = await inTurn(subjects, async (subject) => ({
        ...subject,
        rate: (peers.includes(subject.system) ? await peakOf(context, subject) : ours) / 2,
      }));
      const measured = await interleave(rated, context.rounds(shape === PAIR ? 3 : 1), (subject) => {
        const isTarget = shape === PAIR && subject.system.name === DEFAULT_VARIANT.name;
        const forMs = context.ms(isTarget ? 8_000 : shape === PAIR ? 900 : 2_000);
        return probe(subject, shape, subject.rate, forMs);
      });
      for (const [{ system, rate }, rounds] of measured) {
        const loadP99 = latencies(rounds.map(({ load }) => load)).p99;
        const rings = latencies(rounds.map((round) => round.rings));
        rows.push({ ring: describeShape(shape), system: system.name, ...rings, rate, loadP99 });
      }
    }
    yield {
      id: "loaded",
      title: "At half of peak load",
      note: "Each system also takes and releases free locks, at half of its own peak rate. The rings come on top of that. Both follow a fixed schedule, and a ring is timed from when its closing request was due. Load that is still queued half a second after a round is dropped, so a high p99 of its own is a lower bound.",
      columns: [
        RING,
        SYSTEM,
        ...LATENCY_COLUMNS,
        { key: "rate", label: "load", unit: "/s" },
        { key: "loadP99", label: "the load's own p99", unit: "ms" },
      ],
      rows,
      charts: [{ kind: "dots", label: "system", value: "p50", split: "ring" }],
    };
  },
};

async function peakOf(context: Context, { background }: Subject): Promise<number> {
  const [, ...warm] = await inTurn(range(4), () => lockRate(background, context.ms(350)));
  return median(warm);
}

async function probe(subject: Subject, shape: Shape, rate: number, forMs: number): Promise<Samples> {
  const { system, background, ringRate, crews } = subject;
  const leadMs = LEAD_MS * shape.cycle;
  const warmUpMs = Math.min(forMs * WARM_UP, 200);
  const measureFrom = performance.now() + warmUpMs;
  // A system that falls behind is not waited for. What is dropped counts as done then, which is already late.
  const giveUpAt = measureFrom + forMs + leadMs + 500;
  const samples: Samples = { rings: [], load: [] };
  const callers = new Pool(background);
  await Promise.all([
    atFixedRate(rate, warmUpMs + forMs + leadMs, async (dueAt, index) => {
      await callers.lend(async (caller) => {
        if (performance.now() < giveUpAt) await caller.lockAndRelease(`load-${index}`);
      });
      if (dueAt >= measureFrom) samples.load.push(performance.now() - dueAt);
    }),
    atFixedRate(ringRate, warmUpMs + forMs, async (dueAt) => {
      const beforeClosing = (): Promise<number> => sleepUntil(dueAt + leadMs).then(() => dueAt + leadMs);
      const ms = await crews.lend((crew) => breakRing(system, crew, shape, { beforeClosing }));
      if (dueAt >= measureFrom) samples.rings.push(ms);
    }),
  ]);
  return samples;
}
