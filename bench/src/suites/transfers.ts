import { timeEach } from "../measure/load.ts";
import { inTurn, interleave } from "../measure/rounds.ts";
import { latencies, median, range, seeded } from "../measure/statistics.ts";
import { eventually } from "../measure/time.ts";
import type { Suite } from "../suite.ts";
import { POSTGRES } from "../systems/postgres.ts";
import type { Bank, Teller } from "../systems/system.ts";
import { UNKNOT, type Unknot, unknot } from "../systems/unknot.ts";
import { SYSTEM } from "./columns.ts";

const ACCOUNTS = 4_096;
const TELLERS = 64;

export const keyOfAccount = (account: number, sites: number): string => `s${account % sites}/${account}`;

export function bankOf({ client }: Unknot, sites: number): Bank {
  const keyOf = (account: number): string => keyOfAccount(account, sites);
  const teller: Teller = (from, to) =>
    client.transaction(async (tx) => {
      const fromBalance = (await tx.get<number>(keyOf(from), { forUpdate: true })) ?? 0;
      const toBalance = (await tx.get<number>(keyOf(to), { forUpdate: true })) ?? 0;
      await tx.put(keyOf(from), fromBalance - 1);
      await tx.put(keyOf(to), toBalance + 1);
    });
  const balanceOf = (account: number): Promise<number | undefined> =>
    client.transaction((tx) => tx.get<number>(keyOf(account)));
  return {
    tellers: Array(TELLERS).fill(teller),
    total: async () =>
      (await Promise.all(range(ACCOUNTS).map(balanceOf))).reduce<number>((sum, one = 0) => sum + one, 0),
  };
}

/** From the lower account to the higher, so that no system is measured on its deadlocks. */
function transfer(teller: Teller, random: () => number, accounts = ACCOUNTS): Promise<void> {
  const one = Math.floor(random() * accounts);
  const other = (one + 1 + Math.floor(random() * (accounts - 1))) % accounts;
  return teller(Math.min(one, other), Math.max(one, other));
}

export async function commitRate(
  { tellers }: Bank,
  forMs: number,
  seed: number,
  accounts = ACCOUNTS,
): Promise<number> {
  const random = seeded(seed);
  const start = performance.now();
  let commits = 0;
  const work = async (teller: Teller): Promise<void> => {
    do {
      await transfer(teller, random, accounts);
      commits++;
    } while (performance.now() - start < forMs);
  };
  await Promise.all(tellers.map(work));
  return (commits * 1_000) / (performance.now() - start);
}

export const transfers: Suite = {
  name: "transfers",
  title: "Transactions on values",
  async *run(context) {
    const cluster = await context.cluster();
    const ours = async (what: string, sites: number, hasArchive = false): Promise<[string, Bank]> => {
      const system = await unknot(context, cluster, { name: `${UNKNOT}, ${what}`, sites });
      if (hasArchive) {
        // Without the dumps that the policy would take, to make up for those that the transfers spoil.
        await system.admin.putArchivePolicy({ minDumps: 1 });
        await system.admin.startDump();
        await eventually(
          "the first dump",
          10,
          async () => (await system.admin.latestDump()).state === "done",
        );
      }
      return [system.name, bankOf(system, sites)];
    };
    const banks = [await ours("one site", 1)];
    if (!context.profiling) {
      banks.push(
        await ours("one site, archived", 1, true),
        await ours("four sites", 4),
        await ours("four sites, archived", 4, true),
      );
      for (const { name, bank } of await context.peers(POSTGRES)) {
        if (bank) banks.push([name, await bank(ACCOUNTS, TELLERS)]);
      }
    }

    await inTurn(banks, ([, bank]) => commitRate(bank, context.ms(3_000), 0));
    const measured = await interleave(banks, context.rounds(5), async ([, bank], round) => {
      const random = seeded(round);
      const rate = await commitRate(bank, context.ms(700), round + 1);
      return {
        rate,
        times: await timeEach(context.ms(200), () => transfer(bank.tellers[0] as Teller, random)),
      };
    });
    for (const [name, bank] of context.quick ? banks.slice(0, 1) : banks) {
      const total = await bank.total();
      if (total !== 0) throw new Error(`the accounts of ${name} add up to ${total}, and not to 0`);
    }

    yield {
      id: "transfers",
      title: "Transfers",
      note: `Each reads two of ${ACCOUNTS} accounts for update, writes both and commits, one call at a time. Every commit is on disk before it is announced. On four sites, three in four transfers span two. The rate is of ${TELLERS} callers, and the time of one alone.`,
      columns: [
        SYSTEM,
        { key: "rate", label: "commits", unit: "/s" },
        { key: "p50", label: "p50, alone", unit: "ms" },
      ],
      rows: measured.map(([[system], rounds]) => ({
        system,
        rate: median(rounds.map(({ rate }) => rate)),
        p50: latencies(rounds.map(({ times }) => times)).p50,
      })),
      charts: [{ kind: "bars", label: "system", value: "rate" }],
    };
  },
};
