export { Checker } from "./checker/checker.ts";
export { type Rule, Violation } from "./checker/violation.ts";
export { type Network, type Packet, SimCluster, type SimOptions } from "./cluster.ts";
export type { Commit } from "./node.ts";
export { DETECTORS, drawTree } from "./plan.ts";
export { Random } from "./random.ts";
export { type Outcome, simulate } from "./simulate.ts";
export { sweep } from "./sweep.ts";
