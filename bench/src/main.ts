import { readFile } from "node:fs/promises";
import { constants } from "node:os";
import { join, resolve } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { profileSuite } from "./profile/profile.ts";
import { plainTable } from "./report/markdown.ts";
import { publish } from "./report/publish.ts";
import { writeReport } from "./report/write.ts";
import { amend, type Results, type SuiteResult } from "./results.ts";
import { type RunOptions, runSuites } from "./run.ts";
import type { Suite } from "./suite.ts";
import { SUITES } from "./suites/index.ts";
import { DEFAULT_VARIANT, VARIANTS, type Variant } from "./systems/detectors.ts";
import { targetsTable } from "./targets.ts";

const ROOT = resolve(import.meta.dirname, "../..");

interface Flags {
  readonly quick?: true;
  readonly only?: Suite[];
  readonly detectors?: Variant[];
  readonly peers?: boolean;
  readonly timeScale: number;
  readonly out?: string;
  readonly amend?: true;
  readonly render?: string;
  readonly publish?: true;
  readonly profile?: Suite[];
  readonly updateBaseline?: true;
}

const namesOf = (items: readonly { name: string }[]): string => items.map(({ name }) => name).join(", ");

function someOf<Item extends { name: string }>(items: readonly Item[]): (list: string) => Item[] {
  return (list) => {
    const names = list.split(",").map((name) => name.trim());
    const unknown = names.find((name) => !items.some((item) => item.name === name));
    if (unknown === undefined) return items.filter((item) => names.includes(item.name));
    throw new InvalidArgumentError(`There is no "${unknown}"; there are ${namesOf(items)}.`);
  };
}

function positive(text: string): number {
  if (Number(text) > 0 && Number(text) <= 100) return Number(text);
  throw new InvalidArgumentError("It must be a number above 0, at most 100.");
}

/** pnpm runs a script in the project's root, and says where the person was. */
const fromHere = (path: string): string => resolve(process.env.INIT_CWD ?? ".", path);

async function readResults(path: string): Promise<Results> {
  try {
    const results = JSON.parse(await readFile(path, "utf8"));
    if (results?.format === 1 && Array.isArray(results.suites)) return results;
    throw new Error("it is not the results.json of a run");
  } catch (cause) {
    throw new Error(`cannot read ${path}: ${(cause as Error).message}`, { cause });
  }
}

function announce({ name, seconds, tables, failure }: SuiteResult, withTables: boolean): void {
  if (withTables) for (const table of tables) console.log(`\n${plainTable(table)}\n`);
  console.log(`${name}: ${failure === undefined ? "done" : "FAILED"} in ${seconds} s`);
  if (failure !== undefined) console.error(failure);
}

async function bench(flags: Flags): Promise<boolean> {
  const out = flags.out ?? join(ROOT, "bench/out");
  // Exiting, unlike dying of a signal, runs the hooks that stop the peers and remove their folders.
  for (const signal of ["SIGINT", "SIGTERM"] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  const options: RunOptions = {
    quick: flags.quick ?? false,
    peers: flags.peers ?? !(flags.quick || flags.profile),
    timeScale: flags.timeScale,
    variants: [...new Set([DEFAULT_VARIANT, ...(flags.detectors ?? (flags.profile ? [] : VARIANTS))])],
    updateBaseline: flags.updateBaseline ?? false,
    onFinished: (result) => announce(result, Boolean(flags.only ?? flags.profile)),
  };
  const passed = ({ suites }: Results): boolean => suites.every((suite) => suite.failure === undefined);
  if (flags.profile) return passed(await profileSuite(flags.profile, options, out));

  const suites = flags.only ?? SUITES.filter(({ name }) => !flags.updateBaseline || name === "counts");
  const earlier = flags.amend && (await readResults(join(out, "results.json")));
  // Refuses a mismatch now, rather than after the suites have run.
  if (earlier) amend(earlier, await runSuites([], options));
  const latest = await (flags.render ? readResults(flags.render) : runSuites(suites, options));
  const results = earlier ? amend(earlier, latest) : latest;

  await writeReport(results, out);
  const targets = targetsTable(results);
  const rows = targets.rows.filter((row) => row.verdict !== "not measured");
  if (rows.length > 0) console.log(`\n${plainTable({ ...targets, rows })}`);
  console.log(`\nWrote results.json, summary.md and report.html to ${out}`);
  if (flags.publish) {
    const required = SUITES.map(({ name }) => name);
    console.log(`Rewrote ${(await publish(results, required, join(ROOT, "docs"))).join(" and ")}`);
  }
  return passed(results);
}

// Each peer has two exit hooks, and each cluster some.
process.setMaxListeners(50);

const program = new Command("bench")
  .description("Measures Unknot and its peers on a local cluster.")
  .option("--quick", "short measurements of fewer cases, with no peer")
  .option("--only <suites>", `some of: ${namesOf(SUITES)}`, someOf(SUITES))
  .option("--detectors <names>", `beside the default, some of: ${namesOf(VARIANTS)}`, someOf(VARIANTS))
  .option("--peers", "run the peers, even with --quick")
  .option("--no-peers", "run no peer")
  .option("--time-scale <factor>", "multiply the time of every measurement", positive, 1)
  .option("--out <dir>", "where to write the report (default: bench/out)", fromHere)
  .option("--amend", "keep the other suites of the results.json that is there")
  .addOption(
    new Option("--render <file>", "measure nothing, and report on this results.json")
      .argParser(fromHere)
      .conflicts(["only", "quick", "amend", "profile", "updateBaseline"]),
  )
  .addOption(
    new Option("--publish", "rewrite the figures and the chart under docs/").conflicts(["quick", "profile"]),
  )
  .option("--profile <suite>", "print where workerd and the client spend their time", someOf(SUITES))
  .option("--update-baseline", "accept the simulator's present message counts");

try {
  process.exitCode = (await bench(program.parse().opts<Flags>())) ? 0 : 1;
} catch (error) {
  console.error(`bench: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
// A suite that failed may have left loops that still retry.
process.stdout.write("", () => process.exit());
