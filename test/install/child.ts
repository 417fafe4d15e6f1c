import { spawn } from "node:child_process";
import { once } from "node:events";

/** A Node process with its output, both streams in one. */
export function startNode(
  words: readonly string[],
  env: Record<string, string | undefined> = {},
  cwd?: string,
) {
  const child = spawn(process.execPath, words, {
    cwd,
    env: { ...process.env, UNKNOT_TOKEN: undefined, ...env },
    timeout: 80_000,
    killSignal: "SIGKILL",
  });
  const run = {
    child,
    output: "",
    finished: once(child, "close").then(([code]) => ({ code, output: run.output })),
    [Symbol.dispose]: () => void child.kill("SIGKILL"),
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text) => {
      run.output += text;
    });
  }
  return run;
}
