import type { SiteName, VictimPolicy } from "./model.ts";

export interface SiteSettings {
  readonly name: SiteName;
  readonly locationHint?: string;
}

/** A coordinator and its children. `at` places it beside a site; by default, beside its first. */
export type Tree = readonly TreeNode[] | { readonly at: SiteName; readonly children: readonly TreeNode[] };
export type TreeNode = SiteName | Tree;

/** When a site tells its coordinator of a path between two ports. */
export type Reporting =
  | { readonly mode: "continuous" }
  | { readonly mode: "periodic"; readonly everyMs: number }
  | { readonly mode: "threshold"; readonly afterMs: number };

export interface HierarchySettings {
  readonly kind: "hierarchical";
  readonly victim: VictimPolicy;
  readonly tree: Tree;
  readonly reporting: Reporting;
}

export type LabelSettings = (
  | { readonly kind: "priority-labels" }
  | { readonly kind: "labels"; readonly victim: VictimPolicy }
) & {
  /** Default: true. Without it, every cycle is found by the paper's steps. */
  readonly lookAhead?: boolean;
};

export type DetectorSettings =
  | { readonly kind: "wait-die" | "none" }
  | { readonly kind: "blocking-pairs"; readonly victim: VictimPolicy }
  | LabelSettings
  | HierarchySettings;

export type DetectorKind = DetectorSettings["kind"];

export interface Settings {
  readonly namespace: string;
  /** Rises with every change of `detector`. */
  readonly version: number;
  /** Never changes, order included: keys are hashed onto it. */
  readonly sites: readonly SiteSettings[];
  readonly detector: DetectorSettings;
}

export function victimPolicyOf(detector: DetectorSettings): VictimPolicy {
  return "victim" in detector ? detector.victim : "lowest-priority";
}
