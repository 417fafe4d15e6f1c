import type { Profiler } from "node:inspector";
import { sum } from "../measure/statistics.ts";
import type { Table } from "../results.ts";

const SHOWN = 30;

/**
 * The functions in which most samples fell. Samples are counted, not timed: workerd samples only while
 * it runs JavaScript, so the gap before a sample may be all idleness.
 */
export function selfTime(title: string, { nodes, samples = [] }: Profiler.Profile): Table {
  const places = new Map(
    nodes.map(({ id, callFrame: { functionName, url, lineNumber } }) => [
      id,
      `${functionName || "(anonymous)"} ${url.split("/").slice(-3).join("/")}${lineNumber < 0 ? "" : `:${lineNumber + 1}`}`,
    ]),
  );
  const counts = [...Map.groupBy(samples, (id) => places.get(id) ?? "(unknown)")]
    .map(([place, hits]) => ({ place, samples: hits.length }))
    .sort((one, other) => other.samples - one.samples);
  const total = sum(counts.map((count) => count.samples));
  return {
    id: "profile",
    title,
    note: "",
    columns: [
      { key: "share", label: "self", unit: "%" },
      { key: "samples", label: "samples" },
      { key: "place", label: "function" },
    ],
    rows: counts.slice(0, SHOWN).map((count) => ({ ...count, share: (100 * count.samples) / total })),
  };
}
