import { NAME_PATTERN, RIGHTS, type Right } from "@unknot/protocol";
import { Command, InvalidArgumentError, Option } from "commander";
import { isSignedToken, SAFE_SECRET_LENGTH } from "../cluster/secret.ts";

const UNIT_MS: Readonly<Record<string, number>> = { s: 1_000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const MAX_DAYS = 3_650;

interface Options {
  readonly namespace: string;
  readonly right: Right;
  readonly expires: number;
  readonly json?: boolean;
}

export function tokenCommand(): Command {
  return new Command("token")
    .description("sign a token that is limited to one namespace, one right and a lifetime")
    .option("-n, --namespace <name>", "the namespace it opens", parseName, "default")
    .addOption(new Option("--right <right>", "each includes those before it").choices(RIGHTS).default("lock"))
    .addOption(
      new Option("--expires <lifetime>", "such as 90s, 15m, 12h or 30d")
        .argParser(parseLifetime)
        .default(UNIT_MS.h, "1h"),
    )
    .option("--json", "print the token and what it grants as JSON")
    .addHelpText(
      "after",
      `
It signs with the cluster's secret, from UNKNOT_TOKEN, and contacts nothing.

Example:
  unknot token --namespace shop --right read --expires 12h`,
    )
    .action(token);
}

function parseName(text: string): string {
  if (NAME_PATTERN.test(text)) return text;
  throw new InvalidArgumentError(
    'A name is 1 to 64 letters, digits, "_" or "-", and begins with a letter or digit.',
  );
}

function parseLifetime(text: string): number {
  const [, count, unit = ""] = /^(\d+)([smhd])$/.exec(text) ?? [];
  const lifetimeMs = Number(count) * (UNIT_MS[unit] ?? 0);
  if (lifetimeMs > 0 && lifetimeMs <= MAX_DAYS * 86_400_000) return lifetimeMs;
  throw new InvalidArgumentError(`A lifetime is a whole number and s, m, h or d, from 1s to ${MAX_DAYS}d.`);
}

async function token({ namespace, right, expires, json }: Options): Promise<void> {
  const secret = process.env.UNKNOT_TOKEN;
  if (!secret) throw new Error("UNKNOT_TOKEN is not set; set it to the cluster's secret");
  if (isSignedToken(secret)) {
    throw new Error(
      "UNKNOT_TOKEN is a signed token, which cannot sign another; set it to the cluster's secret",
    );
  }
  if (secret.length < SAFE_SECRET_LENGTH) {
    console.error(
      `unknot: warning: a short secret can be guessed from a token; use ${SAFE_SECRET_LENGTH} random characters or more`,
    );
  }
  // Loaded here, so that other commands do not wait for it.
  const { signToken } = await import("@unknot/protocol/tokens");
  const grant = { namespace, right, expiresAt: Math.ceil((Date.now() + expires) / 1_000) * 1_000 };
  const signed = await signToken(secret, grant);
  console.log(json ? JSON.stringify({ token: signed, ...grant }) : signed);
}
