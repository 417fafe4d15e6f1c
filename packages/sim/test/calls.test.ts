import { LIMITS } from "@unknot/core";
import { describe, expect, test } from "vitest";
import { setUp } from "./support/script.ts";

describe.each(["a", "b"])("with the key at a and the homes at %s", (home) => {
  function start() {
    const world = setUp(["a", "b"]);
    const lock = () => world.cluster.node("a").site.lock("a/key");
    const many = (count) => Array.from({ length: count }, () => world.begin(home));
    return { ...world, lock, many };
  }

  test("the queue is first come, first served, readers together, across a restart", () => {
    const { many, cluster } = start();
    const queue = many(6);
    const modes = ["exclusive", "shared", "shared", "exclusive", "shared", "exclusive"];
    for (const [index, mode] of modes.entries()) queue[index].ask("a/key", { mode });
    for (const node of cluster.nodes.values()) node.restart();
    const turns = [];
    for (let left = queue; left.length > 0; ) {
      const granted = left.filter((one) => one.status() === "granted");
      turns.push(granted.map((one) => queue.indexOf(one)));
      for (const one of granted) one.call("end");
      left = left.slice(Math.max(1, granted.length));
    }
    expect(turns).toEqual([[0], [1, 2], [3], [4], [5]]);
  });

  test("a lock that is held is granted again, and one release frees it", () => {
    const { many, lock } = start();
    const [one] = many(1);
    const grant = one.ask("a/key");
    expect(one.ask("a/key", { mode: "shared" })).toEqual(grant);
    expect(one.call("cancel")).toEqual({ cancelled: true });
    expect(lock().holders).toHaveLength(1);
    one.call("release", { key: "a/key", token: grant.token });
    expect(lock()).toBeUndefined();
  });

  test("an upgrade raises the token, and its cancel brings the shared hold back", () => {
    const { many, lock } = start();
    const [one] = many(1);
    const { token } = one.ask("a/key", { mode: "shared" });
    expect(one.ask("a/key").token).toBeGreaterThan(token);
    one.call("cancel", { seq: 2 });
    expect(lock().holders).toMatchObject([{ mode: "shared", token }]);
  });

  test("a try or a timeout fails the request alone, and lets in the readers behind it", () => {
    const { many, pass, lock } = start();
    const [holder, writer, reader] = many(3);
    holder.ask("a/key", { mode: "shared" });
    expect(writer.ask("a/key", { timeoutMs: 0 }).code).toBe("lock_timeout");
    expect(lock().waiters).toEqual([]);
    writer.ask("a/key", { timeoutMs: 300 });
    reader.ask("a/key", { mode: "shared" });
    pass(250);
    expect([writer.status(), reader.status()]).toEqual(["waiting", "waiting"]);
    pass(60);
    expect([writer.status(), reader.status()]).toEqual(["lock_timeout", "granted"]);
    expect(writer.ask("a/other").status).toBe("granted");
  });

  test("a poll ends after pollMs, or half the lease if that is sooner", () => {
    const { begin, cluster } = start();
    begin(home).ask("a/key");
    const waiter = begin(home, { leaseMs: 1_000 });
    const durations = [100, 60_000].map((pollMs) => {
      const before = cluster.agenda.now;
      expect(waiter.ask("a/key", { pollMs })).toEqual({ status: "waiting" });
      return cluster.agenda.now - before;
    });
    expect(durations).toEqual([100, 500]);
  });

  test("seq makes late and misdirected calls harmless", () => {
    const { many, lock } = start();
    const [holder, one] = many(2);
    const grant = one.ask("a/key");
    one.call("release", { key: "a/key", token: grant.token });
    expect(one.call("acquire", { key: "a/key", seq: 1 }).code).toBe("cancelled");
    expect(one.call("acquire", { key: "a/other", seq: 1 }).code).toBe("invalid_request");
    expect(one.call("cancel", { seq: 2 })).toEqual({ cancelled: false });
    expect(one.ask("a/key").code).toBe("cancelled");
    expect(lock()).toBeUndefined();

    holder.ask("a/key");
    one.ask("a/key");
    expect(one.call("acquire", { key: "a/other", seq: 9 }).code).toBe("request_pending");
    expect(one.call("cancel", { seq: 1 })).toEqual({ cancelled: false });
    expect(one.status()).toBe("waiting");
  });

  test("without seq, a failure is collected once, and the next call is a new request", () => {
    const { many, pass } = start();
    const [holder, one] = many(2);
    holder.ask("a/key");
    const ask = () => one.call("acquire", { key: "a/key", timeoutMs: 50, pollMs: 0 });
    expect(ask().status).toBe("waiting");
    pass(100);
    expect([ask().code, ask().status]).toEqual(["lock_timeout", "waiting"]);
  });

  test("a steal goes first, ends the holders and raises the token", () => {
    const { many } = start();
    const [first, second, waiter, thief] = many(4);
    first.ask("a/key", { mode: "shared" });
    const { token } = second.ask("a/key", { mode: "shared" });
    waiter.ask("a/key");
    expect(thief.ask("a/key", { steal: true, pollMs: 100 }).token).toBeGreaterThan(token);
    expect([first, second].map((one) => one.call("renew").reason)).toEqual(["stolen", "stolen"]);
    expect(waiter.status()).toBe("waiting");
  });
});

test("a site never frees the lock of a silent home, and the home frees it once it is heard", () => {
  const { cluster, begin, pass } = setUp(["a", "b"]);
  begin("b", { leaseMs: 100 }).ask("a/key");
  cluster.network = () => [];
  const waiter = begin("a");
  waiter.ask("a/key");
  expect(begin("b").ask("a/other", { timeoutMs: 0 }).code).toBe("unavailable");
  pass(300_000);
  cluster.node("b").restart();
  expect(waiter.status()).toBe("waiting");
  cluster.network = () => [1];
  pass(1_000);
  expect(waiter.status()).toBe("granted");
});

test("an end that overtakes its begin bars it", () => {
  const { cluster } = setUp(["a"]);
  cluster.ask("a", { op: "end", transaction: "late" });
  const { error } = cluster.ask("a", { op: "acquire", transaction: "late", key: "a/key", seq: 1, begin: {} });
  expect(error.reason).toBe("ended");
});

describe("disciplines", () => {
  const play = (discipline, script) => {
    const one = setUp(["a", "b"]).begin("a", { discipline });
    const tokens = new Map();
    return script.split(" ").map((step) => {
      const key = step.slice(1);
      if (step[0] === "-") return one.call("release", { key, token: tokens.get(key) }).released;
      const { token, code } = one.ask(key, { mode: step[0] === "S" ? "shared" : "exclusive" });
      if (token) tokens.set(key, token);
      return code ?? true;
    });
  };

  test.each([
    ["two-phase", "Xp Sq -p Sq", "Xr"],
    ["two-phase", "Sp Sq -p", "Xq"],
    ["tree", "Xr/a Xr/a/b -r/a Xr/a/b/c", "Xr/a/d"],
    ["tree", "Xr Xr/a -r/a Xr/b", "Xr/a"],
    ["tree", "Xr", "Xr/a/b"],
    ["tree", "Xr", "Sr/a"],
    ["tree", "Xr -r", "Xs"],
  ])("%s allows %s, and then not %s", (discipline, allowed, forbidden) => {
    const outcomes = play(discipline, `${allowed} ${forbidden}`);
    expect(outcomes).toEqual([...allowed.split(" ").map(() => true), "discipline_violation"]);
  });
});

describe("limits", () => {
  function fill(count, callOf) {
    const { cluster } = setUp(["a"]);
    cluster.observers.length = 0;
    const call = (index) => ({ op: "acquire", begin: {}, pollMs: 0, ...callOf(index) });
    for (let index = 0; index < count - 1; index++) cluster.call("a", call(index));
    return [count - 1, count].map((index) => cluster.ask("a", call(index)).error?.code);
  }
  const { locksPerTransaction, waitersPerKey, locksPerSite, transactionsPerSite } = LIMITS;

  test.each([
    ["locks per transaction", locksPerTransaction, (n) => ({ transaction: "t", key: `k${n}` })],
    ["waiters per key", waitersPerKey + 1, (n) => ({ transaction: `t${n}`, key: "k" })],
    ["locks per site", locksPerSite, (n) => ({ transaction: `t${n >> 10}`, key: `k${n}` })],
    ["transactions per site", transactionsPerSite, (n) => ({ op: "begin", transaction: `t${n}` })],
  ])("%s", (_name, count, callOf) => {
    expect(fill(count, callOf)).toEqual([undefined, "limit_exceeded"]);
  });
});
