/**
 * The counterexample to theorem 4 of Menascé and Muntz. Transaction n has its home and a key at site n,
 * and asks for the key of the next. All the requests are delivered before any blocking pair.
 */
import { expect, test } from "vitest";
import { Random } from "../src/index.ts";
import { setUp, siteNames } from "./support/script.ts";

/** Rules 1 and 2 of section X, as published. Returns whether some site has come to see a cycle. */
function publishedRules(size, isRequestFirst) {
  const graphs = Array.from({ length: size }, () => new Map());
  const pairs = [];
  let isFound = false;

  const reach = (site, from) => {
    const reached = new Set(graphs[site].get(from));
    for (const node of reached) for (const next of graphs[site].get(node) ?? []) reached.add(next);
    return reached;
  };
  const isBlocked = (site, transaction) => graphs[site].has(transaction);
  const blockingSet = (site, from) => [...reach(site, from)].filter((node) => !isBlocked(site, node));
  const addArc = (site, from, to) => {
    graphs[site].set(from, [...(graphs[site].get(from) ?? []), to]);
    isFound ||= reach(site, from).has(from);
  };
  const send = (site, to, pair) => to !== site && pairs.push({ to, pair });

  const request = (waiter) => {
    const site = (waiter + 1) % size;
    addArc(site, waiter, site);
    for (const blocker of blockingSet(site, waiter)) {
      for (const to of [waiter, blocker]) send(site, to, [waiter, blocker]);
    }
  };
  const deliverPairs = () => {
    for (const { to: site, pair } of pairs) {
      const [waiter, blocker] = pair;
      addArc(site, waiter, blocker);
      if (isFound || !isBlocked(site, blocker) || waiter === site) continue;
      for (const next of blockingSet(site, waiter)) send(site, next, [waiter, next]);
    }
    pairs.length = 0;
  };

  for (let waiter = 0; waiter < size; waiter++) {
    request(waiter);
    if (!isRequestFirst(waiter)) deliverPairs();
  }
  deliverPairs();
  return isFound;
}

test.each([3, 4, 5])("the published rules miss a ring of %i whose requests outrun the pairs", (size) => {
  expect(publishedRules(size, () => true)).toBe(false);
});

test.each([3, 4, 5])("they do find it in the one order that the paper's proof considers (%i)", (size) => {
  // All but the last are blocked, and their homes know it, before the last asks.
  expect(publishedRules(size, (waiter) => waiter !== size - 2)).toBe(true);
});

test.each([3, 4, 5])("ours find a ring of %i, in any order of delivery and with no refresh", (size) => {
  for (let seed = 1; seed <= 100; seed++) {
    const random = new Random(seed);
    const sites = siteNames(size);
    const network = ({ kind }) => [kind === "claim" ? 1 : random.between(2, 20)];
    const { ring, pass, deadlocks } = setUp(sites, { kind: "blocking-pairs", victim: "youngest" }, network);
    const { members, close } = ring(sites);
    for (const index of members.keys()) close(index);
    pass(450);
    expect(deadlocks()).toMatchObject([{ victim: members.at(-1).handle, length: size }]);
  }
});

test("a condensed edge is removed when its path breaks, so it raises no suspicion later", () => {
  const sites = siteNames(4);
  const { cluster, ring, pass } = setUp(sites, { kind: "blocking-pairs", victim: "youngest" });
  const notes = cluster.recordNotes();
  const { members, close } = ring(sites);
  for (const index of [0, 1, 2]) close(index);
  pass(50);
  const [first, second, , last] = members;
  expect(notes).toContainEqual({ type: "pair", site: "s3", transaction: first.handle, blocker: last.handle });

  second.call("cancel");
  pass(50);
  close(3);
  pass(10_000);
  expect(notes.filter(({ type }) => type === "suspect")).toEqual([]);
});
