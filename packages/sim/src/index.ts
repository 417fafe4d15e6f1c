export { Checker } from "./checker/checker.ts";
export { type Committed, checkSerializable, NOBODY } from "./checker/history.ts";
export { type Rule, Violation } from "./checker/violation.ts";
export { type Network, type Packet, SimCluster, type SimOptions } from "./cluster.ts";
export type { Commit } from "./node.ts";
export { DETECTORS, drawTree } from "./plan.ts";
export { Random } from "./random.ts";
export { SUITES, simulate, sweep } from "./sweep.ts";
export { checkRest } from "./world.ts";
