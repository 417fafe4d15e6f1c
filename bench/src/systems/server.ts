/** Finding, starting and stopping the peers' servers. */
import { execFile, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, globSync, rmSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { eventually } from "../measure/time.ts";

export const HOST = "127.0.0.1";
export const run = promisify(execFile);

export class NotInstalled extends Error {}

/** Looks on the PATH, and then in `folders`, which may be patterns. */
export function findProgram(name: string, debianPackage: string, ...folders: string[]): string {
  for (const folder of [...(process.env.PATH ?? "").split(delimiter), ...folders, "/usr/bin", "/usr/sbin"]) {
    const found = folder === "" ? [] : globSync(join(folder, name));
    const newest = found.sort(new Intl.Collator("en", { numeric: true }).compare).at(-1);
    if (newest) return newest;
  }
  throw new NotInstalled(`${name} was not found; Debian has it in ${debianPackage}`);
}

export async function versionOf(program: string): Promise<string> {
  return /\d+(\.\d+)+/.exec((await run(program, ["--version"])).stdout)?.[0] ?? "unknown";
}

export async function scratchFolder(resources: AsyncDisposableStack): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "unknot-bench-"));
  const remove = (): void => {
    process.off("exit", remove);
    // At an exit, a server may still be shutting down, and writing files as they are removed.
    for (let left = 5; existsSync(folder); left--) {
      try {
        rmSync(folder, { recursive: true, force: true });
      } catch (error) {
        if (left === 0) throw error;
      }
    }
  };
  process.on("exit", remove);
  return resources.adopt(folder, remove);
}

export async function freePort(): Promise<number> {
  await using probe = createServer().listen(0, HOST);
  await once(probe, "listening");
  return (probe.address() as AddressInfo).port;
}

export interface Server extends Pick<SpawnOptions, "cwd" | "uid" | "gid"> {
  readonly program: string;
  readonly args: readonly string[];
  /** What it prints once it serves. */
  readonly ready: RegExp;
}

/** Resolves once it serves. It is stopped, by its process id, with `resources`. */
export async function startServer(resources: AsyncDisposableStack, server: Server): Promise<void> {
  const { program, args, ready, ...options } = server;
  // With a bare environment, because these servers take settings from it.
  const child = spawn(program, args, { ...options, env: { LC_ALL: "C" }, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  let isReady = false;
  let hasEnded = false;
  const hear = (text: unknown): void => {
    if (isReady) return;
    output += text;
    isReady = ready.test(output);
  };
  child.on("error", hear);
  for (const stream of [child.stdout, child.stderr]) stream.on("data", hear);
  const ended = new Promise((resolve) => child.once("close", resolve)).then(() => {
    hasEnded = true;
  });
  const interrupt = (): void => void child.kill("SIGINT");
  process.prependListener("exit", interrupt);
  resources.defer(async () => {
    process.off("exit", interrupt);
    interrupt();
    const timer = setTimeout(() => child.kill("SIGKILL"), 5_000);
    await ended;
    clearTimeout(timer);
  });
  await eventually(`${program} to start`, 20, async () => {
    if (hasEnded) throw new Error(`${program} ended as it started: ${output.trim().slice(-500)}`);
    return isReady;
  });
}
