import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Cluster } from "@unknot/cli";
import { eventually, within } from "../measure/time.ts";
import { freePort, HOST, scratchFolder } from "../systems/server.ts";

/** The isolate of the gateway and the sites. */
const TARGET = "core:user:unknot";

/** The port of the cluster that is being started, if it is to be inspectable. */
let listeningOn: number | undefined;

/**
 * Runs `start` so that its workerd listens for an inspector, on loopback. The product has no such
 * option, and should not: Miniflare is pointed at a script that adds the flag.
 */
export async function inspectable(
  start: () => Promise<Cluster>,
): Promise<Cluster & { inspectorPort: number }> {
  // Under --profile every cluster is inspectable already.
  if (listeningOn !== undefined) return { ...(await start()), inspectorPort: listeningOn };
  await using resources = new AsyncDisposableStack();
  const script = join(await scratchFolder(resources), "workerd");
  const inspectorPort = await freePort();
  const earlier = process.env.MINIFLARE_WORKERD_PATH;
  const workerd: string = earlier ?? createRequire(import.meta.resolve("miniflare"))("workerd").default;
  const command = `exec '${workerd.replaceAll("'", "'\\''")}' "$@" --inspector-addr=${HOST}:${inspectorPort}`;
  await writeFile(script, `#!/bin/sh\n${command}\n`, { mode: 0o700 });
  process.env.MINIFLARE_WORKERD_PATH = script;
  listeningOn = inspectorPort;
  try {
    return { ...(await start()), inspectorPort };
  } finally {
    listeningOn = undefined;
    if (earlier === undefined) delete process.env.MINIFLARE_WORKERD_PATH;
    else process.env.MINIFLARE_WORKERD_PATH = earlier;
  }
}

/** The Chrome DevTools protocol, as far as profiles and heap sizes need it. */
export class Inspector implements Disposable {
  readonly #socket: WebSocket;
  readonly #awaited = new Map<number, PromiseWithResolvers<unknown>>();
  #lastId = 0;

  static async connect(port: number): Promise<Inspector> {
    const socket = new WebSocket(`ws://${HOST}:${port}/${TARGET}`);
    await once(socket, "open", { signal: AbortSignal.timeout(30_000) });
    return new Inspector(socket);
  }

  private constructor(socket: WebSocket) {
    this.#socket = socket;
    socket.addEventListener("message", ({ data }) => {
      const { id, result, error } = JSON.parse(data);
      if (error) this.#awaited.get(id)?.reject(new Error(`the inspector says: ${error.message}`));
      else this.#awaited.get(id)?.resolve(result);
      this.#awaited.delete(id);
    });
  }

  post<Result>(method: string, params: object = {}): Promise<Result> {
    const answer = Promise.withResolvers<unknown>();
    this.#awaited.set(++this.#lastId, answer);
    this.#socket.send(JSON.stringify({ id: this.#lastId, method, params }));
    return within(60_000, method, answer.promise as Promise<Result>);
  }

  /**
   * Bytes of live JavaScript objects. SQLite's pages are not among them. workerd starts a collection that
   * was asked for only when the isolate next has work, which `nudge` must give it.
   */
  async heapBytes(nudge: () => Promise<unknown>): Promise<number> {
    await nudge();
    let isCollected = false;
    await Promise.all([
      this.post("HeapProfiler.collectGarbage").finally(() => {
        isCollected = true;
      }),
      eventually("a garbage collection", 10, () => nudge().then(() => isCollected)),
    ]);
    return (await this.post<{ usedSize: number }>("Runtime.getHeapUsage")).usedSize;
  }

  [Symbol.dispose](): void {
    this.#socket.close();
  }
}
