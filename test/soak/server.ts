// The cluster of the soak, in a process that can be killed. It evicts the sites that its parent names.
import { startCluster } from "../../packages/cli/src/index.ts";
import { FAULTY_ENTRIES } from "../support/faults.ts";

const [dataDir, site = FAULTY_ENTRIES.site] = process.argv.slice(2);
const cluster = await startCluster({ dataDir, entries: { ...FAULTY_ENTRIES, site }, onLog: console.log });

process.on("message", ([namespace, name]: [string, string]) =>
  cluster.evictSite(namespace, name).then(
    () => process.send?.(true),
    () => process.send?.(false),
  ),
);
process.on("disconnect", () => process.exit());
process.send?.(cluster.url);
