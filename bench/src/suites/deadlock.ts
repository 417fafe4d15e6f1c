import { breakRing, describeShape, type Shape } from "../measure/ring.ts";
import { inTurn, interleave } from "../measure/rounds.ts";
import { latencies } from "../measure/statistics.ts";
import type { Row } from "../results.ts";
import type { Suite } from "../suite.ts";
import { DEFAULT_VARIANT, NEIGHBOURS, NONE, REPORT_MS } from "../systems/detectors.ts";
import { POSTGRES, POSTGRES_TUNED } from "../systems/postgres.ts";
import type { System } from "../systems/system.ts";
import { unknot } from "../systems/unknot.ts";
import { LATENCY_COLUMNS, RING, SYSTEM } from "./columns.ts";

export const PAIR: Shape = { cycle: 2, sites: 2 };
export const OCTET: Shape = { cycle: 8, sites: 8 };
export const TIMEOUTS = "one-second timeouts";

const SHAPES: readonly Shape[] = [
  { cycle: 2, sites: 1 },
  PAIR,
  OCTET,
  { cycle: 16, sites: 16 },
  { cycle: 64, sites: 16 },
];

export const deadlock: Suite = {
  name: "deadlock",
  title: "Breaking a deadlock",
  async *run(context) {
    const cluster = await context.cluster();
    const peers = await context.peers(POSTGRES_TUNED, POSTGRES);
    const rows: Row[] = [];
    for (const shape of context.quick || context.profiling ? [PAIR, OCTET] : SHAPES) {
      const { sites } = shape;
      const isTarget = shape === PAIR || shape === OCTET;
      const systems: System[] = await inTurn(
        context.quick && shape === OCTET ? [DEFAULT_VARIANT] : context.variants,
        (variant) => unknot(context, cluster, { sites, variant, geography: NEIGHBOURS }),
      );
      if (isTarget) systems.push(...peers);
      if (shape === PAIR && !context.profiling)
        systems.push(await unknot(context, cluster, { name: TIMEOUTS, sites, variant: NONE }));

      const subjects = await inTurn(systems, async (system) => {
        const callers = await system.callers(shape.cycle);
        const options = system.name === TIMEOUTS ? { timeoutMs: 1_000 } : {};
        const isJudged = isTarget && [DEFAULT_VARIANT.name, POSTGRES_TUNED.name].includes(system.name);
        const forMs = context.ms(isJudged ? 2_000 : 350);
        const once = (): Promise<number> => breakRing(system, callers, shape, options);
        // What waits a second for a timer needs no warming, and one sample a round says it all.
        const isSlow = system.name === TIMEOUTS || system.name === POSTGRES.name;
        // The first shape warms the compilers, which would otherwise make it look slow. The longest warming is
        // for what the targets judge: a flush to a new database takes twice as long, until its log stops growing.
        if (!isSlow && isJudged) await sampleFor(context.ms(5_000), once);
        else if (!isSlow && shape.cycle === 2) await sampleFor(context.ms(400), once);
        return { system, once, forMs, isSlow };
      });
      const measured = await interleave(subjects, context.rounds(3), async ({ once, forMs, isSlow }) => {
        if (isSlow) return [await once()];
        await once();
        return sampleFor(forMs, once);
      });
      for (const [{ system }, rounds] of measured) {
        rows.push({ ring: describeShape(shape), system: system.name, ...latencies(rounds) });
      }
    }
    yield {
      id: "deadlock",
      title: "On an idle cluster",
      note: `From the request that closes the ring to the victim's error. PostgreSQL is always one server. The periodic and threshold hierarchies report after ${REPORT_MS} ms.`,
      columns: [RING, SYSTEM, ...LATENCY_COLUMNS],
      rows,
      charts: [{ kind: "dots", label: "system", value: "p50", split: "ring" }],
    };
  },
};

async function sampleFor(ms: number, once: () => Promise<number>): Promise<number[]> {
  const deadline = performance.now() + ms;
  const samples: number[] = [];
  do samples.push(await once());
  while (performance.now() < deadline);
  return samples;
}
