import type { SiteName, Tree } from "@unknot/core";

export const DETECTORS = {
  "priority-labels": "Labels carry the lowest priority they meet, so the victim finds itself.",
  labels: "The highest label travels round the cycle, back to whoever drew it.",
  "blocking-pairs": "Sites tell each other who is blocked by whom, until one holds a whole cycle.",
  hierarchical: "Sites report paths up a tree, until a coordinator sees the whole cycle.",
} as const;

export type Detector = keyof typeof DETECTORS;

export interface Role {
  readonly name: string;
  readonly site: SiteName;
  readonly priority: number;
  readonly thing: string;
}

/** Each takes a key at its own site, then asks for the next one's. The victim is not the last to ask. */
export const CAST: readonly Role[] = [
  { name: "checkout", site: "asia", priority: 3, thing: "order" },
  { name: "restock", site: "eu", priority: 1, thing: "stock" },
  { name: "billing", site: "us", priority: 2, thing: "bill" },
];

export const TREE: Tree = [["asia", "eu"], "us"];

/** One for each detector, so that namespaces do not pile up. */
export function namespaceOf(detector: Detector): string {
  return `playground-${detector}`;
}
