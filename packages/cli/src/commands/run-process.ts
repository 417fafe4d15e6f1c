import { type ChildProcess, spawn } from "node:child_process";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { ProcessTree } from "./process-tree.ts";

export const PASSED_SIGNALS: readonly NodeJS.Signals[] =
  process.platform === "win32"
    ? ["SIGINT", "SIGTERM", "SIGHUP"]
    : ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2"];

/** A process that forks as fast as it is killed is given up on after so many looks. */
const KILL_ROUNDS = 20;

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
  readonly #tree: ProcessTree;
  #killer: NodeJS.Timeout | undefined;

  constructor([program = "", ...words]: readonly string[], variables: Record<string, string>) {
    const env = { ...process.env, ...variables };
    // Before the command starts, or a Ctrl-Z in between would stop the renewals and leave it running.
    if (this.#ownGroup) process.on("SIGTSTP", this.#suspend);
    this.#child = spawn(program, words, { stdio: "inherit", env, detached: this.#ownGroup });
    this.#tree = new ProcessTree(variables);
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
      process.off("SIGTSTP", this.#suspend);
      if (!this.#killer) return;
      clearTimeout(this.#killer);
      // What it leaves behind has no lock either.
      this.#kill();
    });
  }

  /** The command's id while it is ours: once it has ended, another process may get it. */
  get #pid(): number | undefined {
    const { pid, exitCode, signalCode } = this.#child;
    return exitCode === null && signalCode === null ? pid : undefined;
  }

  pass(signal: NodeJS.Signals): void {
    if (this.#ownGroup) this.#sendToGroup(signal);
    // A terminal sends these two to its whole group.
    else if (signal !== "SIGINT" && signal !== "SIGQUIT") this.#child.kill(signal);
  }

  /** Ends the command and all that it has started. */
  stop(graceMs: number): void {
    if (this.#pid === undefined) return;
    this.#sendToAll("SIGTERM");
    this.#killer = setTimeout(() => this.#kill(), graceMs);
  }

  /** Ctrl-Z does not reach a group of its own, which would work on while nobody renews its lease. */
  readonly #suspend = (): void => {
    this.#sendToGroup("SIGSTOP");
    process.kill(process.pid, "SIGSTOP");
    this.#sendToGroup("SIGCONT");
  };

  /** One may start another between the look and the signal, so it looks until it finds nobody new. */
  #kill(): void {
    const killed = new Set<number>();
    for (let round = 0; round < KILL_ROUNDS; round++) {
      const before = killed.size;
      for (const pid of this.#sendToAll("SIGKILL")) killed.add(pid);
      if (killed.size === before) return;
    }
  }

  /** Returns those that it has reached one by one. */
  #sendToAll(signal: NodeJS.Signals): number[] {
    // First, because a parent that has ended no longer leads to its children.
    const members = this.#tree.members(this.#pid);
    const others = members.filter(({ group }) => !this.#ownGroup || group !== this.#child.pid);
    if (this.#ownGroup) this.#sendToGroup(signal);
    else if (members.length === 0) this.#child.kill(signal);
    for (const { pid } of others) send(pid, signal);
    return others.map(({ pid }) => pid);
  }

  #sendToGroup(signal: NodeJS.Signals): void {
    if (this.#child.pid !== undefined) send(-this.#child.pid, signal);
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already, or has become another user's.
  }
}
