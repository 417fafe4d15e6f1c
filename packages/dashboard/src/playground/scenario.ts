import type { SiteName, Tree } from "@unknot/core";

export const DETECTORS = {
  "priority-labels":
    "Labels travel against the waits, with the lowest priority met. The victim finds itself.",
  labels: "The highest label travels against the waits. Whoever sees its own come back is on a cycle.",
  "blocking-pairs": "Sites tell each other who is blocked by whom, until one holds a whole cycle.",
  hierarchical: "Sites report paths up a tree. The lowest coordinator above the whole cycle finds it.",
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
  { name: "checkout", site: "eu", priority: 3, thing: "order" },
  { name: "restock", site: "us", priority: 1, thing: "stock" },
  { name: "billing", site: "asia", priority: 2, thing: "bill" },
];

export const TREE: Tree = [["eu", "us"], "asia"];

/** One for each detector, so that namespaces do not pile up. */
export function namespaceOf(detector: Detector): string {
  return `playground-${detector}`;
}
