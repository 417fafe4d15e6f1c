import type { DetectorKind } from "@unknot/core";
import { Command, InvalidArgumentError, Option } from "commander";
import type { Commit } from "./node.ts";
import { DETECTORS, drawPlan } from "./plan.ts";
import { Random } from "./random.ts";
import { simulate } from "./simulate.ts";
import { sweep } from "./sweep.ts";

interface Options {
  readonly detector?: DetectorKind;
  readonly seeds: number;
  readonly from: number;
  readonly replay?: number;
}

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError("Give a whole number, such as 1000.");
  return Number(text);
}

function printStep({ site, events, step }: Commit, at: number): void {
  const print = (sign: string, items: readonly unknown[]): void => {
    for (const item of items)
      console.log(`${String(at).padStart(7)} ${site} ${sign} ${JSON.stringify(item)}`);
  };
  print("<", events);
  print("#", step.notes);
  print(">", [...step.messages, ...step.reports, ...step.replies]);
}

function run({ detector, seeds, from, replay }: Options): void {
  for (const kind of detector ? [detector] : DETECTORS) {
    if (replay === undefined) {
      const { steps, cycles, victims } = sweep(kind, from, seeds);
      console.log(
        `${kind}: ${seeds} seeds, ${steps} steps, ${cycles} cycles, ${victims} victims, no violation`,
      );
    } else {
      console.log(JSON.stringify(drawPlan(new Random(replay), kind)));
      simulate(replay, kind, printStep);
    }
  }
}

const options = new Command("simulate")
  .description("Run the core under seeded faults, and check its guarantees after every step.")
  .addOption(new Option("--detector <kind>", "only this one").choices([...DETECTORS, "wait-die"]))
  .option("--seeds <count>", "how many seeds, for each detector", wholeNumber, 100_000)
  .option("--from <seed>", "the first seed", wholeNumber, 1)
  .option("--replay <seed>", "run one seed, and print every step", wholeNumber)
  .parse()
  .opts<Options>();

try {
  run(options);
} catch (error) {
  console.error(options.replay === undefined ? (error as Error).message : error);
  process.exitCode = 1;
}
