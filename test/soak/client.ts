// One client process of the soak. It runs transactions until it is told to stop, and prints what it sees.
import { setTimeout as sleep } from "node:timers/promises";
import { type Client, connect, type Transaction, UnknotError } from "../../packages/client/src/index.ts";
import { Random } from "../../packages/sim/src/random.ts";
import { type Happening, now } from "./history.ts";

export interface ClientPlan {
  readonly name: string;
  readonly url: string;
  readonly namespaces: readonly string[];
  readonly transport: "socket" | "http";
  readonly seed: number;
}

/** Few keys on several sites, taken in any order, so that deadlocks are common. */
const KEYS = ["a/1", "a/2", "b/1", "b/2", "c/1"];
const LEASE_MS = 1_000;
/** What a fault may do to a transaction. Any other error ends this process, and fails the soak. */
const EXPECTED = ["deadlock", "lock_timeout", "transaction_ended", "unavailable"];

const plan: ClientPlan = JSON.parse(process.argv[2] as string);
const random = new Random(plan.seed);
let begun = 0;
let isStopping = false;
process.stdin.resume().on("end", () => {
  isStopping = true;
});

async function runTransaction(locks: Client, namespace: string): Promise<void> {
  const transaction = `${plan.name}#${++begun}`;
  const record = (happening: Happening, at = now()): void =>
    console.log(JSON.stringify({ ...happening, at, client: plan.name, transaction }));
  const recordUnderLease = (tx: Transaction, happening: Happening): void => {
    const at = now();
    tx.signal.throwIfAborted();
    record(happening, at);
  };

  const work = async (tx: Transaction): Promise<void> => {
    const tokens = new Set<string>();
    for (let left = random.between(1, 3); left > 0; left--) {
      const key = random.pick(KEYS);
      record({ kind: "asked", key: `${namespace}:${key}` });
      const { mode, token } = await tx
        .lock(key, {
          mode: random.chance(0.3) ? "shared" : "exclusive",
          // Most have no timeout, for one would hide a hang.
          timeoutMs: random.chance(0.05) ? random.between(0, 20) : undefined,
        })
        .finally(() => {
          // A victim keeps what it holds, too.
          if (!tx.signal.aborted) recordUnderLease(tx, { kind: "held" });
        });
      // Asking for a lock that is held already grants nothing.
      const isNew = !tokens.has(`${key} ${mode}`);
      tokens.add(`${key} ${mode}`);
      if (isNew) recordUnderLease(tx, { kind: "granted", key: `${namespace}:${key}`, mode, token });
      await sleep(random.between(1, 10));
      recordUnderLease(tx, { kind: "held" });
    }
  };
  const outcome = await locks.transaction(work, { retries: 0 }).then(
    () => "finished",
    (error) => {
      if (error instanceof UnknotError && EXPECTED.includes(error.code)) return error.code;
      throw error;
    },
  );
  record({ kind: "ended", outcome });
}

// Nothing is closed: a client that holds nothing must let its process end.
await Promise.all(
  plan.namespaces.map(async (namespace) => {
    const locks = connect(plan.url, { namespace, transport: plan.transport, leaseMs: LEASE_MS });
    while (!isStopping) await runTransaction(locks, namespace);
  }),
);
