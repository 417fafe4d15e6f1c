import { mkdtempDisposable, readdir } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startUnknot } from "./unknot-process.ts";

test("the demo shows a real deadlock, its detection and the retry, and cleans up", async () => {
  await using folder = await mkdtempDisposable(join(tmpdir(), "unknot-demo-test-"));
  const { code, stdout, stderr } = await startUnknot(["demo"], { TMPDIR: folder.path }).finished;
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toMatch(/Block[\s\S]+Transmit[\s\S]+Detect +bob[\s\S]+Confirm/);
  expect(stdout).toContain("bob → carol → alice → bob");
  expect(stdout).toMatch(/bob +gets a DeadlockError[\s\S]+alice +gets both[\s\S]+bob +runs again/);
  expect(await readdir(folder.path)).toEqual([]);
});
