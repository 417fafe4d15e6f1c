import { mkdir, writeFile } from "node:fs/promises";
import type { Profiler } from "node:inspector";
import { Session } from "node:inspector/promises";
import { join } from "node:path";
import { type Cluster, type ClusterOptions, startCluster } from "@unknot/cli";
import { plainTable } from "../report/markdown.ts";
import type { Results } from "../results.ts";
import { type RunOptions, runSuites } from "../run.ts";
import type { Suite } from "../suite.ts";
import { Inspector, inspectable } from "./inspector.ts";
import { selfTime } from "./self-time.ts";

type Profiled = { profile: Profiler.Profile };

/** Runs suites under the CPU profilers of Node and of each workerd. DevTools opens the files in `out`. */
export async function profileSuite(
  suites: readonly Suite[],
  options: RunOptions,
  out: string,
): Promise<Results> {
  const profiles = new Map<string, Profiler.Profile>();
  let clusters = 0;
  const startProfiled = async (settings?: ClusterOptions): Promise<Cluster> => {
    const name = `workerd-${++clusters}`;
    await using resources = new AsyncDisposableStack();
    const cluster = resources.use(await inspectable(() => startCluster(settings)));
    const inspector = resources.use(await Inspector.connect(cluster.inspectorPort));
    await inspector.post("Profiler.enable");
    await inspector.post("Profiler.setSamplingInterval", { interval: 1_000 });
    await inspector.post("Profiler.start");
    resources.defer(async () => {
      const { profile } = await inspector.post<Profiled>("Profiler.stop");
      profiles.set(name, await withSourceFiles(profile, inspector));
    });
    const running = resources.move();
    return { ...cluster, [Symbol.asyncDispose]: () => running.disposeAsync() };
  };

  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.start");
  const results = await runSuites(suites, { ...options, profiling: true, startCluster: startProfiled });
  profiles.set("client", (await session.post("Profiler.stop")).profile);
  session.disconnect();

  await mkdir(out, { recursive: true });
  for (const [name, profile] of profiles) {
    const path = join(out, `${name}.cpuprofile`);
    await writeFile(path, JSON.stringify(profile));
    console.log(`\n${plainTable(selfTime(path, profile))}`);
  }
  return results;
}

/** A Worker is one bundle, in which a comment names each source file where it begins. */
async function withSourceFiles(profile: Profiler.Profile, inspector: Inspector): Promise<Profiler.Profile> {
  const frames = profile.nodes.map((node) => node.callFrame).filter(({ url }) => url.endsWith(".mjs"));
  await inspector.post("Debugger.enable");
  for (const [scriptId, ofScript] of Map.groupBy(frames, (frame) => frame.scriptId)) {
    const { scriptSource } = await inspector.post<{ scriptSource: string }>("Debugger.getScriptSource", {
      scriptId,
    });
    let file: string | undefined;
    const files = scriptSource.split("\n").map((line) => {
      file = /^\/\/ (\S+\.[mc]?[jt]s)$/.exec(line)?.[1] ?? file;
      return file;
    });
    for (const frame of ofScript)
      Object.assign(frame, { url: files[frame.lineNumber] ?? frame.url, lineNumber: -1 });
  }
  return profile;
}
