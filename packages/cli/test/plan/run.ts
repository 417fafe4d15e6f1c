import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { planCommand } from "../../src/commands/plan.ts";

/** What `unknot plan` prints. */
export async function plan(...args) {
  const lines = [];
  const log = vi.spyOn(console, "log").mockImplementation((line) => lines.push(line));
  try {
    const command = planCommand().exitOverride();
    await command.configureOutput({ writeErr: () => {} }).parseAsync(args, { from: "user" });
  } finally {
    log.mockRestore();
  }
  return lines.join("\n");
}

export const planJson = async (...args) => JSON.parse(await plan("--json", ...args));

export const sample = (name) => join(import.meta.dirname, `${name}.json`);

/** The path of a file that lasts as long as the test. Strings and bytes go in as they are. */
export function fileOf(content) {
  const folder = mkdtempSync(join(tmpdir(), "unknot-plan-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "input.json");
  writeFileSync(
    path,
    typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
  );
  return path;
}
