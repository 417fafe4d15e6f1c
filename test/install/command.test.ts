import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { MAIN } from "../support/server-process.ts";
import { startNode } from "./child.ts";

// The real launcher, before a command that only says that it has started.
const installed = mkdtempSync(join(tmpdir(), "unknot-launcher-"));
for (const path of ["bin", "package.json"]) {
  cpSync(join(import.meta.dirname, "../..", path), join(installed, path), { recursive: true });
}
mkdirSync(join(installed, "dist/cli"), { recursive: true });
writeFileSync(join(installed, "dist/cli/main.js"), 'console.log("started");');
afterAll(() => rmSync(installed, { recursive: true }));

function launchOn(version) {
  const pretend = `data:text/javascript,Object.defineProperty(process.versions,"node",{value:"${version}"})`;
  return startNode(["--import", pretend, join(installed, manifest.bin.unknot)]).finished;
}

test.each(["8.17.0", "20.20.2", "22.9.0"])("Node %s gets one line that says what to do", async (version) => {
  const { code, output } = await launchOn(version);
  expect(code).toBe(1);
  expect(output).toMatch(new RegExp(`^unknot: Node 22.19 or later is needed, and this is ${version}; .*\n$`));
});

test.each(["22.19.0", "24.0.0"])("Node %s starts the command", async (version) => {
  expect(await launchOn(version)).toEqual({ code: 0, output: "started\n" });
});

test("--version prints the package's", async () => {
  expect(await startNode([MAIN, "--version"]).finished).toEqual({ code: 0, output: `${manifest.version}\n` });
});

test("a failure is one line that a terminal cannot obey", async () => {
  const folder = join(installed, "package.json", "\u001b[2J");
  const { code, output } = await startNode([MAIN, "serve", "--port", "0", "--data", folder]).finished;
  expect(code).toBe(1);
  expect(output).toMatch(/^unknot: the data folder .*\\u001b\[2J cannot be used.*\n$/);
  expect(output).not.toContain("\u001b");
});
