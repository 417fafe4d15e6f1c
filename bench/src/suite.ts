import type { Cluster, ClusterOptions } from "@unknot/cli";
import type { Table } from "./results.ts";
import type { Variant } from "./systems/detectors.ts";
import type { Peer, System } from "./systems/system.ts";

/** What a suite may use. Whatever it starts here is stopped when it ends, however it ends. */
export interface Context {
  readonly quick: boolean;
  /** Under the profiler, where any case but the main one would blur the picture. */
  readonly profiling: boolean;
  /** The detectors to compare. The default one is first. */
  readonly variants: readonly Variant[];
  readonly updateBaseline: boolean;
  /** How long to measure for, given how long a full run does. */
  ms(fullMs: number): number;
  /** How many rounds to measure, given how many a full run does. */
  rounds(full: number): number;
  cluster(options?: ClusterOptions): Promise<Cluster>;
  /** Starts those that are installed, and notes the others as skipped. */
  peers(...peers: Peer[]): Promise<System[]>;
  use<Resource extends AsyncDisposable>(resource: Resource): Resource;
}

/** To add one, write a file in `suites/` and list it in `suites/index.ts`. Throwing fails the run. */
export interface Suite {
  readonly name: string;
  readonly title: string;
  run(context: Context): AsyncIterable<Table>;
}
