export * from "./calls.ts";
export * from "./counters.ts";
export * from "./hops.ts";
export * from "./isolate.ts";
export * from "./log.ts";
export * from "./records.ts";
export * from "./reports.ts";
