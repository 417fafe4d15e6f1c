import { resolve } from "node:path";
import { Command, InvalidArgumentError } from "commander";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export function serveCommand(): Command {
  return new Command("serve")
    .description("run a local cluster on 127.0.0.1, with its state on disk")
    .option("--port <number>", "the port to listen on, or 0 for any free one", parsePort, 8787)
    .option("--data <folder>", "where to keep the state", ".unknot")
    .addHelpText("after", "\nWith UNKNOT_TOKEN set, every /v1 route needs it as a bearer token.")
    .action(serve);
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("A port is a whole number from 0 to 65535.");
}

async function serve({ port, data }: { port: number; data: string }): Promise<void> {
  // Loaded here, so that other commands do not wait for Miniflare.
  const { startCluster } = await import("../cluster/cluster.ts");
  const token = process.env.UNKNOT_TOKEN || undefined;
  const cluster = await startCluster({ port, dataDir: data, token, onLog: console.log });

  const { promise: stopped, resolve: stop } = Promise.withResolvers<unknown>();
  for (const signal of STOP_SIGNALS) {
    // Miniflare's own listener would exit at once, as a failure, and not wait for workerd.
    process.removeAllListeners(signal).on(signal, stop);
  }
  console.log(`Unknot is serving ${cluster.url}`);
  console.log("Open that address for the dashboard.");
  console.log(`State is in ${resolve(data)}. ${token ? "A token is required." : "No token is required."}`);
  await stopped;
  await cluster.close();
}
