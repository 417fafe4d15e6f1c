import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Results } from "../results.ts";
import { renderHtml } from "./html.ts";
import { renderSummary } from "./markdown.ts";

/** The results come first, so that a fault in the rendering loses no measurement. */
export async function writeReport(results: Results, folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, "results.json"), `${JSON.stringify(results, null, 2)}\n`);
  await writeFile(join(folder, "summary.md"), renderSummary(results));
  await writeFile(join(folder, "report.html"), renderHtml(results));
}
