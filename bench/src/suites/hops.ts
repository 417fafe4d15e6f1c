import type { Transaction } from "@unknot/client";
import { inTurn, interleave } from "../measure/rounds.ts";
import { median, range } from "../measure/statistics.ts";
import { IN_ORDER } from "../measure/strategies.ts";
import { Transactions } from "../measure/transactions.ts";
import type { Suite } from "../suite.ts";
import { POSTGRES_TUNED } from "../systems/postgres.ts";
import type { Caller, System } from "../systems/system.ts";
import { UNKNOT, type Unknot, unknot } from "../systems/unknot.ts";
import { SYSTEM } from "./columns.ts";
import { CONTENDED } from "./contended.ts";

/** A transaction of its own at each key's site. No site hears of another, so there is no hop left to save. */
function withoutHomes(system: Unknot): System {
  const caller: Caller = {
    lockAndRelease: (key) => system.client.withLock(key, () => undefined),
    async transact(work) {
      const bySite = new Map<string, Transaction>();
      const at = async (key: string): Promise<Transaction> => {
        const site = key.slice(0, key.indexOf("/"));
        if (!bySite.has(site)) bySite.set(site, await system.client.begin());
        return bySite.get(site) as Transaction;
      };
      try {
        await work({
          lock: async (key, request) => (await at(key)).lock(key, request),
          release: async (key) => (await at(key)).release(key),
        });
      } finally {
        await Promise.all(Array.from(bySite.values(), (transaction) => transaction.end()));
      }
    },
  };
  return { ...system, callers: async (count) => range(count).map(() => caller) };
}

export const hops: Suite = {
  name: "hops",
  title: "What the hops between sites cost",
  async *run(context) {
    const cluster = await context.cluster();
    const ours = (what: string, sites: number): Promise<Unknot> =>
      unknot(context, cluster, { name: `${UNKNOT}, ${what}`, sites });
    const subjects = [
      await Transactions.on(await ours("four sites", CONTENDED.sites), CONTENDED, IN_ORDER),
      await Transactions.on(
        withoutHomes(await ours("four sites, each asked directly", CONTENDED.sites)),
        CONTENDED,
        IN_ORDER,
      ),
      await Transactions.on(await ours("one site", 1), CONTENDED, { ...IN_ORDER, begin: () => ({}) }),
      ...(await inTurn(await context.peers(POSTGRES_TUNED), (peer) =>
        Transactions.on(peer, CONTENDED, IN_ORDER),
      )),
    ];
    await inTurn(subjects, (subject) => subject.closedLoop(context.ms(2_500), 0));
    const measured = await interleave(subjects, context.rounds(7), (subject, round) =>
      subject.closedLoop(Math.max(context.ms(600), 300), round),
    );
    yield {
      id: "hops",
      title: "With and without hops",
      note: "The workload that deadlocks, but in key order. Asked directly, the sites exchange no message, and could find no deadlock.",
      columns: [SYSTEM, { key: "rate", label: "commits", unit: "/s" }],
      rows: measured.map(([{ system }, rounds]) => ({
        system: system.name,
        rate: median(rounds.map(({ commitsPerSecond }) => commitsPerSecond)),
      })),
      charts: [{ kind: "bars", label: "system", value: "rate" }],
    };
  },
};
