/** Faults that users of other lock services have reported. Time matters in most, so they are simulated. */
import { describe, expect, test } from "vitest";
import { LAYOUTS, Play } from "./play.ts";
import { DETECTORS, SITES, SimStage } from "./stage.ts";

const DAY_MS = 86_400_000;

describe.each(DETECTORS)("$kind", (detector) => {
  describe.each(Object.keys(LAYOUTS))("on %s", (layout) => {
    function setUp(options = {}) {
      const stage = new SimStage(detector);
      const { cluster } = stage;
      const play = new Play(stage, layout, options);
      const lockOf = (key) => cluster.node(play.key(key)[0]).site.lock(play.key(key));
      return { stage, cluster, play, lockOf, pass: (ms) => cluster.agenda.runFor(ms) };
    }

    test("a waiter whose lease runs out fails then, is never granted, and blocks nobody", async () => {
      const { play, pass, lockOf } = setUp({ B: { leaseMs: 500 } });
      await play.run("A:Xa B:Xb B:Xa C:Xa");
      pass(510);
      expect(lockOf("a").waiters.map(({ name }) => name)).toEqual(["C"]);
      await play.end("A");
      expect(await play.outcome("C")).toBe("granted");
      expect(await play.call("B", "renew")).toMatchObject({ error: { reason: "lease_expired" } });
    });

    test("a release that is retried after the key was taken again leaves the new hold", async () => {
      const { play, lockOf } = setUp();
      await play.run("A:Xb A:Xa");
      const release = { key: play.key("a"), token: play.token("A", "a") };
      expect(await play.call("A", "release", release)).toEqual({ result: { released: true } });
      await play.run("A:Xa");
      expect(await play.call("A", "release", release)).toEqual({ result: { released: false } });
      expect(lockOf("a").holders).toMatchObject([{ name: "A", token: play.token("A", "a") }]);
      expect(play.token("A", "a")).toBeGreaterThan(release.token);
    });

    test.each([0, 1, 2, 3, 10])(
      "a client that gives up %i ms after the key is freed leaves it free",
      async (ms) => {
        const { play, pass, lockOf } = setUp();
        await play.run("A:Xa B:Xb B:Xa");
        const released = play.release("A", "a");
        pass(ms);
        expect(await play.cancel("B")).toEqual({ result: { cancelled: true } });
        await released;
        expect(lockOf("a")).toBeUndefined();
        expect(await play.status("B")).toBe("cancelled");
      },
    );

    test("a downgrade lets no queued writer in, and no reader past it", async () => {
      const { play, pass, lockOf } = setUp();
      await play.run("A:Xb A:Xa B:Xa C:Sa");
      await play.release("A", "a", "downgrade");
      pass(10_000);
      expect(lockOf("a")).toMatchObject({
        holders: [{ mode: "shared" }],
        waiters: [{ name: "B" }, { name: "C" }],
      });
    });

    test("a wait longer than the lease ends with a whole lease", async () => {
      const { play, pass } = setUp({ B: { leaseMs: 1_000 } });
      await play.run("A:Xa B:Xb B:Xa");
      for (let polls = 0; polls < 5; polls++) {
        expect(await play.status("B")).toBe("waiting");
        pass(900);
      }
      await play.end("A");
      pass(900);
      expect(await play.view("B")).toMatchObject({ locks: 2, waitsFor: null });
      pass(200);
      expect(await play.view("B")).toBeUndefined();
    });

    test("a holder that stalled past its lease is told so, though the key is free again", async () => {
      const { play, pass } = setUp({ A: { leaseMs: 200 } });
      await play.run("A:Xb A:Xa");
      pass(250);
      expect(await play.ask("B:Xa")).toBe("granted");
      expect(play.token("B", "a")).toBeGreaterThan(play.token("A", "a"));
      await play.end("B");
      const error = { code: "transaction_ended", reason: "lease_expired" };
      expect(await play.call("A", "renew")).toMatchObject({ error });
    });

    test.each([
      ["its clock is right", 0],
      ["its clock has fallen by a month", -30 * DAY_MS],
    ])("a key idle for days gets a higher token from a restarted site, if %s", async (_name, skewMs) => {
      const { play, pass, cluster } = setUp();
      await play.run("A:Xa");
      const token = play.token("A", "a");
      await play.end("A");
      pass(3 * DAY_MS);
      for (const node of cluster.nodes.values()) {
        node.skewMs = skewMs;
        node.restart();
      }
      await play.run("B:Xa");
      expect(play.token("B", "a")).toBeGreaterThan(token);
    });
  });

  test("a verdict that comes after its cycle was broken fails no later request", async () => {
    // Whichever site confirms the cycle, one of the two victims has its home at the other.
    let heldBack = 0;
    for (const [victim, other] of ["AB", "BA"]) {
      const stage = new SimStage(detector);
      const play = new Play(stage, "distant homes", { [victim]: { priority: -1 } });
      const before = heldBack;
      stage.cluster.network = ({ kind }) => [kind === "verdict" && ++heldBack ? 200 : 1];
      await play.run("A:Xa B:Xb C:Xc A:Xb B:Xa");
      stage.cluster.agenda.runFor(30);
      if (heldBack === before) continue;
      await play.cancel(victim);
      await play.run(`${victim}:Xc`);
      stage.cluster.agenda.runFor(5_000);
      expect([await play.status(victim), await play.status(other)]).toEqual(["waiting", "waiting"]);
      expect(await play.finish()).toEqual([]);
    }
    expect(heldBack).toBeGreaterThan(0);
  });

  test("a hand-over makes no more site-to-site calls with 1,000 waiters than with 100", () => {
    expect(callsPerHandOver(1_000)).toBeLessThanOrEqual(callsPerHandOver(100));
  });

  function callsPerHandOver(waiters) {
    const { cluster } = new SimStage(detector);
    // The checker's cost grows with the square of the queue.
    cluster.observers.length = 0;
    const homeOf = (index) => SITES[index % SITES.length];
    for (let index = 0; index <= waiters; index++) {
      const call = { op: "acquire", transaction: `t${index}`, begin: {}, pollMs: 0 };
      cluster.call(homeOf(index), { ...call, key: `${homeOf(index)}/own${index}` });
    }
    for (let index = 0; index <= waiters; index++) {
      cluster.call(homeOf(index), { op: "acquire", transaction: `t${index}`, key: "a/hot", pollMs: 0 });
    }
    cluster.agenda.runFor(20);
    const before = cluster.batches;
    for (let turn = 0; turn < 40; turn++) {
      const [{ transaction }] = cluster.node("a").site.lock("a/hot").holders;
      cluster.ask(transaction.at(-1), { op: "kill", handle: transaction });
      cluster.agenda.runFor(5);
    }
    expect(cluster.node("a").site.lock("a/hot").waiters).toHaveLength(waiters - 40);
    return (cluster.batches - before) / 40;
  }
});
