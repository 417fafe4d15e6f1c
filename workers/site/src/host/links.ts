import type { Event } from "@unknot/core";
import type { Counters, Hops } from "@unknot/platform";
import type { Env } from "../env.ts";
import type { Tracer } from "./tracer.ts";

/** What the links to peers and to coordinators need of their site. */
export interface LinkContext {
  readonly env: Env;
  readonly namespace: string;
  readonly counters: Counters;
  readonly tracer: Tracer;
  readonly hops: Hops;
  /** Hands over what has arrived. `stepped` runs after the next step, and before the site sends what that caused. */
  deliver(events: readonly Event[], source: unknown, stepped?: () => void): void;
  /** Asks for an alarm at once, from which the links are flushed again in a new chain of calls. */
  startNewChain(): void;
}
