import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { until } from "./until.ts";

export const MAIN = join(import.meta.dirname, "../../packages/cli/src/main.ts");

/** `unknot serve` in a process group of its own, so that a test can kill it as a power cut would. */
export class ServerProcess implements AsyncDisposable {
  output = "";
  url = "";
  readonly child: ChildProcess;
  readonly exitCode: Promise<number | null>;

  static async start(dataDir: string, port = 0, token = ""): Promise<ServerProcess> {
    const server = new ServerProcess(dataDir, port, token);
    const serving = (): string | undefined => /serving (\S+)\n/.exec(server.output)?.[1];
    const url = await until("the server is up", () => serving() ?? server.child.exitCode !== null);
    if (url === true) throw new Error(`the server exited with ${await server.exitCode}: ${server.output}`);
    server.url = url;
    return server;
  }

  constructor(dataDir: string, port: number, token: string) {
    this.child = spawn(process.execPath, [MAIN, "serve", "--port", String(port), "--data", dataDir], {
      detached: true,
      env: { ...process.env, UNKNOT_TOKEN: token },
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.on("data", (text) => {
        this.output += text;
      });
    }
    this.exitCode = once(this.child, "close").then(([code]) => code);
  }

  get port(): number {
    return Number(new URL(this.url).port);
  }

  /** SIGKILL to Node and workerd at once. */
  async kill(): Promise<void> {
    const isRunning = this.child.exitCode === null && this.child.signalCode === null;
    if (isRunning) process.kill(-(this.child.pid as number), "SIGKILL");
    await this.exitCode;
    const isDown = (): Promise<boolean> =>
      fetch(`${this.url}/healthz`).then(
        () => false,
        () => true,
      );
    if (isRunning) await until("the port is closed", isDown);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.kill();
  }
}
