import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { parse } from "smol-toml";
import { afterAll, expect, test } from "vitest";
import { startNode } from "../test/install/child.ts";
import { startTestCluster, until } from "../test/support/cluster.ts";

const token = "a secret for the examples";
const folder = await mkdtemp(join(tmpdir(), "unknot-examples-"));

/** tsconfig.json leads `unknot` to the client's sources, so the tests need no build of the package. */
async function bundled(example, platform) {
  const outfile = join(folder, `${example}.mjs`);
  const entryPoints = [join(import.meta.dirname, example)];
  await build({ entryPoints, outfile, platform, bundle: true, format: "esm", target: "es2022" });
  return outfile;
}

const config = parse(await readFile(join(import.meta.dirname, "service-binding/wrangler.toml"), "utf8"));
const cluster = await startTestCluster({
  token,
  extraWorkers: [
    {
      name: config.name,
      modules: true,
      script: await readFile(await bundled(`service-binding/${config.main}`, "neutral"), "utf8"),
      compatibilityDate: config.compatibility_date,
      bindings: { UNKNOT_TOKEN: token },
      serviceBindings: Object.fromEntries(config.services.map(({ binding, service }) => [binding, service])),
      r2Buckets: config.r2_buckets.map(({ binding }) => binding),
    },
  ],
});
afterAll(async () => {
  await cluster.close();
  await rm(folder, { recursive: true });
});

test("of guests who want the same seats in any order, one gets them all", async () => {
  const worker = await cluster.miniflare.getWorker(config.name);
  const book = async (query) => (await worker.fetch(`http://app/?${query}`, { method: "POST" })).status;
  const orders = ["seat=1A&seat=1B", "seat=1B&seat=1A"];
  const statuses = await Promise.all(
    [0, 1, 2, 3].map((guest) => book(`guest=${guest}&${orders[guest % 2]}`)),
  );

  expect(statuses.toSorted()).toEqual([201, 409, 409, 409]);
  const seats = await cluster.miniflare.getR2Bucket("SEATS", config.name);
  for (const seat of ["1A", "1B"])
    expect(await (await seats.get(seat)).text()).toBe(`${statuses.indexOf(201)}`);
  expect(await book("guest=4&seat=aisle")).toBe(400);
});

test.skipIf(process.platform === "win32")(
  "the counter refuses a holder that slept past its lease",
  async () => {
    using counter = startNode([join(import.meta.dirname, "fencing/counter.ts"), "0"]);
    const COUNTER_URL = await until("the counter is up", () => /at (\S+)\n/.exec(counter.output)?.[1]);
    const script = await bundled("fencing/increment.ts", "node");
    const increment = (...flags) =>
      startNode([script, ...flags], { UNKNOT_URL: cluster.url, UNKNOT_TOKEN: token, COUNTER_URL });

    // On a slow machine its short lease may end before it has read.
    using sleeper = await until("a process has read, and holds the lock", async () => {
      const run = increment("--pause");
      await until("it reads or fails", () => run.output);
      return run.output.startsWith("Read 0") && run;
    });
    const others = await Promise.all([1, 2, 3].map(() => increment().finished));
    expect(others.map(({ output }) => /Wrote (\d)/.exec(output)?.[1]).sort()).toEqual(["1", "2", "3"]);

    await until("it has woken and ended", () => !sleeper.child.kill("SIGCONT"));
    expect(await sleeper.finished).toMatchObject({ code: 1, output: expect.stringContaining("is stale") });
    expect((await increment().finished).output).toContain("Wrote 4");
  },
);
