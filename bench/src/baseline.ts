import type { Counts } from "./measure/traffic.ts";

/** By scenario and detector, then by kind of message. */
export type Baseline = Readonly<Record<string, Counts>>;

export interface Comparison {
  /** Each fails the run. */
  readonly faults: readonly string[];
  readonly falls: readonly string[];
}

/** Kind by kind, so that a fall in one cannot hide a rise in another. */
export function compareCounts(baseline: Baseline, present: Baseline): Comparison {
  const faults: string[] = [];
  const falls: string[] = [];
  for (const [name, counts] of Object.entries(present)) {
    const known = baseline[name];
    if (!known) {
      faults.push(`${name}: not in the baseline`);
      continue;
    }
    for (const kind of Object.keys({ ...known, ...counts })) {
      const [before, now] = [known[kind] ?? 0, counts[kind] ?? 0];
      if (now > before) faults.push(`${name}: ${kind} rose from ${before} to ${now}`);
      if (now < before) falls.push(`${name}: ${kind} fell from ${before} to ${now}`);
    }
  }
  for (const name of Object.keys(baseline)) if (!present[name]) faults.push(`${name}: no longer measured`);
  return { faults, falls };
}

/** JSON Lines, with the kinds in order, so that a change reads well in a diff. */
export function formatBaseline(baseline: Baseline): string {
  const line = ([name, counts]: [string, Counts]): string =>
    `[${JSON.stringify(name)},${JSON.stringify(counts, Object.keys(counts).sort())}]\n`;
  return Object.entries(baseline).map(line).join("");
}

export function parseBaseline(text: string): Baseline {
  const lines = text.split("\n").filter((line) => line.trim() !== "");
  return Object.fromEntries(lines.map((line) => JSON.parse(line)));
}
