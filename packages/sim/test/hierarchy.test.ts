import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { drawTree, Random } from "../src/index.ts";
import { setUp, siteNames } from "./support/script.ts";

const PAIRS = [
  ["a", "b"],
  ["c", "d"],
];

function hierarchy(tree, reporting = { mode: "continuous" }) {
  const sent = [];
  const world = setUp([tree].flat(9).sort(), { kind: "hierarchical", victim: "youngest", tree, reporting });
  world.cluster.network = (packet) => {
    if (packet.kind === "report") sent.push({ ...packet, at: world.cluster.agenda.now });
    return [1];
  };
  const closeRing = (places) => {
    const ring = world.ring(places);
    for (const index of places.keys()) ring.close(index);
    return ring.members;
  };
  return { ...world, reports: sent, closeRing };
}

/** The name of the lowest controller over all of `sites`, worked out apart from the core's own code. */
function lowestCommonAncestor(node, sites, name = "root") {
  if (typeof node === "string") return node;
  const index = node.findIndex((child) => sites.every((site) => [child].flat(9).includes(site)));
  return index < 0 ? name : lowestCommonAncestor(node[index], sites, `${name}/${index}`);
}

test("theorems 2 and 3: a cycle is found at the lowest common ancestor, and nothing goes higher", async () => {
  const depths = new Set();
  const property = fc.property(
    fc.nat(),
    fc.array(fc.nat(11), { minLength: 2, maxLength: 9 }),
    (seed, picks) => {
      const random = new Random(seed);
      const sites = siteNames(random.between(1, 12));
      const tree = drawTree(random, sites);
      // Neighbours in the tree, so that many cycles lie low in it.
      const near = tree.flat(9).slice(-random.between(1, sites.length));
      const places = picks.map((pick) => near[pick % near.length]);
      const { closeRing, pass, deadlocks, reports } = hierarchy(tree);
      closeRing(places);
      pass(10_000);

      const ancestor = lowestCommonAncestor(tree, places);
      expect(deadlocks()).toMatchObject([{ foundAt: ancestor, length: places.length }]);
      expect(reports.filter(({ to }) => !`${to}/`.startsWith(`${ancestor}/`))).toEqual([]);
      depths.add(ancestor.startsWith("root") ? ancestor.split("/").length : "site");
    },
  );
  await fc.assert(property, { numRuns: 300, seed: 1 });
  expect([...depths]).toEqual(expect.arrayContaining(["site", 1, 2, 3]));
});

test("a coordinator hears of ports alone, and yet the policy sees the whole cycle", () => {
  const { begin, pass, deadlocks, reports } = hierarchy(PAIRS);
  const [first, last, inner] = [begin("a"), begin("c"), begin("a")];
  first.ask("a/first");
  inner.ask("a/inner");
  last.ask("c/last");
  inner.ask("a/first");
  last.ask("a/inner");
  first.ask("c/last");
  pass(100);
  expect(deadlocks()).toMatchObject([{ victim: inner.handle, length: 3, foundAt: "root" }]);
  expect(JSON.stringify(reports)).not.toContain(inner.handle);
});

test("a broken path is withdrawn from every coordinator that heard of it", () => {
  const { ring, pass, reports } = hierarchy(PAIRS);
  const { members, close } = ring(["c", "a", "d"]);
  close(0);
  close(1);
  pass(50);
  members[0].call("cancel");
  pass(50);
  expect(reports.map(({ from, to, body }) => [from, to, body.arcs.length])).toEqual([
    ["a", "root/0", 1],
    ["root/0", "root", 1],
    ["a", "root/0", 0],
    ["root/0", "root", 0],
  ]);
});

describe("reporting", () => {
  test("periodic: a site tells of changes on the beat only", () => {
    const { closeRing, pass, deadlocks, reports } = hierarchy(PAIRS, { mode: "periodic", everyMs: 200 });
    closeRing(["a", "b"]);
    pass(150);
    expect(deadlocks()).toEqual([]);
    pass(300);
    expect(deadlocks()).toHaveLength(1);
    const changes = reports.filter(({ body }) => !body.insist);
    expect(new Set(changes.map(({ at }) => at))).toEqual(new Set([200, 400]));
  });

  test("threshold: a path that ends in time is never told, and one that lasts is", () => {
    const { closeRing, pass, deadlocks, reports } = hierarchy(PAIRS, { mode: "threshold", afterMs: 2_000 });
    const brief = closeRing(["a", "c"]);
    pass(1_900);
    for (const member of brief) member.call("end");
    pass(5_000);
    expect(reports).toEqual([]);

    closeRing(["a", "c"]);
    pass(1_990);
    expect(deadlocks()).toEqual([]);
    pass(50);
    expect(deadlocks()).toHaveLength(1);
  });
});

test("with the root down, cycles below it are broken, and the others once it is back", () => {
  const { cluster, begin, ring, closeRing, pass, deadlocks } = hierarchy(PAIRS);
  cluster.network = ({ to }) => (to === "root" ? [] : [1]);
  closeRing(["a", "c"]);
  const low = ring(["d", "d", "c"]);
  for (const index of [0, 1, 2]) low.close(index);
  pass(60_000);
  expect(begin("b").ask("d/free").status).toBe("granted");
  expect(deadlocks().map(({ foundAt }) => foundAt)).toEqual(["root/1"]);

  cluster.network = () => [1];
  pass(5_000);
  expect(
    deadlocks()
      .map(({ foundAt }) => foundAt)
      .sort(),
  ).toEqual(["root", "root/1"]);
});
