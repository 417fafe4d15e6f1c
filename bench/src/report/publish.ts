import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Results, Table } from "../results.ts";
import { targetsTable } from "../targets.ts";
import { renderHeadline } from "./headline.ts";
import { escapeMarkdown, markdownTable } from "./markdown.ts";
import { describeRun, peersTable, sectionsOf } from "./outline.ts";

const BEGIN = "<!-- figures: written by `bench --publish` -->";
const END = "<!-- end of figures -->";

/** These are left to the report. */
const OMITTED_SUITES = ["sweeps", "counts"];
const OPEN_UP_TO_ROWS = 20;

function folded(table: Table): string {
  const text = markdownTable(table, "####");
  if (table.rows.length <= OPEN_UP_TO_ROWS) return text;
  const at = text.indexOf("\n| ");
  return `${text.slice(0, at)}\n<details><summary>All ${table.rows.length} rows</summary>\n${text.slice(at)}\n\n</details>`;
}

export function replaceFigures(page: string, results: Results): string {
  const [begin, end] = [page.indexOf(BEGIN), page.indexOf(END)];
  if (begin < 0 || end < begin) throw new Error(`the page lacks the lines ${BEGIN} and ${END}`);
  const parts = [
    escapeMarkdown(describeRun(results)),
    "![The time to break a deadlock, and locks a second, for Unknot and its peers](images/benchmark.svg)",
    markdownTable(targetsTable(results), "###"),
    markdownTable(peersTable(results), "###"),
    ...sectionsOf(results)
      .filter(({ name }) => !OMITTED_SUITES.includes(name))
      .flatMap(({ title, tables }) => [`### ${escapeMarkdown(title)}`, ...tables.map(folded)]),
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
