import type { Stats } from "../../packages/protocol/src/index.ts";
import type { TestNamespace } from "./driver.ts";
import { until } from "./until.ts";

/**
 * Waits until no site holds a transaction, a key, a call or an alarm, and each is down to the rows that it
 * keeps for good: its counter, a mark for each other site, its recent deadlocks, and once it has been
 * dumped, its epoch.
 */
export function atRest(namespace: TestNamespace, { isDumped = false } = {}): Promise<Stats> {
  return until(`${namespace.name} is at rest`, async () => {
    const stats = await namespace.stats();
    const isIdle = Object.values(stats.sites).every(
      ({ gauges, storage, counts }) =>
        Object.values(gauges).every((gauge) => gauge === 0) &&
        !storage.alarmSet &&
        storage.rows <= Object.keys(stats.sites).length + counts.deadlocks + Number(isDumped),
    );
    return isIdle && stats;
  });
}
