import { expect, test } from "vitest";
import { startTestCluster, until } from "../support/cluster.ts";
import { check, HANG_MS } from "./history.ts";
import { Clients } from "./processes.ts";

/** The events of a transaction that holds the key over an interval. Its client has the same name. */
function holding(name, from, to, mode, token) {
  return [
    { kind: "asked", key: "k", at: 0 },
    { kind: "granted", key: "k", mode, token, at: from },
    { kind: "held", at: to },
    { kind: "ended", outcome: "finished", at: to },
  ].map((event) => ({ ...event, client: name, transaction: name }));
}

const broken = (events, killedAt = {}) => check({ events, killedAt }).map(({ rule }) => rule);

test.each([
  ["writers in turn", [1, 2, "exclusive", 1], [3, 4, "exclusive", 2], []],
  ["readers together, in any order", [1, 4, "shared", 2], [2, 3, "shared", 1], []],
  ["writers together", [1, 3, "exclusive", 1], [2, 4, "exclusive", 2], ["exclusion"]],
  ["a reader during a writer", [1, 4, "exclusive", 1], [2, 3, "shared", 2], ["exclusion"]],
  ["a writer during a reader", [1, 4, "shared", 1], [2, 3, "exclusive", 2], ["exclusion"]],
  ["a repeated token", [1, 2, "exclusive", 1], [3, 4, "exclusive", 1], ["token order"]],
  ["a writer below a reader", [1, 2, "shared", 2], [3, 4, "exclusive", 1], ["token order"]],
  ["a reader below a writer", [1, 2, "exclusive", 2], [3, 4, "shared", 1], ["token order"]],
  ["a grant that comes too late", [1, 2, "shared", 1], [HANG_MS + 1, HANG_MS + 2, "shared", 2], ["hang"]],
])("the checker judges %s", (_, one, other, rules) => {
  expect(broken([...holding("other", ...other), ...holding("one", ...one)])).toEqual(rules);
});

test("a request with no answer is a hang, unless its client was killed in time", () => {
  const unanswered = holding("one", 1, 2, "shared", 1).slice(0, 1);
  expect(broken(unanswered)).toEqual(["hang"]);
  expect(broken(unanswered, { one: 5 })).toEqual([]);
  expect(broken(unanswered, { one: HANG_MS + 1 })).toEqual(["hang"]);
});

test("real clients of two clusters that pass for one are caught", async () => {
  const clusters = await Promise.all([startTestCluster(), startTestCluster()]);
  await using _one = clusters[0];
  await using _other = clusters[1];
  await using clients = new Clients();
  for (const [seed, { url }] of clusters.entries()) {
    clients.start({ name: `client-${seed}`, url, namespaces: ["default"], transport: "socket", seed });
  }
  const overlap = await until("the checker objects", () =>
    check(clients).find(({ rule }) => rule === "exclusion"),
  );
  expect(new Set(overlap.evidence.map(({ transaction }) => transaction.split("#")[0])).size).toBe(2);
});
