import { type ChildProcess, spawn } from "node:child_process";
import { constants } from "node:os";
import { isatty } from "node:tty";

export const PASSED_SIGNALS: readonly NodeJS.Signals[] =
  process.platform === "win32"
    ? ["SIGINT", "SIGTERM", "SIGHUP"]
    : ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"];

export interface Outcome {
  readonly exitCode: number;
  /** Why it never started. */
  readonly failure?: string;
}

/** As a shell reports it. */
export function exitCodeOf(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/** The command that `unknot run` holds a lock for. */
export class RunningCommand {
  readonly finished: Promise<Outcome>;
  readonly #child: ChildProcess;
  /** A process group lets a signal reach its children too, but would cut it off from a terminal. */
  readonly #ownGroup = process.platform !== "win32" && !isatty(0);
  #killer: NodeJS.Timeout | undefined;

  constructor([program = "", ...words]: readonly string[], variables: Record<string, string>) {
    const env = { ...process.env, ...variables };
    this.#child = spawn(program, words, { stdio: "inherit", env, detached: this.#ownGroup });
    this.finished = new Promise<Outcome>((resolve) => {
      this.#child.on("error", ({ code, message }: NodeJS.ErrnoException) => {
        // A signal that cannot be sent is an error too, but the command runs on.
        if (this.#child.pid !== undefined) return;
        resolve(
          code === "ENOENT" ? { exitCode: 127, failure: "not found" } : { exitCode: 126, failure: message },
        );
      });
      this.#child.on("exit", (code, signal) =>
        resolve({ exitCode: signal ? exitCodeOf(signal) : (code ?? 0) }),
      );
    }).finally(() => {
      if (!this.#killer) return;
      clearTimeout(this.#killer);
      // What it leaves behind has no lock either.
      this.#send("SIGKILL");
    });
  }

  pass(signal: NodeJS.Signals): void {
    const terminalHasSentIt = !this.#ownGroup && (signal === "SIGINT" || signal === "SIGQUIT");
    if (!terminalHasSentIt) this.#send(signal);
  }

  stop(graceMs: number): void {
    if (this.#child.exitCode !== null || this.#child.signalCode !== null) return;
    this.#send("SIGTERM");
    this.#killer = setTimeout(() => this.#send("SIGKILL"), graceMs);
  }

  #send(signal: NodeJS.Signals): void {
    const { pid } = this.#child;
    try {
      if (this.#ownGroup && pid !== undefined) process.kill(-pid, signal);
      else this.#child.kill(signal);
    } catch {
      // The group is empty already.
    }
  }
}
