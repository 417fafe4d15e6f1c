import type { Stats } from "../../packages/protocol/src/index.ts";
import type { TestNamespace } from "./driver.ts";
import { until } from "./until.ts";

/** What a site keeps for good: its counter, and a row for each recent deadlock. */
const LASTING_ROWS = 1;

/** Waits until no site holds a transaction, a key, a call, an alarm, or a row beyond its lasting ones. */
export function atRest(namespace: TestNamespace): Promise<Stats> {
  return until(`${namespace.name} is at rest`, async () => {
    const stats = await namespace.stats();
    const isIdle = Object.values(stats.sites).every(
      ({ gauges, storage, counts }) =>
        Object.values(gauges).every((gauge) => gauge === 0) &&
        !storage.alarmSet &&
        storage.rows <= LASTING_ROWS + counts.deadlocks,
    );
    return isIdle && stats;
  });
}
