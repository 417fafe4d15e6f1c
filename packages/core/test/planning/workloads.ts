import { Dice } from "../../src/planning/dice.ts";
import { range } from "../../src/planning/numbers.ts";

function workload(size, traffic, cost) {
  const matrix = (entry) => range(size).map((from) => range(size).map((to) => entry(from, to)));
  return { sites: range(size).map((site) => `s${site}`), traffic: matrix(traffic), costs: matrix(cost) };
}

/** Site `i` is in cluster `i % clusters`, so the order of the sites gives nothing away. */
export function clustered(size, clusters, dice = new Dice()) {
  const together = (one, other) => one % clusters === other % clusters;
  return workload(
    size,
    (from, to) => (together(from, to) ? 50 + dice.below(100) : dice.below(3)),
    (from, to) => (from === to ? 1 : together(from, to) ? 2 : 40),
  );
}

/** Sites on a plane, whose traffic falls off with distance. */
export function scattered(size, dice) {
  const points = range(size).map(() => [dice.below(100), dice.below(100)]);
  const distance = (from, to) => Math.hypot(points[from][0] - points[to][0], points[from][1] - points[to][1]);
  return workload(
    size,
    (from, to) => Math.round((dice.fraction() * 1e5) / (10 + distance(from, to)) ** 2),
    (from, to) => 1 + distance(from, to),
  );
}

/** Sparse, one-way traffic, and costs that are neither symmetric nor a metric. */
export function lawless(size, dice) {
  return workload(
    size,
    () => (dice.fraction() < 0.3 ? 0 : dice.below(30) ** 2),
    () => dice.below(50),
  );
}
