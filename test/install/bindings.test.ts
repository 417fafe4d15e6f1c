import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { connect } from "../../packages/client/src/index.ts";
import { bodyOf, startTestCluster, until } from "../support/cluster.ts";

const hinted = (file) => join(import.meta.dirname, "hinted", file);
const cluster = await startTestCluster({
  archive: false,
  entries: { site: hinted("site.ts"), coordinator: hinted("coordinator.ts") },
});
afterAll(() => cluster.close());

test("without a bucket, `default` can be placed before its first use, and every call carries its hint", async () => {
  expect(await cluster.miniflare.getBindings("unknot")).not.toHaveProperty("ARCHIVE");
  const sites = [
    { name: "eu", locationHint: "weur" },
    { name: "us", locationHint: "enam" },
  ];
  const detector = { kind: "hierarchical", tree: { at: "us", children: [["eu"], ["us"]] } };
  bodyOf(await cluster.send("PUT", "/v1/default", { sites, detector }), 201);

  // A deadlock across the sites makes each kind of object call another.
  await using locks = connect(cluster.url);
  const [one, other] = [await locks.begin(), await locks.begin()];
  await Promise.all([one.lock("eu/k"), other.lock("us/k")]);
  await Promise.allSettled([
    one.lock("us/k").finally(() => one.end()),
    other.lock("eu/k").finally(() => other.end()),
  ]);
  bodyOf(await cluster.send("GET", "/v1/default/stats"));
  bodyOf(await cluster.send("PUT", "/v1/default", { detector: { kind: "labels" } }));

  const calls = await until("each kind of caller has logged a call", () => {
    const logged = cluster.logs
      .filter((line) => line.startsWith('{"caller"'))
      .map((line) => JSON.parse(line));
    return new Set(logged.map((call) => call.caller)).size === 4 && logged;
  });
  expect(new Set(calls.map(({ name, hint }) => `${name} ${hint}`))).toEqual(
    new Set([
      "default/eu weur",
      "default/us enam",
      "default/1/root enam",
      "default/1/root/0 weur",
      "default/1/root/1 enam",
    ]),
  );
});
