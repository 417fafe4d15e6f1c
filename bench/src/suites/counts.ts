import { readFile, writeFile } from "node:fs/promises";
import { compareCounts, formatBaseline, parseBaseline } from "../baseline.ts";
import { describeShape, ringKeys, type Shape } from "../measure/ring.ts";
import { play, ringScripts, type Script, settingsOf, step } from "../measure/simulation.ts";
import { range, seeded } from "../measure/statistics.ts";
import { type Counts, splitMessages } from "../measure/traffic.ts";
import { BASE_WORKLOAD, drawPlan } from "../measure/workload.ts";
import type { Row } from "../results.ts";
import type { Suite } from "../suite.ts";
import { NEIGHBOURS, siteNames, transmitBound, VARIANTS } from "../systems/detectors.ts";
import { DETECTOR, KINDS, MESSAGE_COLUMNS, TRANSMIT_COLUMNS } from "./columns.ts";

const BASELINE = new URL("../../message-counts.jsonl", import.meta.url);
/** Before anything is repeated for fear that it was lost. */
const CLOSE_AT = 300;

interface Scenario {
  readonly name: string;
  readonly sites: number;
  readonly scripts: readonly Script[];
  /** Fewer messages are no gain if they come of a missed deadlock, or of a false victim. */
  readonly victims: number;
  readonly cycle?: number;
}

/** The first member is the last to hear of the closing request, and so the worst victim to have. */
function ring(shape: Shape, hasFarVictim = false): Scenario {
  const scripts = ringScripts(ringKeys(shape, 0), 10, CLOSE_AT);
  const victim = hasFarVictim ? 0 : shape.cycle - 1;
  return {
    name: `ring of ${describeShape(shape)}${hasFarVictim ? ", far victim" : ""}`,
    ...shape,
    scripts: scripts.map((script, member) => ({ ...script, priority: member === victim ? 0 : 1 })),
    victims: 1,
  };
}

function inKeyOrder(): Script[] {
  const random = seeded(1);
  return range(64).map((index) => {
    const { origin, needs } = drawPlan({ ...BASE_WORKLOAD, items: 64 }, random);
    const keys = needs.map(({ key }) => key).sort();
    return { home: origin, steps: keys.map((key) => step(key, index)) };
  });
}

const SCENARIOS: readonly Scenario[] = [
  {
    name: "a free lock on another site",
    sites: 2,
    scripts: [{ home: "s0", steps: [step("s1/free")] }],
    victims: 0,
  },
  {
    name: "16 in turn on one key",
    sites: 4,
    scripts: range(16).map((index) => ({ home: `s${index % 4}`, steps: [step("s0/hot")] })),
    victims: 0,
  },
  { name: "64 that wait in key order", sites: 4, scripts: inKeyOrder(), victims: 0 },
  {
    name: "two readers that upgrade",
    sites: 3,
    scripts: ["s1", "s2"].map((home) => ({
      home,
      steps: [step("s0/read", 0, "shared"), step("s0/read", 10)],
    })),
    victims: 1,
  },
  ring({ cycle: 2, sites: 1 }),
  ring({ cycle: 2, sites: 2 }),
  ring({ cycle: 8, sites: 8 }),
  ring({ cycle: 8, sites: 8 }, true),
  ring({ cycle: 64, sites: 16 }),
];

export const counts: Suite = {
  name: "counts",
  title: "Simulated: exact message counts",
  async *run(context) {
    const present: Record<string, Counts> = {};
    const rows: Row[] = [];
    for (const { name, scripts, victims, cycle, ...scenario } of SCENARIOS) {
      const sites = siteNames(scenario.sites);
      // All of them, whichever were asked for: the baseline is compared whole.
      for (const variant of VARIANTS) {
        const run = play(sites, settingsOf(variant.detector(sites, NEIGHBOURS), sites), scripts);
        const told = run.toldAt.filter((at) => at !== undefined);
        if (told.length !== victims)
          throw new Error(`${name} had ${told.length} victims under ${variant.name}, not ${victims}`);
        present[`${name} / ${variant.name}`] = run.messages;
        const bound = cycle ? transmitBound(variant, cycle) : null;
        const steps = run.transmitsAt.filter((at) => at >= CLOSE_AT && at <= Math.min(...told));
        const transmits = bound === null ? null : steps.length;
        rows.push({ scenario: name, system: variant.name, ...splitMessages(run.messages), transmits, bound });
      }
    }
    yield {
      id: "counts",
      title: "For each scenario",
      note: "The real core on a virtual clock, with 1 ms between sites. The counts are the same on every run and every machine, and a rise above the committed baseline fails the run. Transmit steps are all those between the closing request and the victim's error; the paper bounds the consecutive ones.",
      columns: [
        { key: "scenario", label: "scenario" },
        DETECTOR,
        ...MESSAGE_COLUMNS,
        ...TRANSMIT_COLUMNS,
        KINDS,
      ],
      rows,
      charts: [{ kind: "bars", label: "system", value: "detection", split: "scenario" }],
    };

    if (context.updateBaseline) await writeFile(BASELINE, formatBaseline(present));
    const { faults, falls } = compareCounts(parseBaseline(await readFile(BASELINE, "utf8")), present);
    if (falls.length > 0)
      console.log(`${falls.length} message counts fell; keep that with --update-baseline`);
    if (faults.length > 0) {
      throw new Error(
        `message counts left the baseline; if that is meant, use --update-baseline\n${faults.join("\n")}`,
      );
    }
  },
};
