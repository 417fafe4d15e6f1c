export { Coordinator } from "./detection/hierarchical/coordinator.ts";
export { joinReports } from "./detection/hierarchical/outbox.ts";
export type * from "./detection/hierarchical/report.ts";
export { childrenOf, placeOf, sitesOf, treeProblem } from "./detection/hierarchical/tree.ts";
export { Inbox, kindOf } from "./inbox.ts";
export type * from "./model/calls.ts";
export {
  BOUNDS,
  type Bounds,
  DEFAULT_LEASE_MS,
  DEFAULT_POLL_MS,
  LIMITS,
  PATIENCE_MS,
  STAMPS_PER_MS,
} from "./model/limits.ts";
export * from "./model/model.ts";
export type { Label, Note } from "./model/notes.ts";
export { placement } from "./model/placement.ts";
export { quote } from "./model/quote.ts";
export { compareKeys, prefixOf, rangeKey } from "./model/ranges.ts";
export type * from "./model/settings.ts";
export { sizeOf, utf8Length } from "./model/size.ts";
export type * from "./model/views.ts";
export { Site } from "./site.ts";
export * from "./step.ts";
export type * from "./values/contract.ts";
export { inMemory } from "./values/pages.ts";
