import type { SettingsChange } from "@unknot/client/admin";
import { planHierarchy } from "@unknot/planner";
import { range } from "../measure/statistics.ts";

export type Detector = NonNullable<SettingsChange["detector"]>;

/** What the planner is told. Sites are their indices. */
export interface Geography {
  traffic(from: number, to: number, sites: number): number;
  cost(from: number, to: number): number;
}

/** A detector with its settings. */
export interface Variant {
  readonly name: string;
  detector(sites: readonly string[], geography?: Geography): Detector;
}

export const REPORT_MS = 20;

const EVEN: Geography = { traffic: () => 1, cost: (from, to) => Number(from !== to) };
/** Each site asks only for keys of the next, as in a ring. */
export const NEIGHBOURS: Geography = {
  ...EVEN,
  traffic: (from, to, sites) => Number(to === (from + 1) % sites),
};

export function siteNames(count: number): string[] {
  return range(count).map((index) => `s${index}`);
}

function planned(sites: readonly string[], { traffic, cost }: Geography = EVEN): Detector {
  const matrix = (cell: (from: number, to: number, sites: number) => number): number[][] =>
    sites.map((_, from) => sites.map((_, to) => cell(from, to, sites.length)));
  const fanOut = Math.max(2, Math.ceil(Math.sqrt(sites.length)));
  const { tree } = planHierarchy({ sites, traffic: matrix(traffic), costs: matrix(cost) }, { fanOut });
  return { kind: "hierarchical", tree };
}

const fixed = (name: string, detector: Detector): Variant => ({ name, detector: () => detector });

export const DEFAULT_VARIANT = fixed("priority-labels", { kind: "priority-labels" });
export const PLANNED: Variant = { name: "hierarchy-planned", detector: planned };
export const NONE = fixed("none", { kind: "none" });
export const WAIT_DIE = fixed("wait-die", { kind: "wait-die" });

/** As the paper has them, with no look ahead. */
const PLAIN_PRIORITIES = fixed("priority-labels-plain", { kind: "priority-labels", lookAhead: false });
const PLAIN_LABELS = fixed("labels", { kind: "labels", lookAhead: false });

export const VARIANTS: readonly Variant[] = [
  DEFAULT_VARIANT,
  PLAIN_PRIORITIES,
  PLAIN_LABELS,
  fixed("blocking-pairs", { kind: "blocking-pairs" }),
  fixed("hierarchy-flat", { kind: "hierarchical" }),
  PLANNED,
  fixed("hierarchy-periodic", { kind: "hierarchical", reporting: { mode: "periodic", everyMs: REPORT_MS } }),
  fixed("hierarchy-threshold", {
    kind: "hierarchical",
    reporting: { mode: "threshold", afterMs: REPORT_MS },
  }),
];

/** Mitchell and Merritt's bound on the consecutive Transmit steps that find a cycle. */
export function transmitBound(variant: Variant, cycle: number): string | null {
  if (variant === PLAIN_LABELS) return `${cycle - 1}`;
  return variant === PLAIN_PRIORITIES ? `${cycle - 1} to ${2 * cycle - 2}` : null;
}
