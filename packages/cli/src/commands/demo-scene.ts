import { connect, DeadlockError } from "@unknot/client";
import { Admin } from "@unknot/client/admin";
import type { DeadlockRecord } from "@unknot/core";
import type { Trace } from "@unknot/protocol";

const NAMESPACE = "demo";
/** Only so that a fault shows as an error and not as a hang. */
const GIVE_UP_MS = 60_000;

export interface Actor {
  readonly name: string;
  readonly priority: number;
  readonly holds: string;
  readonly wants: string;
}

const CAST: readonly Actor[] = [
  { name: "alice", priority: 3, holds: "eu/orders", wants: "us/stock" },
  { name: "bob", priority: 1, holds: "us/stock", wants: "ap/ledger" },
  { name: "carol", priority: 2, holds: "ap/ledger", wants: "eu/orders" },
];

/** What one run of a transaction's callback came to. */
export interface Attempt {
  readonly name: string;
  readonly attempt: number;
  readonly outcome: "deadlock" | "finished";
}

export interface Story {
  readonly cast: readonly Actor[];
  /** As the sites recorded them, up to the victim's failure. */
  readonly steps: Trace["steps"];
  readonly deadlock: DeadlockRecord;
  /** In the order in which they happened. */
  readonly attempts: readonly Attempt[];
}

/** Three clients each take a key at their own site, then ask in turn for the next one's. */
export async function stageDeadlock(url: string): Promise<Story> {
  const admin = new Admin(url, { namespace: NAMESPACE });
  // A look ahead would find the cycle before any label has gone round, and leave little to tell.
  await admin.putSettings({
    sites: ["eu", "us", "ap"],
    detector: { kind: "priority-labels", lookAhead: false },
  });

  const attempts: Attempt[] = [];
  const signal = AbortSignal.timeout(GIVE_UP_MS);
  const parts = CAST.map((actor) => ({
    ...actor,
    holding: Promise.withResolvers<void>(),
    waiting: Promise.withResolvers<void>(),
  }));
  await Promise.all(
    parts.map(async ({ name, priority, holds, wants, holding, waiting }, index) => {
      await using locks = connect(url, { namespace: NAMESPACE });
      let attempt = 0;
      await locks.transaction({ name, priority, signal }, async (tx) => {
        attempt++;
        await tx.lock(holds);
        holding.resolve();
        await Promise.all([...parts.map((part) => part.holding.promise), parts[index - 1]?.waiting.promise]);
        await tx.lock(wants, { onWait: waiting.resolve }).catch((error) => {
          if (error instanceof DeadlockError) attempts.push({ name, attempt, outcome: "deadlock" });
          throw error;
        });
        attempts.push({ name, attempt, outcome: "finished" });
      });
    }),
  );

  const trace = await admin.trace();
  const broken = trace.find((step) => step.type === "deadlock");
  if (!broken) throw new Error("The transactions finished, but the trace shows no deadlock.");
  return { cast: CAST, steps: trace.slice(0, trace.indexOf(broken)), deadlock: broken.deadlock, attempts };
}
