import { createRequire } from "node:module";
import { availableParallelism, cpus, release, totalmem, type } from "node:os";
import { startCluster } from "@unknot/cli";
import { within } from "./measure/time.ts";
import type { PeerStatus, Results, SuiteResult, Table } from "./results.ts";
import type { Context, Suite } from "./suite.ts";
import type { Variant } from "./systems/detectors.ts";
import { NotInstalled } from "./systems/server.ts";
import type { Peer, System } from "./systems/system.ts";

const QUICK_TIME = 0.2;
const QUICK_ROUNDS = 1 / 3;
/** Far above what any suite takes: it is there to catch a hang. */
const SUITE_LIMIT_MS = 360_000;

export interface RunOptions {
  readonly quick: boolean;
  readonly peers: boolean;
  readonly timeScale: number;
  readonly variants: readonly Variant[];
  readonly updateBaseline: boolean;
  readonly profiling?: boolean;
  readonly startCluster?: Context["cluster"];
  readonly onFinished?: (result: SuiteResult) => void;
}

/** One suite after another. A failure is recorded, and the rest still run. */
export async function runSuites(suites: readonly Suite[], options: RunOptions): Promise<Results> {
  const startedAt = new Date().toISOString();
  const peers = new Map<string, PeerStatus>();
  const finished: SuiteResult[] = [];
  for (const suite of suites) {
    const result = await runSuite(suite, options, peers);
    finished.push(result);
    options.onFinished?.(result);
  }
  const { quick, timeScale } = options;
  const machine = describeMachine();
  return { format: 1, startedAt, quick, timeScale, machine, peers: [...peers.values()], suites: finished };
}

async function runSuite(
  suite: Suite,
  options: RunOptions,
  peers: Map<string, PeerStatus>,
): Promise<SuiteResult> {
  const start = performance.now();
  const tables: Table[] = [];
  let failure: string | undefined;
  try {
    await using resources = new AsyncDisposableStack();
    const collect = async (): Promise<void> => {
      for await (const table of suite.run(contextOf(options, resources, peers))) tables.push(table);
    };
    await within(SUITE_LIMIT_MS * Math.max(1, options.timeScale), "the suite", collect());
  } catch (error) {
    failure = explain(error);
  }
  const seconds = Math.round((performance.now() - start) / 100) / 10;
  return { name: suite.name, title: suite.title, seconds, tables, ...(failure !== undefined && { failure }) };
}

function contextOf(
  options: RunOptions,
  resources: AsyncDisposableStack,
  statuses: Map<string, PeerStatus>,
): Context {
  const { quick, variants, updateBaseline, timeScale } = options;
  const use = <Resource extends AsyncDisposable>(resource: Resource): Resource => {
    // A suite that was given up on may still be starting something.
    if (resources.disposed) void resource[Symbol.asyncDispose]();
    return resources.use(resource);
  };
  const startPeer = async ({ name, durable, start }: Peer): Promise<System[]> => {
    if (!options.peers) {
      statuses.set(name, { name, durable, skipped: "this run has no peers" });
      return [];
    }
    try {
      const { version, ...system } = await start(resources);
      statuses.set(name, { name, durable, version });
      return [{ name, durable, ...system }];
    } catch (error) {
      if (!(error instanceof NotInstalled)) throw error;
      statuses.set(name, { name, durable, skipped: error.message });
      return [];
    }
  };
  return {
    quick,
    profiling: options.profiling ?? false,
    variants,
    updateBaseline,
    use,
    ms: (fullMs) => fullMs * timeScale * (quick ? QUICK_TIME : 1),
    rounds: (full) => Math.ceil(full * (quick ? QUICK_ROUNDS : 1)),
    cluster: async (settings) => use(await (options.startCluster ?? startCluster)(settings)),
    async peers(...peers) {
      const systems: System[] = [];
      for (const peer of peers) systems.push(...(await startPeer(peer)));
      return systems;
    },
  };
}

function explain(error: unknown): string {
  if (error instanceof SuppressedError) return `${explain(error.suppressed)}; then ${explain(error.error)}`;
  return error instanceof Error ? `${error.name}: ${error.message}` : String(error);
}

function describeMachine(): string {
  const workerd = createRequire(import.meta.resolve("miniflare"))("workerd/package.json").version;
  const cores = `${availableParallelism()} cores of ${cpus()[0]?.model.trim() ?? "an unknown processor"}`;
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const system = `${type()} ${release().split(".", 2).join(".")}`;
  return `${cores}, ${memory}, ${system}, Node ${process.versions.node}, workerd ${workerd}`;
}
