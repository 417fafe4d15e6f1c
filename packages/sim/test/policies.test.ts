import { describe, expect, test } from "vitest";
import { setUp } from "./support/script.ts";

const SITES = ["a", "b", "c", "d"];
const detectorOf = (kind, victim) => ({ kind, victim, tree: SITES, reporting: { mode: "continuous" } });

describe.each(["labels", "blocking-pairs", "hierarchical"])("under %s", (kind) => {
  test.each([
    ["lowest-priority", 0],
    ["fewest-locks", 1],
    ["lowest-cost", 2],
    ["youngest", 3],
  ])("%s picks its own victim", (victim, expected) => {
    const { ring, pass, deadlocks } = setUp(SITES, detectorOf(kind, victim));
    const { members, close } = ring(SITES, (index) => ({ priority: index, cost: index === 2 ? 1 : 5 }));
    for (const index of [0, 2, 3]) members[index].ask(`a/extra${index}`);
    for (const index of members.keys()) close(index);
    pass(100);
    expect(deadlocks()).toMatchObject([{ victim: members[expected].handle }]);
  });
});

test("a retry that keeps its age outlives a transaction that began before it", () => {
  const { ring, pass, deadlocks } = setUp(SITES);
  const { members, close } = ring(["a", "b"], (index) => (index === 1 ? { startedAt: 5 } : {}));
  close(0);
  close(1);
  pass(100);
  expect(deadlocks()).toMatchObject([{ victim: members[0].handle }]);
});

test("a victim keeps its locks and can take no more, until it ends", () => {
  const { ring, pass } = setUp(SITES);
  const { members, close } = ring(["a", "b"]);
  const [survivor, victim] = members;
  close(0);
  close(1);
  pass(60_000);
  expect(survivor.status()).toBe("waiting");
  const again = victim.ask("c/other");
  expect(again.message).toMatch(/^Deadlock: \S+\.b waits for "a\/ring0", held by \S+\.a; /);
  victim.call("end");
  pass(1);
  expect(survivor.status()).toBe("granted");
});

test("under wait-die the older waits and the younger dies, also at a hand-over", () => {
  const { begin } = setUp(SITES, { kind: "wait-die" });
  const [oldest, older, holder, younger] = SITES.map((home) => begin(home));
  holder.ask("a/key");
  for (const waiter of [oldest, older, younger]) waiter.ask("a/key");
  expect([oldest, older, younger].map((waiter) => waiter.status())).toEqual([
    "waiting",
    "waiting",
    "deadlock",
  ]);
  holder.call("end");
  expect([oldest, older].map((waiter) => waiter.status())).toEqual(["granted", "deadlock"]);
});

test("under none a cycle stands, until the namespace takes a detector", () => {
  const { cluster, ring, pass, deadlocks } = setUp(SITES, { kind: "none" });
  const { close } = ring(["a", "b"]);
  close(0);
  close(1);
  pass(60_000);
  expect(Object.keys(cluster.messages).sort()).toEqual(["claim", "state"]);
  cluster.changeDetector({ kind: "priority-labels" });
  pass(100);
  expect(deadlocks()).toHaveLength(1);
});
