import { readFileSync } from "node:fs";
import type { Results, SuiteResult, Table } from "../results.ts";
import { targetsTable } from "../targets.ts";
import { type Drawing, draw } from "./charts.ts";
import { escapeHtml, formatCell, isNumeric } from "./format.ts";
import { CAVEAT, describeRun, peersTable, sectionsOf } from "./outline.ts";

const TONES = new Map([
  ["met", "good"],
  ["holds", "good"],
  ["missed", "bad"],
  ["does not hold", "bad"],
]);
/** A longer table folds away under its charts. */
const OPEN_UP_TO_ROWS = 8;

function grid(table: Table): string {
  const numeric = table.columns.map((column) => isNumeric(table, column));
  const cell = (tag: string, text: string, index: number): string => {
    const kind = numeric[index] ? "number" : TONES.get(text);
    return `<${tag}${kind ? ` class="${kind}"` : ""}>${escapeHtml(text)}</${tag}>`;
  };
  const head = table.columns.map(({ label }, index) => cell("th", label, index)).join("");
  const body = table.rows.map(
    (row) =>
      `<tr>${table.columns.map(({ key, unit }, index) => cell("td", formatCell(row[key], unit), index)).join("")}</tr>`,
  );
  return `<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body.join("\n")}</tbody></table></div>`;
}

function figureOf({ caption, svg, legend }: Drawing): string {
  const keys = legend.map(
    ([name, colour]) => `<span><i style="background:${colour}"></i>${escapeHtml(name)}</span>`,
  );
  return `<figure><figcaption>${escapeHtml(caption)}</figcaption>${svg}<div class="legend">${keys.join("")}</div></figure>`;
}

function tableSection(table: Table, heading: "h2" | "h3"): string {
  const figures = (table.charts ?? []).flatMap((chart) => draw(table, chart)).map(figureOf);
  const folds = figures.length > 0 && table.rows.length > OPEN_UP_TO_ROWS;
  return [
    `<${heading}>${escapeHtml(table.title)}</${heading}>`,
    table.note && `<p>${escapeHtml(table.note)}</p>`,
    figures.length > 0 ? `<div class="charts">${figures.join("\n")}</div>` : "",
    folds ? `<details><summary>All ${table.rows.length} rows</summary>${grid(table)}</details>` : grid(table),
  ].join("\n");
}

function suiteSection({ name, title, tables }: SuiteResult): string {
  const body = tables.map((table) => tableSection(table, "h3")).join("\n");
  return `<section id="${escapeHtml(name)}"><h2>${escapeHtml(title)}</h2>\n${body}</section>`;
}

/** One file, with no script and nothing to fetch. */
export function renderHtml(results: Results): string {
  const sections = sectionsOf(results);
  const links = sections.map(({ name }) => `<a href="#${escapeHtml(name)}">${escapeHtml(name)}</a>`);
  const failures = sections.flatMap(({ name, failure }) =>
    failure === undefined ? [] : [`<p class="bad">${escapeHtml(`${name} failed: ${failure}`)}</p>`],
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Unknot benchmarks</title>
<style>${readFileSync(new URL("report.css", import.meta.url), "utf8")}</style>
</head>
<body>
<h1>Unknot benchmarks</h1>
<p>${escapeHtml(describeRun(results))}</p>
<p>${escapeHtml(CAVEAT)}</p>
${failures.join("\n")}
<nav>${links.join("")}</nav>
${tableSection(targetsTable(results), "h2")}
${sections.map(suiteSection).join("\n")}
${results.peers.length > 0 ? tableSection(peersTable(results), "h2") : ""}
</body>
</html>
`;
}
