import type { Admin } from "@unknot/client/admin";
import { isDetection, type Message } from "@unknot/core";
import type { SiteStats, Stats } from "@unknot/protocol";
import { sum } from "./statistics.ts";
import { eventually } from "./time.ts";

export type Counts = Readonly<Record<string, number>>;

/** What the objects of a namespace have sent each other, and what the platform would bill. */
export interface Traffic extends Record<keyof SiteStats["usage"] | "fetches" | "bytes", number> {
  readonly messages: Counts;
}

/** The traffic of `work`, divided by the number that it answers with. */
export async function trafficOf(admin: Admin, work: () => Promise<number>): Promise<Traffic> {
  const before = await quietStats(admin);
  const count = await work();
  const after = await quietStats(admin);
  const each = (read: (stats: Stats) => number): number => (read(after) - read(before)) / count;
  const sent = (key: "fetches" | "bytes"): number =>
    each(({ sites, coordinators }) =>
      sum([...Object.values(sites), ...Object.values(coordinators)].map((sender) => sender[key])),
    );
  const used = (key: keyof SiteStats["usage"]): number =>
    each(({ sites }) => sum(Object.values(sites).map(({ usage }) => usage[key])));
  const kinds = Object.keys(after.messages);
  return {
    messages: Object.fromEntries(kinds.map((kind) => [kind, each(({ messages }) => messages[kind] ?? 0)])),
    fetches: sent("fetches"),
    bytes: sent("bytes"),
    rowsWritten: used("rowsWritten"),
    requests: used("requests"),
    frames: used("frames"),
    alarms: used("alarms"),
  };
}

/** Releases go on after a transaction's end has been answered. */
async function quietStats(admin: Admin): Promise<Stats> {
  let latest = await admin.stats();
  await eventually("the sites to fall quiet", 10, async () => {
    const earlier = latest;
    latest = await admin.stats();
    return JSON.stringify(earlier.messages) === JSON.stringify(latest.messages);
  });
  return latest;
}

/** Messages for locking, messages for detection, and the latter by kind, such as `label 3, check 1`. */
export function splitMessages(messages: Counts): { locking: number; detection: number; kinds: string } {
  const all = Object.entries(messages).filter(([, count]) => count > 0);
  const detection = all.filter(([kind]) => isDetection({ kind: kind as Message["kind"] }));
  const total = (entries: [string, number][]): number => sum(entries.map(([, count]) => count));
  return {
    locking: total(all) - total(detection),
    detection: total(detection),
    kinds: detection
      .sort(([one, ones], [other, others]) => others - ones || (one < other ? -1 : 1))
      .map(([kind, count]) => `${kind} ${count < 100 ? Number(count.toPrecision(2)) : Math.round(count)}`)
      .join(", "),
  };
}
