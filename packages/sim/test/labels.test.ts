/** The theorems of Mitchell and Merritt, with each member of a ring on a site of its own. */
import { describe, expect, test } from "vitest";
import { Random } from "../src/index.ts";
import { setUp, siteNames } from "./support/script.ts";

const SIZES = Array.from({ length: 63 }, (_, index) => index + 2);

function runRing(kind, size, seed, priorities) {
  const random = new Random(seed);
  const sites = siteNames(size);
  const detector = { kind, victim: "lowest-priority", lookAhead: false };
  const { cluster, ring, deadlocks, pass } = setUp(sites, detector, () => [random.between(1, 3)]);
  const { members, close } = ring(sites, (index) => ({ priority: priorities[index] }));
  const notes = cluster.recordNotes();
  for (const index of random.shuffled([...members.keys()])) {
    close(index);
    pass(random.pick([0, 0, 2]));
  }
  cluster.agenda.runUntil(() => notes.at(-1)?.type === "deadlock", 2_000);
  pass(400);

  const detects = notes.filter(({ type }) => type === "detect");
  const winner = JSON.stringify(detects[0].label);
  const transmits = notes.filter(
    ({ type, label }) => type === "transmit" && JSON.stringify(label) === winner,
  );
  return { members, detects, transmits: transmits.length, deadlocks: deadlocks() };
}

describe.each([
  ["labels", (size) => size - 1],
  ["priority-labels", (size) => 2 * size - 2],
])("%s", (kind, mostTransmits) => {
  test.each(SIZES)("a ring of %i has one detector, within the paper's count of Transmits", (size) => {
    const priorities = new Random(size).shuffled(SIZES.slice(0, size - 1).concat(0));
    const { members, detects, transmits, deadlocks } = runRing(kind, size, size, priorities);
    const lowest = members[priorities.indexOf(0)].handle;

    expect(detects).toHaveLength(1);
    expect(transmits).toBeGreaterThanOrEqual(size - 1);
    expect(transmits).toBeLessThanOrEqual(mostTransmits(size));
    expect(detects[0].transaction).toBe(kind === "labels" ? detects[0].label.transaction : lowest);
    expect(deadlocks).toMatchObject([{ victim: lowest, length: size }]);
  });
});

test("priority-labels reaches both ends of its bound, by where the lowest priority stands", () => {
  const size = 9;
  const counts = Array.from({ length: size }, (_, lowest) => {
    const priorities = Array.from({ length: size }, (_, index) => (index === lowest ? 0 : 1));
    return runRing("priority-labels", size, 1, priorities).transmits;
  });
  expect(counts.toSorted((one, other) => one - other)).toEqual([8, 9, 10, 11, 12, 13, 14, 15, 16]);
});

describe.each(["labels", "priority-labels"])("%s, looking ahead", (kind) => {
  const HOP_MS = 10;

  /** All but the last member wait, in any order, and come to rest. */
  function chain(size, seed = size) {
    const random = new Random(seed);
    const sites = siteNames(size);
    const script = setUp(sites, { kind, victim: "lowest-priority" }, () => [HOP_MS]);
    const priorities = random.shuffled([...sites.keys()]);
    const { members, close } = script.ring(sites, (index) => ({ priority: priorities[index] }));
    for (const index of random.shuffled([...members.keys()].slice(0, -1))) {
      close(index);
      script.pass(random.pick([0, 3 * HOP_MS]));
    }
    script.pass(2 * size * HOP_MS);
    const notes = script.cluster.recordNotes();
    const closeRing = () => {
      const { agenda } = script.cluster;
      const closedAt = agenda.now;
      close(size - 1);
      agenda.runUntil(() => notes.some(({ type }) => type === "deadlock"), 2_000);
      return (agenda.now - closedAt) / HOP_MS;
    };
    return { ...script, members, notes, closeRing, lowest: members[priorities.indexOf(0)].handle };
  }

  test.each([2, 3, 4, 5, 6, 7, 8])("a ring of %i is broken within four hops", (size) => {
    for (let seed = 1; seed <= 10; seed++) {
      const { closeRing, notes, deadlocks, lowest } = chain(size, seed);
      expect(closeRing()).toBeLessThanOrEqual(4);
      expect(notes.filter(({ foreseen }) => foreseen)).toHaveLength(1);
      expect(deadlocks()).toMatchObject([{ victim: lowest, length: size }]);
    }
  });

  test("a longer ring is left to the labels", () => {
    const { closeRing, notes, deadlocks, lowest } = chain(9);
    expect(closeRing()).toBeGreaterThan(9);
    expect(notes.filter(({ foreseen }) => foreseen)).toEqual([]);
    expect(deadlocks()).toMatchObject([{ victim: lowest, length: 9 }]);
  });

  test("a wait ahead that has been given up fails nobody, and hides no cycle when it is made again", () => {
    const { members, closeRing, notes, deadlocks, pass } = chain(4);
    members[1].call("cancel");
    pass(5 * HOP_MS);
    closeRing();
    expect(notes.map(({ type }) => type)).toEqual(expect.arrayContaining(["detect", "refute"]));
    expect(deadlocks()).toEqual([]);

    members[1].ask("s2/ring2");
    pass(20 * HOP_MS);
    expect(deadlocks()).toMatchObject([{ length: 4 }]);
  });
});

test.each(["labels", "priority-labels", "hierarchical", "blocking-pairs"])(
  "under %s, waiters that hold nothing make no detector traffic",
  (kind) => {
    const detector = { kind, victim: "youngest", tree: ["a", "b"], reporting: { mode: "continuous" } };
    const { cluster, begin, pass } = setUp(["a", "b"], detector);
    const callers = ["a", "b", "b", "a", "b"].map((home) => begin(home));
    for (const caller of callers) caller.ask("a/hot");
    pass(10_000);
    for (const caller of callers) caller.call("end");
    expect(Object.keys(cluster.messages).sort()).toEqual(["claim", "state"]);
  },
);
