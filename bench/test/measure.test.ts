import { describe, expect, test } from "vitest";
import { atFixedRate, Pool } from "../src/measure/load.ts";
import { interleave } from "../src/measure/rounds.ts";
import { play, ringScripts } from "../src/measure/simulation.ts";
import { latencies, median, pairedRatios, quantile, range, seeded } from "../src/measure/statistics.ts";
import { splitMessages } from "../src/measure/traffic.ts";
import { BASE_WORKLOAD, drawPlan } from "../src/measure/workload.ts";

describe("statistics", () => {
  test("quantiles go by nearest rank, in numeric order", () => {
    const values = range(100).map((index) => 100 - index);
    expect([0, 0.07, 0.5, 0.99, 1].map((share) => quantile(values, share))).toEqual([1, 7, 50, 99, 100]);
    expect([median([10, 9, 2]), median([10, 1, 2, 4]), median([])]).toEqual([9, 3, Number.NaN]);
  });

  test("a slow round does not move the p50, but shows in the tail", () => {
    const rounds = [Array(10).fill(1), Array(10).fill(2), Array(80).fill(50)];
    expect(latencies(rounds)).toEqual({ samples: 100, p50: 2, p99: 50, max: 50 });
  });

  test("too few samples give no p99, and none give no figure", () => {
    expect(latencies([range(99)]).p99).toBeNull();
    expect(latencies([[]])).toEqual({ samples: 0, p50: null, p99: null, max: null });
  });

  test("paired ratios cancel a drift", () => {
    expect(pairedRatios([9, 90, 45], [10, 100, 50])).toEqual([0.9, 0.9, 0.9]);
  });
});

describe("load", () => {
  test("rounds run forwards and backwards by turns", async () => {
    let turn = 0;
    expect(await interleave(["a", "b"], 3, async () => turn++)).toEqual([
      ["a", [0, 3, 4]],
      ["b", [1, 2, 5]],
    ]);
  });

  test("a fixed rate keeps its schedule while nothing finishes, and starts nothing early", async () => {
    const stall = Promise.withResolvers();
    const due = [];
    await atFixedRate(1_000, 10, (dueAt, index) => {
      expect(performance.now()).toBeGreaterThanOrEqual(dueAt);
      due.push(dueAt);
      if (index === 9) stall.resolve();
      return stall.promise;
    });
    expect(due.map((at) => Math.round(at - due[0]))).toEqual(range(10));
  });

  test("an operation that fails fails the load", async () => {
    await expect(atFixedRate(1_000, 5, () => Promise.reject(new Error("broken")))).rejects.toThrow("broken");
  });

  test("a pool lends an item to one borrower at a time", async () => {
    const pool = new Pool(["only"]);
    const events = [];
    const borrow = (name) =>
      pool.lend(async () => {
        events.push(`${name} in`);
        await new Promise(setImmediate);
        events.push(`${name} out`);
      });
    await Promise.all(["a", "b"].map(borrow));
    expect(events).toEqual(["a in", "a out", "b in", "b out"]);
  });
});

describe("workloads", () => {
  const plans = (change, seed = 1) => {
    const random = seeded(seed);
    return range(200).map(() => drawPlan({ ...BASE_WORKLOAD, ...change }, random));
  };
  const atHome = (change) =>
    new Set(
      plans(change).flatMap(({ origin, needs }) => needs.map(({ key }) => key.startsWith(`${origin}/`))),
    );

  test("a seed fixes the transactions", () => {
    expect(plans({})).toEqual(plans({}));
    expect(plans({})).not.toEqual(plans({}, 2));
  });

  test("locality decides where keys lie", () => {
    expect(atHome({ locality: 1 })).toEqual(new Set([true]));
    expect(atHome({ locality: 0 })).toEqual(new Set([false]));
  });

  test("a granule covers a run with one lock", () => {
    const counts = (granule) =>
      new Set(plans({ runs: 1, runLength: 4, granule }).map(({ needs }) => needs.length));
    expect([counts(1), counts(4)]).toEqual([new Set([4]), new Set([1])]);
  });
});

describe("messages", () => {
  test("are split into locking and detection", () => {
    expect(splitMessages({ claim: 3, state: 2, check: 1, label: 2.5, pair: 0 })).toEqual({
      locking: 5,
      detection: 3.5,
      kinds: "label 2.5, check 1",
    });
  });

  test("a simulated ring has one victim, and with no detector is a failure", () => {
    const run = (kind) => play(["a", "b"], { kind }, ringScripts(["a/1", "b/1"], 10, 100));
    expect(run("priority-labels").toldAt.filter((at) => at > 100)).toHaveLength(1);
    expect(run("priority-labels")).toEqual(run("priority-labels"));
    expect(() => run("none")).toThrow("2 simulated transactions never ended");
  });
});
