import type { Trace } from "@unknot/protocol";
import { breakRing, describeShape, type Shape } from "../measure/ring.ts";
import { inTurn } from "../measure/rounds.ts";
import { mean, range } from "../measure/statistics.ts";
import { eventually, sleep } from "../measure/time.ts";
import { splitMessages, type Traffic, trafficOf } from "../measure/traffic.ts";
import { Transactions } from "../measure/transactions.ts";
import { BASE_WORKLOAD } from "../measure/workload.ts";
import type { Column, Row } from "../results.ts";
import type { Suite } from "../suite.ts";
import { NEIGHBOURS, transmitBound, WAIT_DIE } from "../systems/detectors.ts";
import { type Unknot, unknot } from "../systems/unknot.ts";
import { DETECTOR, KINDS, MESSAGE_COLUMNS, RING, TRANSMIT_COLUMNS } from "./columns.ts";
import { OCTET, PAIR } from "./deadlock.ts";

const COLUMNS: readonly Column[] = [
  DETECTOR,
  ...MESSAGE_COLUMNS,
  { key: "fetches", label: "fetch calls" },
  { key: "bytes", label: "bytes", unit: "B" },
];

const rowOf = ({ messages, fetches, bytes }: Traffic): Row => ({
  ...splitMessages(messages),
  fetches,
  bytes,
});

export const messages: Suite = {
  name: "messages",
  title: "Messages, counted at the transport",
  async *run(context) {
    const cluster = await context.cluster();
    const rings = context.rounds(4);
    const perDeadlock: Row[] = [];
    for (const shape of context.quick ? [PAIR] : [PAIR, OCTET]) {
      for (const variant of context.variants) {
        const system = await unknot(context, cluster, { sites: shape.sites, variant, geography: NEIGHBOURS });
        const bound = transmitBound(variant, shape.cycle);
        let steps: number[] = [];
        const traffic = await trafficOf(system.admin, async () => {
          steps = await inTurn(range(rings), () => transmitsToBreak(system, shape, bound !== null));
          return rings;
        });
        const transmits = bound === null ? null : mean(steps);
        perDeadlock.push({
          ring: describeShape(shape),
          system: variant.name,
          ...rowOf(traffic),
          transmits,
          bound,
        });
      }
    }
    yield {
      id: "messages-deadlock",
      title: "For each deadlock",
      note: "All that crosses between objects from the ring's first lock to its last release. Transmit steps are all those from the closing request to Detect; Mitchell and Merritt bound the consecutive ones. Menascé and Muntz give no bound.",
      columns: [RING, ...COLUMNS, ...TRANSMIT_COLUMNS, KINDS],
      rows: perDeadlock,
      charts: [{ kind: "bars", label: "system", value: "detection", split: "ring" }],
    };

    yield {
      id: "messages-transaction",
      title: "For each transaction",
      note: "16 callers lock 4 of 512 keys in random order, half of them on another of 4 sites. Retries are included.",
      columns: [...COLUMNS, KINDS],
      rows: await inTurn([...context.variants, WAIT_DIE], async (variant) => {
        const system = await unknot(context, cluster, { sites: BASE_WORKLOAD.sites, variant });
        const transactions = await Transactions.on(system, BASE_WORKLOAD);
        const traffic = await trafficOf(
          system.admin,
          async () => (await transactions.repeat(context.quick ? 3 : 15, 0)).commits,
        );
        return { system: variant.name, ...rowOf(traffic) };
      }),
      charts: [{ kind: "bars", label: "system", value: "detection" }],
    };
  },
};

async function transmitsToBreak(system: Unknot, shape: Shape, hasLabels: boolean): Promise<number> {
  const trace = async (): Promise<Trace["steps"]> => (hasLabels ? system.admin.trace() : []);
  const transmits = (steps: Trace["steps"]): Set<string> =>
    new Set(steps.filter(({ type }) => type === "transmit").map((step) => JSON.stringify(step)));
  let before = new Set<string>();
  await breakRing(system, await system.callers(shape.cycle), shape, {
    async beforeClosing() {
      await eventually("the labels to come to rest", 0, async () => {
        const earlier = transmits(await trace());
        await sleep(2 * shape.cycle);
        before = transmits(await trace());
        return before.isSubsetOf(earlier);
      });
      return performance.now();
    },
  });
  const steps = await trace();
  return transmits(
    steps.slice(
      0,
      steps.findLastIndex(({ type }) => type === "detect"),
    ),
  ).difference(before).size;
}
