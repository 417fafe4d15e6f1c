import { Admin, UnknotError } from "@unknot/client/admin";
import { Command, InvalidArgumentError, Option } from "commander";
import { printable } from "./terminal.ts";

export interface ConnectionOptions {
  readonly url: string;
  readonly namespace?: string;
  readonly json?: boolean;
}

/** A command that talks to a cluster, with `--url` and `--json`. */
export function clusterCommand(name: string): Command {
  return new Command(name)
    .addOption(new Option("--url <url>", "the cluster").env("UNKNOT_URL").default("http://127.0.0.1:8787"))
    .option("--json", "print JSON")
    .addHelpText("after", "\nIf the cluster needs a token, put it in UNKNOT_TOKEN.");
}

/** A command that works in one namespace, with `--namespace` too. */
export function namespacedCommand(name: string): Command {
  return clusterCommand(name).addOption(
    new Option("-n, --namespace <name>", "the namespace").env("UNKNOT_NAMESPACE").default("default"),
  );
}

/** The token has no flag, because other users of a machine can read a command's arguments. */
export function accessOf({ namespace }: ConnectionOptions): { namespace?: string; token?: string } {
  return { namespace, token: process.env.UNKNOT_TOKEN };
}

export function adminOf(options: ConnectionOptions): Admin {
  return new Admin(options.url, accessOf(options));
}

/** Wraps a command's action, so that a failure is one safe line on stderr: JSON, under `--json`. */
export function reported<Given extends unknown[]>(
  action: (...given: Given) => Promise<void>,
): (this: Command, ...given: Given) => Promise<void> {
  return async function (...given) {
    try {
      await action(...given);
    } catch (error) {
      reportFailure(error, this.opts().json);
      process.exitCode = 1;
    }
  };
}

export function reportFailure(error: unknown, json: boolean | undefined): void {
  const code = error instanceof UnknotError ? error.code : "invalid_request";
  const cause = error instanceof Error ? error.message : String(error);
  const message = code === "unauthorized" ? `${cause} This command reads it from UNKNOT_TOKEN.` : cause;
  console.error(printable(json ? JSON.stringify({ error: { code, message } }) : `unknot: ${message}`));
}

/** Parses a flag's value. */
export function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, at least 0.");
}
