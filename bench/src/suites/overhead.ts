import { lockRate } from "../measure/load.ts";
import { inTurn, interleave } from "../measure/rounds.ts";
import { finite, median, pairedRatios, quantile } from "../measure/statistics.ts";
import { IN_ORDER } from "../measure/strategies.ts";
import { Transactions } from "../measure/transactions.ts";
import { BASE_WORKLOAD } from "../measure/workload.ts";
import type { Row } from "../results.ts";
import type { Suite } from "../suite.ts";
import { DEFAULT_VARIANT, NONE, type Variant } from "../systems/detectors.ts";
import type { System } from "../systems/system.ts";
import { unknot } from "../systems/unknot.ts";
import { DETECTOR } from "./columns.ts";

export const NO_WAITS = "no waits";
export const WAITS = "waits in key order";

/** Differs from `none` by chance alone, and so shows how far the other figures can be trusted. */
const CONTROL: Variant = { ...NONE, name: "none, again" };

type Measure = (forMs: number, round: number) => Promise<number>;

const WORKLOADS: { workload: string; sliceMs: number; prepare(system: System): Promise<Measure> }[] = [
  {
    workload: NO_WAITS,
    sliceMs: 150,
    async prepare(system) {
      const callers = await system.callers(64);
      return (forMs) => lockRate(callers, forMs);
    },
  },
  {
    workload: WAITS,
    sliceMs: 300,
    async prepare(system) {
      const transactions = await Transactions.on(system, BASE_WORKLOAD, IN_ORDER);
      return async (forMs, round) => (await transactions.batch(forMs, round)).commitsPerSecond;
    },
  },
];

export const overhead: Suite = {
  name: "overhead",
  title: "What detection costs when there is no deadlock",
  async *run(context) {
    const cluster = await context.cluster();
    const rows: Row[] = [];
    // So many, because one round differs from the next by more than the effect to be measured.
    const rounds = context.quick ? 4 : 96;
    for (const { workload, sliceMs, prepare } of WORKLOADS) {
      // `none` stands in the middle, so that each of the others is measured right beside it.
      const subjects = await inTurn([DEFAULT_VARIANT, NONE, CONTROL], async (variant) => {
        const system = await unknot(context, cluster, { sites: BASE_WORKLOAD.sites, variant });
        const measure = await prepare(system);
        await measure(context.ms(500), 0);
        return { variant, measure };
      });
      const measured = await interleave(subjects, rounds, ({ measure }, round) =>
        measure(context.ms(sliceMs), round),
      );
      const [, without = []] = measured.find(([{ variant }]) => variant === NONE) ?? [];
      for (const [{ variant }, rates] of measured.filter(([{ variant }]) => variant !== NONE)) {
        const shares = pairedRatios(rates, without).map((ratio) => 100 * ratio);
        rows.push({
          workload,
          system: variant.name,
          rate: median(rates),
          share: finite(median(shares)),
          low: finite(quantile(shares, 0.25)),
          high: finite(quantile(shares, 0.75)),
          rounds,
        });
      }
    }

    yield {
      id: "overhead",
      title: "Throughput beside the detector “none”",
      note: "The median of the ratios of short rounds run back to back, on four sites. With no waits, 64 callers lock their own keys. With waits, 16 callers lock 4 of 512 keys in key order, so detectors work but find nothing. “none, again” shows the noise.",
      columns: [
        { key: "workload", label: "workload" },
        DETECTOR,
        { key: "rate", label: "commits", unit: "/s" },
        { key: "share", label: "share of none's commits", unit: "%" },
        { key: "low", label: "lower quartile", unit: "%" },
        { key: "high", label: "upper quartile", unit: "%" },
        { key: "rounds", label: "rounds" },
      ],
      rows,
      charts: [{ kind: "bars", label: "system", value: "share", split: "workload" }],
    };
  },
};
