import { deepStrictEqual } from "node:assert";
import type { Cluster } from "@unknot/cli";
import { inTurn, interleave } from "../measure/rounds.ts";
import { accountKey, accountValue, seedDump } from "../measure/seeded-dump.ts";
import { median, range, sum } from "../measure/statistics.ts";
import { sleep, within } from "../measure/time.ts";
import { Inspector, inspectable } from "../profile/inspector.ts";
import type { Table } from "../results.ts";
import type { Context, Suite } from "../suite.ts";
import { siteNames } from "../systems/detectors.ts";
import { type Unknot, unknot } from "../systems/unknot.ts";

const SITES = 16;
const JOB_MS = 600_000;

/** Starts a job, and resolves to what asks for its state. */
type Start = () => Promise<() => Promise<{ readonly state: string; readonly problem?: string }>>;

const restoring =
  ({ admin }: Unknot, sites: readonly string[]): Start =>
  () =>
    admin.startRestore({ sites }).then(() => () => admin.latestRestore());

const dumping =
  ({ admin }: Unknot): Start =>
  () =>
    admin.startDump().then(() => () => admin.latestDump());

/** From the request until the job is seen to be done. */
async function timeJob(start: Start, meanwhile: () => Promise<unknown> = () => sleep(10)): Promise<number> {
  const startedAt = performance.now();
  const latest = await start();
  for (let job = await latest(); job.state !== "done"; job = await latest()) {
    if (job.state === "failed" || performance.now() > startedAt + JOB_MS) {
      throw new Error(`the job is ${job.state}: ${job.problem}`);
    }
    await within(JOB_MS, "a sample", meanwhile());
  }
  return performance.now() - startedAt;
}

async function filled(context: Context, cluster: Cluster, sites: number, keys: number): Promise<Unknot> {
  const system = await unknot(context, cluster, { sites });
  const { namespace } = await system.admin.settings();
  await inTurn(siteNames(sites), (site) => seedDump(cluster, namespace, site, keys));
  await timeJob(restoring(system, siteNames(sites)));
  return system;
}

async function expectValue({ client }: Unknot, key: string, value: unknown): Promise<void> {
  await using transaction = await client.begin();
  deepStrictEqual(await transaction.get(key), value);
}

async function selectiveAgainstFull(context: Context): Promise<Table> {
  const [keys, commits] = context.quick ? [200, 5] : [20_000, 200];
  const sites = siteNames(SITES);
  const system = await filled(context, await context.cluster(), SITES, keys);
  const commit = (site: string, index: number): Promise<void> =>
    system.client.transaction((transaction) => transaction.put(accountKey(site, index), -1));
  await Promise.all(sites.map((site) => inTurn(range(commits), (index) => commit(site, index))));

  const cases = [
    { restore: "selective", sites: sites.slice(0, 1) },
    { restore: "full", sites },
  ];
  const times = await interleave(cases, context.rounds(5), (one) => timeJob(restoring(system, one.sites)));
  await inTurn(sites, (site) => expectValue(system, accountKey(site, commits - 1), -1));
  const rows = await inTurn(times, async ([{ restore, sites }, rounds]) => {
    const { reload } = await system.admin.planRestore({ sites });
    const replayed = sum(reload.map((dump) => dump.commits));
    return { restore, sites: reload.length, keys: reload.length * keys, replayed, time: median(rounds) };
  });
  return {
    id: "selective-restore",
    title: `One site in error, of ${SITES} with local traffic`,
    note: "From the request until the sites serve again; the median of the rounds. Here all sites share one thread. In a deployment up to six load at once, so the gap is smaller.",
    columns: [
      { key: "restore", label: "restore" },
      { key: "sites", label: "sites reloaded" },
      { key: "keys", label: "keys" },
      { key: "replayed", label: "commits replayed" },
      { key: "time", label: "time", unit: "ms" },
      { key: "speed", label: "as fast as full", unit: "×" },
    ],
    rows: rows.map((row) => ({ ...row, speed: (rows.at(-1)?.time ?? Number.NaN) / row.time })),
    charts: [{ kind: "bars", label: "restore", value: "time" }],
  };
}

async function largeSite(context: Context): Promise<Table> {
  const rows = await inTurn(context.quick ? [1_000, 10_000] : [100_000, 1_000_000], async (keys) => {
    const cluster = await inspectable(() => context.cluster());
    const system = await filled(context, cluster, 1, keys);
    using inspector = await Inspector.connect(cluster.inspectorPort);
    const nudge = (): Promise<unknown> => system.admin.settings();
    const jobs = Object.entries({ dump: dumping(system), restore: restoring(system, siteNames(1)) });
    const measured = await inTurn(jobs, async ([job, start]) => {
      let [heap, live] = [0, 0];
      const time = await timeJob(start, async () => {
        const usage = await inspector.post<{ usedSize: number; backingStorageSize?: number }>(
          "Runtime.getHeapUsage",
        );
        heap = Math.max(heap, usage.usedSize + (usage.backingStorageSize ?? 0));
        await sleep(10);
      });
      // Collections would distort the time, so they get a run of their own.
      await timeJob(start, async () => {
        live = Math.max(live, await inspector.heapBytes(nudge));
      });
      const dump = (await system.admin.archive()).dumps.at(-1);
      deepStrictEqual(dump?.keys, keys);
      return {
        job,
        keys,
        size: dump.bytes,
        time,
        rate: (1_000 * keys) / time,
        live: live || null,
        heap: heap || null,
      };
    });
    await expectValue(system, accountKey("s0", keys - 1), accountValue(keys - 1));
    return measured;
  });
  return {
    id: "large-site",
    title: "Dump and restore of one site",
    note: "Memory is the highest of the samples taken while the job ran, in the isolate of the gateway, the site and the archive object. `live` is sampled after a collection; `with garbage` is sampled without one, and counts buffers too. SQLite's pages are in neither.",
    columns: [
      { key: "job", label: "job" },
      { key: "keys", label: "keys" },
      { key: "size", label: "dump", unit: "B" },
      { key: "time", label: "time", unit: "ms" },
      { key: "rate", label: "keys", unit: "/s" },
      { key: "live", label: "live", unit: "B" },
      { key: "heap", label: "with garbage", unit: "B" },
    ],
    rows: rows.flat(),
  };
}

export const recovery: Suite = {
  name: "recovery",
  title: "Dumps and restores",
  async *run(context) {
    yield await selectiveAgainstFull(context);
    yield await largeSite(context);
  },
};
