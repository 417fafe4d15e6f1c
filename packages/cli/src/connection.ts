import { Admin } from "@unknot/client/admin";
import { Command, Option } from "commander";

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
