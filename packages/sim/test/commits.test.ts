import { describe, expect, test } from "vitest";
import { checkRest, checkSerializable, NOBODY, SimCluster } from "../src/index.ts";

const SITES = ["a", "b", "c"];

function setUp() {
  const cluster = new SimCluster({ sites: SITES, detector: { kind: "priority-labels" } });
  const call = (transaction, op, fields = {}) => {
    const { result, error } = cluster.ask("a", { op, transaction, ...fields });
    return result ?? error;
  };
  const write = (transaction, keys, begin = {}) => {
    for (const key of keys) call(transaction, "put", { key, value: transaction, begin });
  };
  const stored = (key) => cluster.node(key[0]).values.get(key);
  const order = (site, given) => cluster.node(site).deliver([{ type: "data", order: given }]);
  const archive = (site) => order(site, { order: "archived", through: Number.MAX_SAFE_INTEGER });
  return { cluster, call, write, stored, order, archive, pass: (ms) => cluster.agenda.runFor(ms) };
}

describe.each([
  ["three sites", ["a/x", "b/x", "c/x"]],
  ["one other site", ["b/x", "b/y"]],
  ["the home", ["a/x", "a/y"]],
])("a commit to %s", (_name, keys) => {
  test.each(["before-commit", "after-commit"])("is all or nothing, with a crash %s of any step", (point) => {
    const outcomes = new Set();
    for (const site of SITES) {
      for (let steps = 0; steps < 8; steps++) {
        for (const clientDies of [false, true]) {
          const { cluster, call, write, stored, pass } = setUp();
          const node = cluster.node(site);
          write("t", keys, { leaseMs: 400 });
          let left = steps;
          if (left === 0) node.crashPoint = point;
          cluster.observers.push((commit) => {
            if (commit.site === site && --left === 0)
              cluster.agenda.after(0, () => (node.crashPoint = point));
          });
          const commit = () => cluster.call("a", { op: "commit", transaction: "t" });
          for (let tries = 0; tries < (clientDies ? 1 : 10); tries++)
            cluster.agenda.after(200 * tries, commit);
          pass(10_000);
          node.crashPoint = undefined;

          const { committed = false } = call("t", "commit");
          expect(committed || clientDies).toBe(true);
          expect(keys.map(stored)).toEqual(keys.map(() => (committed ? '"t"' : undefined)));
          outcomes.add(committed);
          pass(700_000);
          checkRest(cluster);
        }
      }
    }
    expect(outcomes).toContain(true);
  });
});

test("a prepared site waits for its home's word, however long that takes", () => {
  const { cluster, call, write, stored, pass } = setUp();
  write("t", ["b/x", "c/x"], { leaseMs: 1_000 });
  cluster.network = ({ kind, to }) => (kind === "commit" && to === "c" ? [] : [1]);
  expect(call("t", "commit")).toEqual({ committed: true });
  pass(3_600_000);
  cluster.node("c").restart();
  expect(cluster.node("c").site.valuesStatus().inDoubt).toHaveLength(1);
  expect(call("reader", "get", { key: "b/x", timeoutMs: 0, begin: {} }).code).toBe("lock_timeout");
  cluster.network = () => [1];
  pass(5_000);
  expect(["b/x", "c/x"].map(stored)).toEqual(['"t"', '"t"']);
});

describe("with an archive", () => {
  function logging() {
    const world = setUp();
    for (const site of SITES) {
      world.order(site, { order: "pause", sites: [] });
      world.order(site, { order: "cut", epoch: 1 });
      world.archive(site);
    }
    // The homes of these tests are all `a`, so the others log only blank records.
    world.cluster.observers.push(({ site }) => {
      const isAwaited = site !== "a" && world.cluster.node(site).site.backlog().isUrgent;
      if (isAwaited) world.cluster.agenda.after(0, () => world.archive(site));
    });
    const wipe = (site) => {
      world.cluster.node(site).replaceDisk({ rows: new Map(), values: new Map() });
      world.order(site, { order: "lost" });
    };
    return { ...world, wipe };
  }

  test("a commit at its home is applied at once, and any other only once it is archived", () => {
    const { cluster, call, write, stored, archive, pass } = logging();
    write("local", ["a/x"]);
    call("local", "commit");
    expect([stored("a/x"), cluster.node("a").site.backlog().isUrgent]).toEqual(['"local"', false]);

    write("wide", ["a/y", "b/y"]);
    expect(call("wide", "commit")).toEqual({ committed: true });
    pass(60_000);
    expect([stored("a/y"), cluster.node("a").site.backlog().isUrgent]).toEqual([undefined, true]);
    expect(call("wide", "commit", { archived: true }).message).toMatch(/has committed, but is not archived/);
    archive("a");
    pass(10);
    expect(["a/y", "b/y"].map(stored)).toEqual(['"wide"', '"wide"']);
    expect(call("wide", "commit", { archived: true })).toEqual({ committed: true });
  });

  test("a home that is set back to a time when it was lost does not deny a commit that it has made since", () => {
    const { cluster, call, write, order, archive, wipe, pass } = logging();
    const home = cluster.node("a");
    const reopen = (epoch) => {
      order("a", { order: "open", epoch, rewound: false });
      order("a", { order: "checked" });
    };
    wipe("a");
    pass(20_000);
    write("t", ["b/x"], { leaseMs: 5_000 });
    const whileLost = home.copy();
    reopen(2);
    expect(call("t", "commit")).toEqual({ committed: true });
    archive("a");
    pass(10);

    home.replaceDisk(whileLost);
    reopen(3);
    pass(10_000);
    cluster.agenda.after(10, () => archive("a"));
    expect(call("t", "commit")).toMatchObject({ code: "transaction_ended", reason: "unknown" });
  });

  test("a pause holds back new commits across its sites, and ends by itself", () => {
    const { cluster, write, order, pass } = logging();
    const backlog = () =>
      cluster
        .node("a")
        .site.backlog()
        .records.map(({ name }) => name);
    const commit = (transaction) => cluster.call("a", { op: "commit", transaction });
    for (const name of ["early", "late"]) write(name, [`a/${name}`, `b/${name}`], { name });
    write("elsewhere", ["a/z", "c/z"], { name: "elsewhere" });
    commit("early");
    order("a", { order: "pause", sites: ["b"] });
    commit("late");
    commit("elsewhere");
    expect(cluster.node("a").site.valuesStatus().drained).toBe(false);
    pass(100);
    expect(cluster.node("a").site.valuesStatus().drained).toBe(true);
    expect(backlog()).toEqual(["early", "elsewhere"]);
    pass(2_000);
    expect(backlog()).toEqual(["early", "elsewhere", "late"]);
  });

  test("a read from before a restore cannot be committed, even under a newer lock", () => {
    const { call, order } = logging();
    call("t", "get", { key: "b/x", begin: {} });
    order("b", { order: "close" });
    expect(call("t", "get", { key: "b/x" }).code).toBe("unavailable");
    order("b", { order: "open", epoch: 1, rewound: true });
    expect(call("t", "put", { key: "b/x", value: 1 }).status).toBe("granted");
    expect(call("t", "commit").reason).toBe("restored");
  });

  test("a late copy of a request takes no lock at a wiped site, which has lost its marks", () => {
    const { cluster, call, pass, wipe } = logging();
    cluster.network = ({ body }) => (body.want ? [1, 1_000] : [1]);
    call("t", "acquire", { key: "b/x", begin: {} });
    call("t", "end");
    cluster.network = () => [1];
    wipe("b");
    pass(2_000);
    expect(cluster.node("b").site.lock("b/x")).toBeUndefined();
    expect(call("next", "acquire", { key: "b/x", begin: {} }).status).toBe("granted");
  });

  test("a transaction that a late begin starts anew at a wiped home cannot commit half of the writes", () => {
    const { call, order, stored, wipe } = logging();
    const first = { key: "a/x", value: 1, seq: 1, begin: {} };
    const { handle } = call("t", "put", first).begun;
    call("t", "put", { key: "a/y", value: 1, seq: 2 });
    wipe("a");
    order("a", { order: "open", epoch: 1, rewound: false });
    order("a", { order: "checked" });
    call("t", "put", first);
    expect(call("t", "commit", { handle }).reason).toBe("unknown");
    expect(stored("a/x")).toBeUndefined();
  });
});

describe("the history checker", () => {
  const did = (id, reads, writes) => ({ id, reads: new Map(Object.entries(reads)), writes: new Set(writes) });
  const fresh = { x: NOBODY, y: NOBODY };

  test("accepts a serial history in any order of listing", () => {
    const history = [
      did("2", { x: "1" }, "x"),
      did("audit", { x: "1", y: NOBODY }, ""),
      did("1", fresh, "x"),
    ];
    expect(() => checkSerializable(history, new Map([["x", "2"]]))).not.toThrow();
    expect(() => checkSerializable(history, new Map([["x", "1"]]))).toThrow(/atomic/);
  });

  test.each([
    ["a lost update", [did("1", fresh, "x"), did("2", fresh, "x")]],
    ["write skew", [did("1", fresh, "x"), did("2", fresh, "y")]],
    ["a read of what never committed", [did("1", { x: "ghost" }, "")]],
    ["a torn read", [did("1", fresh, "xy"), did("audit", { x: "1", y: NOBODY }, "")]],
  ])("refuses %s", (_name, history) => {
    expect(() => checkSerializable(history, new Map())).toThrow(/serializable/);
  });
});

test("a commit on two sites takes two round trips between them, its releases included", () => {
  const { cluster, call, write } = setUp();
  write("t", ["a/from", "b/to"]);
  const sent = [];
  cluster.observers.push(({ step }) => sent.push(...step.messages.map(({ message }) => message.kind)));
  expect(call("t", "commit")).toEqual({ committed: true });
  expect(sent).toEqual(["prepare", "vote", "commit", "applied"]);
  expect(cluster.node("b").site.gauges().keys).toBe(0);
});

describe("after a set-back, no commit rests on", () => {
  /** The reader waits for a writer, and no call of its own is there when it is granted. */
  function readBehindWriter(copyWhen) {
    const stage = setUp();
    const { cluster, call, write, pass } = stage;
    const copies = () => Object.fromEntries(SITES.map((site) => [site, cluster.node(site).copy()]));
    const read = () => call("reader", "get", { key: "b/x", pollMs: 0, seq: 1, begin: { leaseMs: 600_000 } });
    write("writer", ["b/x"]);
    read();
    const waiting = copies();
    call("writer", "commit");
    pass(10);
    const granted = copies();
    expect(read().value).toBe("writer");
    return { ...stage, disks: { waiting, granted }[copyWhen] };
  }

  test("a lock that is granted anew", () => {
    const { cluster, call, pass, disks } = readBehindWriter("waiting");
    call("reader", "put", { key: "a/y", value: 1 });
    call("reader", "put", { key: "b/z", value: 1 });
    const { rows } = cluster.node("b").copy();
    const ofZ = [...rows].filter(([, json]) => JSON.parse(json).key === "b/z");
    cluster.node("b").replaceDisk({ ...disks.b, rows: new Map([...disks.b.rows, ...ofZ]) });
    pass(60_000);
    expect(cluster.node("b").site.lock("b/x").holders).toMatchObject([{ mode: "shared" }]);
    expect(call("reader", "commit").reason).toBe("restored");
  });

  test("a read that its home has forgotten", () => {
    const { cluster, call, order, disks } = readBehindWriter("granted");
    cluster.node("a").replaceDisk(disks.a);
    order("b", { order: "close" });
    order("b", { order: "open", epoch: 0, rewound: true });
    expect(call("reader", "put", { key: "b/x", value: 1 }).status).toBe("granted");
    expect(call("reader", "commit").reason).toBe("restored");
  });
});
