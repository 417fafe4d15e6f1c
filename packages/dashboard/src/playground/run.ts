import { connect, DeadlockError, type Transaction } from "@unknot/client";
import type { SettingsChange } from "@unknot/client/admin";
import type { Handle } from "@unknot/core";
import { adminOf, GATEWAY } from "../session.ts";
import { type Actor, type Step, stepsOf } from "./replay.ts";
import { CAST, type Detector, namespaceOf, TREE } from "./scenario.ts";

/** A run that is cut off gives up after this long, and its leases run out. */
const PATIENCE_MS = 30_000;

export interface Run {
  readonly detector: Detector;
  readonly actors: readonly Actor[];
  readonly steps: readonly Step[];
}

/** Makes a real deadlock, lets the detector break it and the others finish, and reads how it went. */
export async function makeDeadlock(detector: Detector, token: string): Promise<Run> {
  const namespace = namespaceOf(detector);
  const admin = adminOf(namespace, token);
  await admin.putSettings({
    sites: CAST.map((role) => role.site),
    detector: settingsOf(detector),
  });

  // Keys of its own, since someone else may be playing at the same time.
  const suffix = crypto.getRandomValues(new Uint16Array(1)).join("");
  const client = connect(GATEWAY, { namespace, token, leaseMs: PATIENCE_MS });
  const actors: Actor[] = [];
  try {
    const transactions: Transaction[] = [];
    for (const role of CAST) {
      const transaction = await client.begin({ name: role.name, priority: role.priority });
      const { key } = await transaction.lock(`${role.site}/${role.thing}-${suffix}`, { timeoutMs: 0 });
      transactions.push(transaction);
      actors.push({ ...role, transaction: transaction.handle as Handle, holds: key });
    }
    const outcomes: Promise<void>[] = [];
    for (const [index, transaction] of transactions.entries()) {
      const queued = Promise.withResolvers<void>();
      const next = actors[(index + 1) % actors.length] as Actor;
      outcomes.push(askThenEnd(transaction, next.holds, queued.resolve));
      // One after the other, so that every run tells the same story.
      await Promise.race([queued.promise, ...outcomes]);
    }
    await Promise.all(outcomes);
  } finally {
    await client.close();
  }

  const steps = stepsOf(await admin.trace(), actors);
  if (steps.length > 0) return { detector, actors, steps };
  throw new Error("The trace does not hold this deadlock. A site that restarts forgets its part; try again.");
}

/** A look ahead would find the cycle before any label has gone round, and leave little to watch. */
function settingsOf(kind: Detector): SettingsChange["detector"] {
  if (kind === "hierarchical") return { kind, tree: TREE };
  return kind === "blocking-pairs" ? { kind } : { kind, lookAhead: false };
}

async function askThenEnd(transaction: Transaction, key: string, onWait: () => void): Promise<void> {
  try {
    await transaction.lock(key, { timeoutMs: PATIENCE_MS, onWait });
  } catch (error) {
    if (!(error instanceof DeadlockError)) throw error;
  }
  await transaction.end();
}
