import { childrenOf, placeOf, type TreeNode } from "@unknot/core";
import { WIRE_LIMITS } from "@unknot/protocol";
import { play, ringScripts, settingsOf } from "../measure/simulation.ts";
import { median, range } from "../measure/statistics.ts";
import { splitMessages } from "../measure/traffic.ts";
import type { Row } from "../results.ts";
import type { Suite } from "../suite.ts";
import { type Geography, PLANNED, siteNames, type Variant } from "../systems/detectors.ts";
import { DETECTOR } from "./columns.ts";

const CYCLE = 4;
const CLOSE_AT = 450;

/** One way, in round figures like those between two coasts of America, Europe and East Asia. */
const REGION_DELAYS_MS = [
  [2, 35, 70, 55],
  [35, 2, 40, 85],
  [70, 40, 2, 110],
  [55, 85, 110, 2],
];

/** Sites 4r to 4r + 3 make ring r. Every fourth ring has a site in each region, and the rest lie in one. */
const ringOf = (site: number): number => Math.floor(site / CYCLE);
const spansRegions = (ring: number): boolean => ring % 4 === 3;
const regionOf = (site: number): number =>
  (spansRegions(ringOf(site)) ? site : ringOf(site) + (ringOf(site) >> 2)) % 4;

const WORLD: Geography = {
  traffic: (from, to) => Number(to === ringOf(from) * CYCLE + ((from + 1) % CYCLE)),
  cost: (from, to) => (from === to ? 0 : (REGION_DELAYS_MS[regionOf(from)]?.[regionOf(to)] as number)),
};

function simulate(count: number, variant: Variant): Row {
  const sites = siteNames(count);
  const detector = settingsOf(variant.detector(sites, WORLD), sites);
  const places = new Map(sites.map((site, index) => [site, index]));
  const place = (node: TreeNode, name: string): void => {
    if (typeof node === "string") return;
    places.set(name, places.get(placeOf(node)) as number);
    for (const [index, child] of childrenOf(node).entries()) place(child, `${name}/${index}`);
  };
  if (detector.kind === "hierarchical") place(detector.tree, "root");

  const rings = range(count / CYCLE);
  const scripts = rings.flatMap((ring) =>
    ringScripts(
      range(CYCLE).map((member) => `s${ring * CYCLE + member}/key`),
      1,
      CLOSE_AT,
    ),
  );
  const received = new Map<string, number>();
  const { messages, toldAt } = play(sites, detector, scripts, ({ from, to }) => {
    received.set(to, (received.get(to) ?? 0) + 1);
    return [WORLD.cost(places.get(from) as number, places.get(to) as number)];
  });
  const latencyMs = (ring: number): number => {
    const told = toldAt.slice(ring * CYCLE, (ring + 1) * CYCLE).filter((at) => at !== undefined);
    if (told.length !== 1) throw new Error(`a ring had ${told.length} victims under ${variant.name}`);
    return (told[0] as number) - CLOSE_AT;
  };
  return {
    sites: count,
    system: variant.name,
    near: median(rings.filter((ring) => !spansRegions(ring)).map(latencyMs)),
    far: median(rings.filter(spansRegions).map(latencyMs)),
    detection: splitMessages(messages).detection / rings.length,
    busiest: Math.max(...received.values()),
  };
}

export const wideArea: Suite = {
  name: "wide-area",
  title: "Simulated: 16 to 1,000 sites across the world",
  async *run({ quick, variants }) {
    const counts = quick ? [16, 64] : [16, 64, 256, 1_000];
    yield {
      id: "wide-area",
      title: "Every site in a ring of four, all closed at once",
      note: "The real core on a virtual clock: only the network takes time, 2 ms each way within a region and 35 to 110 ms between the four regions. A quarter of the rings span all regions. The planner is told the traffic and the delays. A deployed namespace has at most 256 sites, and no larger tree is planned.",
      columns: [
        { key: "sites", label: "sites" },
        DETECTOR,
        { key: "near", label: "p50 within a region", unit: "ms" },
        { key: "far", label: "p50 across regions", unit: "ms" },
        { key: "detection", label: "detection messages for each deadlock" },
        { key: "busiest", label: "messages to the busiest object" },
      ],
      rows: counts.flatMap((count) =>
        variants
          .filter((variant) => variant !== PLANNED || count <= WIRE_LIMITS.sitesPerNamespace)
          .map((variant) => simulate(count, variant)),
      ),
      charts: ["near", "far", "detection", "busiest"].map((value) => ({
        kind: "lines",
        label: "system",
        along: "sites",
        value,
      })),
    };
  },
};
