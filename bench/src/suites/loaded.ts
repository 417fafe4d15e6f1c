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
/** Transactions a second that join a ring, whatever its size. */
const MEMBERS_PER_SECOND = 80;
/** How long each member adds to the time between the start of a ring and its scheduled closing. */
const LEAD_MS = 30;

interface Subject {
  readonly system: System;
  readonly background: readonly Caller[];
  readonly crews: Pool<Caller[]>;
}

export const loaded: Suite = {
  name: "loaded",
  title: "Breaking a deadlock under load",
  async *run(context) {
    const cluster = await context.cluster();
    const peers = await context.peers(POSTGRES_TUNED, POSTGRES);
    const rows: Row[] = [];
    for (const shape of context.quick || context.profiling ? [PAIR] : [PAIR, OCTET]) {
      const systems: System[] = await inTurn(context.variants, (variant) =>
        unknot(context, cluster, { sites: shape.sites, variant, geography: NEIGHBOURS }),
      );
      const subjects = await inTurn(shape === PAIR ? [...systems, ...peers] : systems, async (system) => ({
        system,
        background: await system.callers(CALLERS),
        // Enough for rings that each last a second and a half.
        crews: new Pool(
          await inTurn(range((1.5 * MEMBERS_PER_SECOND) / shape.cycle), () => system.callers(shape.cycle)),
        ),
      }));
      // Free locks never reach a detector, so all detectors share the default one's peak.
      const ours = await peakOf(context, subjects[0] as Subject);
      const rated = await inTurn(subjects, async (subject) => ({
        ...subject,
        rate: (peers.includes(subject.system) ? await peakOf(context, subject) : ours) / 2,
      }));
      const measured = await interleave(rated, context.rounds(shape === PAIR ? 3 : 1), (subject) => {
        const isTarget = shape === PAIR && subject.system.name === DEFAULT_VARIANT.name;
        const forMs = context.ms(isTarget ? 4_500 : shape === PAIR ? 900 : 1_500);
        return probe(subject, shape, subject.rate, forMs);
      });
      for (const [{ system, rate }, rounds] of measured) {
        rows.push({ ring: describeShape(shape), system: system.name, rate, ...latencies(rounds) });
      }
    }
    yield {
      id: "loaded",
      title: "At half of peak load",
      note: "Each system also takes and releases free locks, at half of its own peak rate. Load and rings follow a fixed schedule, and a ring is timed from when its closing request was due.",
      columns: [RING, SYSTEM, { key: "rate", label: "load", unit: "/s" }, ...LATENCY_COLUMNS],
      rows,
      charts: [{ kind: "dots", label: "system", value: "p50", split: "ring" }],
    };
  },
};

async function peakOf(context: Context, { background }: Subject): Promise<number> {
  const [, ...warm] = await inTurn(range(4), () => lockRate(background, context.ms(350)));
  return median(warm);
}

async function probe(subject: Subject, shape: Shape, rate: number, forMs: number): Promise<number[]> {
  const { system, background, crews } = subject;
  const leadMs = LEAD_MS * shape.cycle;
  const warmUpMs = Math.min(forMs * WARM_UP, 200);
  const measureFrom = performance.now() + warmUpMs;
  const samples: number[] = [];
  const callers = new Pool(background);
  await Promise.all([
    atFixedRate(rate, warmUpMs + forMs + leadMs, (_, index) =>
      callers.lend((caller) => caller.lockAndRelease(`load-${index}`)),
    ),
    atFixedRate(MEMBERS_PER_SECOND / shape.cycle, warmUpMs + forMs, async (dueAt) => {
      const beforeClosing = (): Promise<number> => sleepUntil(dueAt + leadMs).then(() => dueAt + leadMs);
      const ms = await crews.lend((crew) => breakRing(system, crew, shape, { beforeClosing }));
      if (dueAt >= measureFrom) samples.push(ms);
    }),
  ]);
  return samples;
}
