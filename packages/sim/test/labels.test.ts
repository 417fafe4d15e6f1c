/** The theorems of Mitchell and Merritt, with each member of a ring on a site of its own. */
import { describe, expect, test } from "vitest";
import { Random } from "../src/index.ts";
import { setUp, siteNames } from "./support/script.ts";

const SIZES = Array.from({ length: 63 }, (_, index) => index + 2);

function runRing(kind, size, seed, priorities) {
  const random = new Random(seed);
  const sites = siteNames(size);
  const detector = { kind, victim: "lowest-priority" };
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
