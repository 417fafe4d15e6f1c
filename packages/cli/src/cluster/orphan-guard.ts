import { type ChildProcess, spawn } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { basename } from "node:path";

/** A line means that workerd has ended. The end of input with no line means that this process has. */
const WATCH = 'read -r line || kill -9 "$1"';

let isGuarding = false;

/**
 * Makes each workerd end with this process, even if this one is killed with no chance to clean up.
 * An orphan would keep the port, and go on granting locks from a folder that the next cluster claims.
 * Miniflare does not say which process it starts, so Node is asked. Windows needs no guard.
 */
export function guardAgainstOrphans(): void {
  if (isGuarding || process.platform === "win32") return;
  isGuarding = true;
  subscribe("child_process", (message) => {
    const child = (message as { process: ChildProcess }).process;
    child.once("spawn", () => {
      if (basename(child.spawnfile).startsWith("workerd")) watch(child);
    });
  });
}

function watch(workerd: ChildProcess): void {
  const guard = spawn("/bin/sh", ["-c", WATCH, "unknot-guard", String(workerd.pid)], {
    stdio: ["pipe", "ignore", "ignore"],
  });
  // Without a shell, or once Ctrl-C has ended the guard along with workerd, there is nothing to tell.
  guard.on("error", () => undefined).unref();
  guard.stdin.on("error", () => undefined);
  workerd.once("exit", () => guard.stdin.end("\n"));
}
