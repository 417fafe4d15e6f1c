import type { Cluster } from "@unknot/cli";
import { inTurn, interleave } from "../measure/rounds.ts";
import { OUTCOME_COLUMNS, summarise, Transactions } from "../measure/transactions.ts";
import { BASE_WORKLOAD, type Workload } from "../measure/workload.ts";
import type { Row } from "../results.ts";
import type { Suite } from "../suite.ts";
import type { System } from "../systems/system.ts";
import { slowCluster, unknot } from "../systems/unknot.ts";
import { DETECTOR } from "./columns.ts";

interface Point extends Partial<Workload> {
  /** Transactions arrive at this share of the default detector's peak, rather than back to back. */
  readonly ofPeak?: number;
  readonly delayMs?: number;
}

interface Sweep {
  readonly id: string;
  readonly title: string;
  readonly label: string;
  readonly values: readonly number[];
  readonly note?: string;
  point(value: number): Point;
}

/** The system parameters of section 5 of Ahuja's survey, one at a time. */
const SWEEPS: readonly Sweep[] = [
  {
    id: "contention",
    title: "Contention",
    label: "keys",
    values: [64, 512, 4_096],
    note: "Unless a sweep varies it: 16 callers, 4 sites, 512 keys, 4 exclusive locks in random order, half of them on the transaction's own site. Each point is one short run of the same transactions, so read the trend and not the digits.",
    point: (items) => ({ items }),
  },
  {
    id: "locality",
    title: "Locality",
    label: "% of locks on the own site",
    values: [0, 50, 100],
    point: (percent) => ({ locality: percent / 100 }),
  },
  {
    id: "arrival",
    title: "Arrival rate",
    label: "% of peak rate",
    values: [25, 50, 75],
    note: "Arrivals follow a fixed schedule, and response time counts from when each was due.",
    point: (percent) => ({ ofPeak: percent / 100 }),
  },
  {
    id: "granularity",
    title: "Granularity",
    label: "items under one lock",
    values: [1, 4, 64],
    note: "A transaction touches two runs of 4 neighbouring items, out of 2,048.",
    point: (granule) => ({ granule, items: 2_048, runs: 2, runLength: 4 }),
  },
  {
    id: "reads",
    title: "Share of reads",
    label: "% of locks shared",
    values: [0, 50, 90],
    note: "On 64 keys, where the mode matters.",
    point: (percent) => ({ items: 64, reads: percent / 100 }),
  },
  {
    id: "sites",
    title: "Number of sites",
    label: "sites",
    values: [1, 4, 16],
    point: (sites) => ({ sites }),
  },
  {
    id: "delay",
    title: "Network delay",
    label: "ms each way between sites",
    values: [1, 10, 30],
    note: "A wrapper delays the calls among sites and coordinators. Clients stay beside their homes, and are only 4, so that the processor is not the limit.",
    point: (delayMs) => ({ delayMs, callers: 4 }),
  },
];

export const sweeps: Suite = {
  name: "sweeps",
  title: "Throughput over the workload's parameters",
  async *run(context) {
    const cluster = await context.cluster();
    let slow: Cluster | undefined;
    const variants = context.quick ? context.variants.slice(0, 1) : context.variants;
    const namespaces = new Map<string, System[]>();
    const measured = new Map<string, Row[]>();

    const systemsFor = async (sites: number, delayMs: number | undefined): Promise<System[]> => {
      if (delayMs !== undefined) slow ??= await slowCluster(context);
      const host = delayMs === undefined ? cluster : (slow as Cluster);
      const key = `${sites} ${delayMs}`;
      const systems =
        namespaces.get(key) ??
        (await inTurn(variants, (variant) => unknot(context, host, { sites, variant, delayMs })));
      namespaces.set(key, systems);
      return systems;
    };
    const [first] = (await systemsFor(BASE_WORKLOAD.sites, undefined)) as [System];
    const base = await Transactions.on(first, BASE_WORKLOAD);
    await base.closedLoop(context.ms(1_000), 0);
    const peak = (await base.batch(context.ms(700), 0)).commitsPerSecond;

    const measure = async ({ ofPeak, delayMs, ...change }: Point): Promise<Row[]> => {
      const workload = { ...BASE_WORKLOAD, ...change };
      const key = JSON.stringify([workload, ofPeak, delayMs]);
      const known = measured.get(key);
      if (known) return known;
      const systems = await systemsFor(workload.sites, delayMs);
      const subjects = await inTurn(systems, (system) => Transactions.on(system, workload));
      const forMs = context.ms(delayMs ? 300 : 450);
      // Or else the first detector would pay for compiling what this point is the first to use.
      await subjects[0]?.batch(forMs / 3, 2);
      const outcomes = await interleave(subjects, 1, async (subject) => {
        if (!ofPeak) return subject.batch(forMs, 0);
        await subject.repeat(1, 1);
        return subject.openLoop(peak * ofPeak, Math.max(forMs, 250), 0);
      });
      const rows = outcomes.map(([{ system }, rounds]) => ({ system: system.name, ...summarise(rounds) }));
      measured.set(key, rows);
      return rows;
    };

    for (const { id, title, label, values, note = "", point } of SWEEPS) {
      const rows = await inTurn(context.quick ? values.slice(0, 2) : values, async (value) =>
        (await measure(point(value))).map((row) => ({ value, ...row })),
      );
      yield {
        id: `sweep-${id}`,
        title,
        note,
        columns: [{ key: "value", label }, DETECTOR, ...OUTCOME_COLUMNS],
        rows: rows.flat(),
        charts: ["rate", "p50"].map((value) => ({ kind: "lines", label: "system", along: "value", value })),
      };
    }
  },
};
