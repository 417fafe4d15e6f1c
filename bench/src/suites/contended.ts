import { inTurn, interleave } from "../measure/rounds.ts";
import {
  AT_PRIMARY,
  asTheyCome,
  IN_ORDER,
  RELEASE_AND_RETRY,
  type Strategy,
  TREE,
} from "../measure/strategies.ts";
import { OUTCOME_COLUMNS, summarise, Transactions } from "../measure/transactions.ts";
import { BASE_WORKLOAD, type Workload } from "../measure/workload.ts";
import type { Suite } from "../suite.ts";
import { NONE, type Variant, WAIT_DIE } from "../systems/detectors.ts";
import { ETCD } from "../systems/etcd.ts";
import { POSTGRES, POSTGRES_TUNED } from "../systems/postgres.ts";
import { REDLOCK } from "../systems/redis.ts";
import { unknot } from "../systems/unknot.ts";
import { SYSTEM } from "./columns.ts";
import { TIMEOUTS } from "./deadlock.ts";

export const CONTENDED: Workload = { ...BASE_WORKLOAD, items: 64, runs: 3, locality: 0.25, workMs: 1 };
const TIMEOUT_MS = 1_000;

export const contended: Suite = {
  name: "contended",
  title: "A workload that deadlocks",
  async *run(context) {
    const cluster = await context.cluster();
    const ours = async (variant: Variant, name = variant.name, strategy?: Strategy): Promise<Transactions> =>
      Transactions.on(
        await unknot(context, cluster, { name, sites: CONTENDED.sites, variant }),
        CONTENDED,
        strategy,
      );
    const alternatives = async (): Promise<Transactions[]> => [
      await ours(NONE, TIMEOUTS, asTheyCome(TIMEOUT_MS)),
      await ours(WAIT_DIE),
      await ours(NONE, "fixed order", IN_ORDER),
      await ours(NONE, "fixed order at a primary site", AT_PRIMARY),
      await ours(NONE, "release all and retry", RELEASE_AND_RETRY),
      await ours(NONE, "tree protocol", TREE),
      ...(await inTurn(await context.peers(POSTGRES_TUNED, POSTGRES, REDLOCK, ETCD), (peer) =>
        Transactions.on(peer, CONTENDED, asTheyCome(TIMEOUT_MS)),
      )),
    ];
    const subjects = [
      ...(await inTurn(context.variants, ours)),
      ...(context.profiling ? [] : await alternatives()),
    ];
    await subjects[0]?.closedLoop(context.ms(4_000), 0);

    const stalling = [TIMEOUTS, POSTGRES.name, REDLOCK.name, ETCD.name];
    const measured = await interleave(subjects, context.rounds(3), (subject, round) => {
      // What stalls for a second at a time is misjudged by any window of less than two.
      const stalls = stalling.includes(subject.system.name);
      return subject.closedLoop(
        stalls ? Math.max(context.ms(2_000), 2 * TIMEOUT_MS) : Math.max(context.ms(700), 300),
        round,
      );
    });
    yield {
      id: "contended",
      title: "Detection and its alternatives",
      note: `${CONTENDED.callers} callers each lock ${CONTENDED.runs} of ${CONTENDED.items} keys on ${CONTENDED.sites} sites, in random order, work for ${CONTENDED.workMs} ms under each, and retry until they commit. Fixed order, release-and-retry and the tree protocol must know their keys beforehand. Redlock and etcd give up after a second.`,
      columns: [SYSTEM, ...OUTCOME_COLUMNS],
      rows: measured.map(([{ system }, rounds]) => ({ system: system.name, ...summarise(rounds) })),
      charts: [{ kind: "bars", label: "system", value: "rate" }],
    };
  },
};
