import {
  type DetectorSettings,
  type HierarchySettings,
  type Settings,
  type SiteName,
  type SiteSettings,
  type Tree,
  type TreeNode,
  treeProblem,
} from "@unknot/core";
import * as z from "zod";
import { WIRE_LIMITS } from "../limits.ts";
import { name } from "./fields.ts";
import { countValues } from "./json.ts";
import { Refusal } from "./refusal.ts";

const DEFAULT_SITES: readonly SiteSettings[] = [{ name: "a" }, { name: "b" }, { name: "c" }];
const DEFAULT_DETECTOR = { kind: "priority-labels" } as const;
const MAX_REPORT_DELAY_MS = 3_600_000;

const locationHint = z.enum([
  "wnam",
  "enam",
  "sam",
  "weur",
  "eeur",
  "apac",
  "apac-ne",
  "apac-se",
  "oc",
  "afr",
  "me",
]);

const sites = z
  .array(
    z.union(
      [name, z.strictObject({ name, locationHint: locationHint.optional() })],
      "must be a site's name, or {name, locationHint}",
    ),
  )
  .min(1, "is empty; a namespace needs at least one site")
  .max(WIRE_LIMITS.sitesPerNamespace, `has over ${WIRE_LIMITS.sitesPerNamespace} sites, which is the limit`);

const children: z.ZodType<readonly TreeNode[]> = z
  .array(
    z.lazy(() => z.union([name, children, placed], "must be a site's name, an array, or {at, children}")),
  )
  .meta({ id: "TreeChildren" });
const placed = z.strictObject({ at: name, children });
export const tree: z.ZodType<Tree> = z.union([children, placed], "must be an array, or {at, children}");

const delayMs = z.int().min(1).max(MAX_REPORT_DELAY_MS);
export const reporting = z.discriminatedUnion("mode", [
  z.strictObject({ mode: z.literal("continuous") }),
  z.strictObject({ mode: z.literal("periodic"), everyMs: delayMs }),
  z.strictObject({ mode: z.literal("threshold"), afterMs: delayMs }),
]);

export const victimPolicy = z.enum(["lowest-priority", "youngest", "fewest-locks", "lowest-cost"]);
const victim = victimPolicy.optional();
export const lookAhead = z
  .boolean()
  .describe("Whether a cycle of up to eight is found without a label going round. Default: true.")
  .optional();
const noLookAhead = z.never('applies only to "labels" and "priority-labels"').optional();
const CHOOSERS = 'to choose the victim, use "labels", "blocking-pairs" or "hierarchical"';

const detector = z.discriminatedUnion("kind", [
  z.strictObject({
    kind: z.literal("priority-labels"),
    victim: z
      .literal(
        "lowest-priority",
        `must be "lowest-priority": priority-labels fixes the victim itself; ${CHOOSERS}`,
      )
      .optional(),
    lookAhead,
  }),
  z.strictObject({ kind: z.literal("labels"), victim, lookAhead }),
  z.strictObject({ kind: z.literal("blocking-pairs"), victim, lookAhead: noLookAhead }),
  z.strictObject({
    kind: z.literal("hierarchical"),
    victim,
    tree: tree.optional(),
    reporting: reporting.optional(),
    lookAhead: noLookAhead,
  }),
  z.strictObject({
    kind: z.enum(["wait-die", "none"]),
    victim: z.never(`does not apply to wait-die or none, which look for no cycle; ${CHOOSERS}`).optional(),
    lookAhead: noLookAhead,
  }),
]);

/** Comes first, because every bad element of a list would cost a report of its own. */
function refuseBulk(json: unknown, context: z.RefinementCtx): unknown {
  const { settingsValues, sitesPerNamespace } = WIRE_LIMITS;
  if (countValues(json) > settingsValues) {
    context.addIssue(`has over ${settingsValues} values; a namespace has at most ${sitesPerNamespace} sites`);
  }
  return json;
}

export const settingsChange = z.preprocess(
  refuseBulk,
  z.strictObject({
    sites: sites.describe("Fixed at creation. Default: a, b and c.").optional(),
    detector: detector.optional(),
  }),
);

export type SettingsChange = z.output<typeof settingsChange>;

/**
 * The settings after a `PUT`: `stored` itself if nothing changes. What the change omits keeps its
 * value, or takes its default if it had none.
 *
 * @example
 * applySettings("shop", undefined, { sites: ["eu", "us"] }).detector; // { kind: "priority-labels" }
 */
export function applySettings(
  namespace: string,
  stored: Settings | undefined,
  change: SettingsChange,
): Settings {
  const asked = change.sites?.map((site) => (typeof site === "string" ? { name: site } : site));
  if (asked) refuseRepeats(asked);
  if (asked && stored) refuseOtherLayout(stored, asked);
  const layout = stored?.sites ?? asked ?? DEFAULT_SITES;
  if (stored && !change.detector) return stored;

  const names = layout.map((site) => site.name);
  const next = fillDetector(change.detector ?? DEFAULT_DETECTOR, stored?.detector, names);
  if (stored && JSON.stringify(next) === JSON.stringify(stored.detector)) return stored;
  return { namespace, version: (stored?.version ?? 0) + 1, sites: layout, detector: next };
}

/** The settings of a deleted namespace that is created again. Only its sites carry over. */
export function reviveSettings(deleted: Settings, change: SettingsChange): Settings {
  const blank: Settings = { ...deleted, detector: DEFAULT_DETECTOR };
  return { ...applySettings(deleted.namespace, blank, change), version: deleted.version + 1 };
}

function refuseRepeats(layout: readonly SiteSettings[]): void {
  const seen = new Set<SiteName>();
  for (const [index, site] of layout.entries()) {
    if (seen.has(site.name)) {
      throw new Refusal("invalid_request", `sites[${index}] repeats "${site.name}"; name each site once.`);
    }
    seen.add(site.name);
  }
}

function refuseOtherLayout(stored: Settings, asked: readonly SiteSettings[]): void {
  const conflict = (difference: string): Refusal =>
    new Refusal(
      "layout_conflict",
      `The namespace "${stored.namespace}" ${difference}. A name keeps its sites, even if deleted: omit them, or choose another name.`,
    );
  for (const site of asked) {
    const known = stored.sites.find((other) => other.name === site.name);
    if (!known) throw conflict(`has no site "${site.name}"`);
    if (site.locationHint && site.locationHint !== known.locationHint) {
      throw conflict(`created "${site.name}" with another locationHint (${known.locationHint ?? "none"})`);
    }
  }
  const omitted = stored.sites.find((site) => !asked.some((other) => other.name === site.name));
  if (omitted) throw conflict(`also has the site "${omitted.name}"`);
}

type DetectorFields = Partial<Omit<HierarchySettings, "kind"> & { kind: string; lookAhead: boolean }>;

function fillDetector(
  asked: z.output<typeof detector>,
  stored: DetectorSettings | undefined,
  names: readonly SiteName[],
): DetectorSettings {
  const kept: DetectorFields = stored?.kind === asked.kind ? stored : {};
  const victim = asked.victim ?? kept.victim ?? "lowest-priority";
  // Stored only if it is off, so that stating the default changes nothing.
  const ahead = (given = kept.lookAhead): object => (given === false ? { lookAhead: false } : {});
  switch (asked.kind) {
    case "priority-labels":
      return { kind: asked.kind, ...ahead(asked.lookAhead) };
    case "labels":
      return { kind: asked.kind, victim, ...ahead(asked.lookAhead) };
    case "blocking-pairs":
      return { kind: asked.kind, victim };
    case "hierarchical": {
      const problem = asked.tree && treeProblem(asked.tree, names, "detector.tree");
      if (problem) throw new Refusal("invalid_request", `${problem}.`);
      return {
        kind: asked.kind,
        victim,
        tree: asked.tree ?? kept.tree ?? names,
        reporting: asked.reporting ?? kept.reporting ?? { mode: "continuous" },
      };
    }
    default:
      return { kind: asked.kind };
  }
}
