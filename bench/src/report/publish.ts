import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Results } from "../results.ts";
import { targetsTable } from "../targets.ts";
import { renderHeadline } from "./headline.ts";
import { escapeMarkdown, markdownTable } from "./markdown.ts";
import { describeRun } from "./outline.ts";

const BEGIN = "<!-- figures: written by `bench --publish` -->";
const END = "<!-- end of figures -->";

/** The others are left to the report. */
const HEADLINE_TABLES = ["lock-rate", "hops", "distant", "cost", "scan-rate"];

export function replaceFigures(page: string, results: Results): string {
  const [begin, end] = [page.indexOf(BEGIN), page.indexOf(END)];
  if (begin < 0 || end < begin) throw new Error(`the page lacks the lines ${BEGIN} and ${END}`);
  const peers = results.peers.map(({ name, version }) => `${name} ${version ?? "skipped"}`);
  const parts = [
    escapeMarkdown(`${describeRun(results)} Peers: ${peers.join("; ")}.`),
    "![The time to break a deadlock, and locks a second, for Unknot and its peers](images/benchmark.svg)",
    markdownTable(targetsTable(results), "###"),
    ...results.suites
      .flatMap(({ tables }) => tables.filter(({ id }) => HEADLINE_TABLES.includes(id)))
      .map((table) => markdownTable(table, "###")),
  ];
  return [page.slice(0, begin) + BEGIN, ...parts, page.slice(end)].join("\n\n");
}

/** Rewrites the figures and the chart in the folder `docs`, and answers with their paths. */
export async function publish(
  results: Results,
  required: readonly string[],
  docs: string,
): Promise<string[]> {
  if (results.quick) throw new Error("a quick run is too short to publish; run without --quick");
  const passed = results.suites.filter(({ failure }) => failure === undefined).map(({ name }) => name);
  const lacking = required.filter((name) => !passed.includes(name));
  if (lacking.length > 0) {
    throw new Error(`nothing was published, for suites failed or did not run; use --amend --only ${lacking}`);
  }
  const [page, chart] = [join(docs, "benchmarks.md"), join(docs, "images/benchmark.svg")];
  const [text, svg] = [replaceFigures(await readFile(page, "utf8"), results), renderHeadline(results)];
  await mkdir(dirname(chart), { recursive: true });
  await writeFile(chart, svg);
  await writeFile(page, text);
  return [page, chart];
}
