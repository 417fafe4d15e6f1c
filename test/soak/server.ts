// The cluster of the soak, in a process that can be killed. It evicts the sites that its parent names.
import { startCluster } from "../../packages/cli/src/index.ts";
import { FAULTY_ENTRIES } from "../support/faults.ts";

const [dataDir, site = FAULTY_ENTRIES.site] = process.argv.slice(2);
const cluster = await startCluster({ dataDir, entries: { ...FAULTY_ENTRIES, site }, onLog: console.log });

// A site that does not fall quiet is tried for 30 s, so the answer waits only for half of them.
process.on("message", async (sites: [namespace: string, name: string][]) => {
  const half = Promise.withResolvers<void>();
  let evicted = 0;
  const evictions = sites.map(async ([namespace, name]) => {
    await cluster.evictSite(namespace, name);
    if (++evicted >= sites.length / 2) half.resolve();
  });
  await Promise.race([half.promise, Promise.allSettled(evictions)]);
  process.send?.(evicted);
});
process.on("disconnect", () => process.exit());
process.send?.(cluster.url);
