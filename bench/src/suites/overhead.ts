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

/** About how long one takes, to turn a time into a count. */
const TRANSACTION_MS = 40;

type Measure = (forMs: number, round: number) => Promise<number>;

const WORKLOADS: Record<string, (system: System) => Promise<Measure>> = {
  async [NO_WAITS](system) {
    const callers = await system.callers(64);
    return (forMs) => lockRate(callers, forMs);
  },
  async [WAITS](system) {
    const transactions = await Transactions.on(system, BASE_WORKLOAD, IN_ORDER);
    // The same transactions for every detector, so that luck with conflicts cancels too.
    return async (forMs, round) => {
      await transactions.repeat(1, round);
      return (await transactions.repeat(Math.ceil(forMs / TRANSACTION_MS), round)).commitsPerSecond;
    };
  },
};

export const overhead: Suite = {
  name: "overhead",
  title: "What detection costs when there is no deadlock",
  async *run(context) {
    const cluster = await context.cluster();
    const rows: Row[] = [];
    const compare = async (workload: string, variants: readonly Variant[], rounds: number): Promise<void> => {
      const subjects = await inTurn(variants, async (variant) => {
        const system = await unknot(context, cluster, { sites: BASE_WORKLOAD.sites, variant });
        const measure = await (WORKLOADS[workload] as (system: System) => Promise<Measure>)(system);
        await measure(context.ms(rounds > 10 ? 500 : 100), 0);
        return { variant, measure };
      });
      const sliceMs = context.ms(workload === WAITS ? 240 : 150);
      const measured = await interleave(subjects, rounds, ({ measure }, round) => measure(sliceMs, round));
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
    };
    // `none` stands in the middle, so that each is measured right beside it.
    await compare(NO_WAITS, [DEFAULT_VARIANT, NONE, CONTROL], context.rounds(24));
    await compare(WAITS, [DEFAULT_VARIANT, NONE, CONTROL], context.rounds(24));
    const others = context.variants.filter((variant) => variant !== DEFAULT_VARIANT);
    if (!context.quick && others.length > 0)
      await compare(WAITS, others.toSpliced(others.length / 2, 0, NONE), 4);

    yield {
      id: "overhead",
      title: "Throughput beside the detector “none”",
      note: "The median of the ratios of short rounds run back to back, on four sites. With no waits, 64 callers lock their own keys. With waits, 16 callers lock 4 of 512 keys in key order, so detectors work but find nothing. “none, again” shows the noise.",
      columns: [
        { key: "workload", label: "workload" },
        DETECTOR,
        { key: "rate", label: "commits", unit: "/s" },
        { key: "share", label: "of none", unit: "%" },
        { key: "low", label: "lower quartile", unit: "%" },
        { key: "high", label: "upper quartile", unit: "%" },
        { key: "rounds", label: "rounds" },
      ],
      rows,
      charts: [{ kind: "bars", label: "system", value: "share", split: "workload" }],
    };
  },
};
