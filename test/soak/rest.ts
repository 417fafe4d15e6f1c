import { bodyOf, type TestNamespace } from "../support/driver.ts";
import { until } from "../support/until.ts";

/** Until no site has a transaction, a key, a waiter or a parked call in memory. */
export async function memoryAtRest(namespace: TestNamespace): Promise<void> {
  await until(`${namespace.name} has nothing in memory`, async () =>
    Object.values((await namespace.stats()).sites).every(
      ({ gauges }) => !Object.values(gauges).some(Boolean),
    ),
  );
}

/**
 * Until no alarm is set, and each site is down to its counter, a mark for each other site, and its recent
 * deadlocks. Those are counted in the log itself, because a crash may lose the end of a site's statistics.
 */
export function storageAtRest(namespace: TestNamespace): Promise<{ rows: number; deadlocks: number }> {
  return until(`${namespace.name} stores only what it keeps for good`, async () => {
    const sites = Object.values((await namespace.stats()).sites).map((site) => site.storage);
    const deadlocks = bodyOf(await namespace.send("GET", "/deadlocks")).deadlocks.length;
    const rows = sites.reduce((sum, site) => sum + site.rows, 0);
    return (
      !sites.some((site) => site.alarmSet) && rows <= sites.length ** 2 + deadlocks && { rows, deadlocks }
    );
  });
}
