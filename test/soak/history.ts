/** What the clients saw, and the checker of it. It knows nothing of how Unknot works. */

/** Milliseconds on the machine's monotonic clock, which every process shares. */
export function now(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

export type Mode = "shared" | "exclusive";

/**
 * `granted` and `held` are recorded only if the lease still stood after `at` was read, so between them the
 * client was promised the lock. What a frozen client does beyond that is for a fencing token to stop.
 */
export type Happening =
  | { readonly kind: "asked"; readonly key: string }
  | { readonly kind: "granted"; readonly key: string; readonly mode: Mode; readonly token: number }
  /** It still has all that it was granted. */
  | { readonly kind: "held" }
  | { readonly kind: "ended"; readonly outcome: string };

export type Event = Happening & {
  readonly at: number;
  readonly client: string;
  readonly transaction: string;
};

export interface History {
  /** Each client's events are in its own order. */
  readonly events: readonly Event[];
  /** When each client was killed, if it was. */
  readonly killedAt: Readonly<Record<string, number>>;
}

export interface Hold {
  readonly transaction: string;
  readonly key: string;
  readonly mode: Mode;
  readonly token: number;
  readonly from: number;
  until: number;
}

export interface Violation {
  readonly rule: "exclusion" | "token order" | "hang";
  readonly evidence: unknown;
}

/** Far above any wait that a fault explains. */
export const HANG_MS = 60_000;

export function check(history: History): Violation[] {
  const byKey = Map.groupBy(holdsOf(history), (hold) => hold.key);
  return [...[...byKey.values()].flatMap(checkKey), ...hangsOf(history)];
}

/** In the order of their grants. An upgrade is a second hold. */
export function holdsOf({ events }: History): Hold[] {
  const holds = new Map<string, Hold[]>();
  for (const event of events) {
    const { transaction, at } = event;
    const own = holds.get(transaction) ?? [];
    if (event.kind === "granted") {
      own.push({ transaction, key: event.key, mode: event.mode, token: event.token, from: at, until: at });
      holds.set(transaction, own);
    }
    if (event.kind === "granted" || event.kind === "held") for (const hold of own) hold.until = at;
  }
  return [...holds.values()].flat().sort((one, other) => one.from - other.from);
}

function checkKey(holds: readonly Hold[]): Violation[] {
  const violations: Violation[] = [];
  let open: Hold[] = [];
  /** Of the earlier holds, those with the highest token: of any mode, and exclusive. */
  let highest: Hold | undefined;
  let highestExclusive: Hold | undefined;
  for (const hold of holds) {
    const isExclusive = hold.mode === "exclusive";
    open = open.filter((earlier) => earlier.until >= hold.from);
    for (const earlier of open) {
      if (earlier.transaction !== hold.transaction && (isExclusive || earlier.mode === "exclusive")) {
        violations.push({ rule: "exclusion", evidence: [earlier, hold] });
      }
    }
    open.push(hold);

    // Readers may learn of their grants in any order.
    const rival = isExclusive ? highest : highestExclusive;
    if (rival && rival.token >= hold.token) violations.push({ rule: "token order", evidence: [rival, hold] });
    if (!highest || hold.token > highest.token) highest = hold;
    if (isExclusive && (!highestExclusive || hold.token > highestExclusive.token)) highestExclusive = hold;
  }
  return violations;
}

/** A transaction must take its next step in good time, until it ends or its client is killed. */
function hangsOf({ events, killedAt }: History): Violation[] {
  return [...Map.groupBy(events, (event) => event.transaction).values()].flatMap((steps) =>
    steps
      .filter((step, index) => {
        const next = steps[index + 1]?.at ?? killedAt[step.client] ?? Number.POSITIVE_INFINITY;
        return step.kind !== "ended" && next - step.at > HANG_MS;
      })
      .map((step) => ({ rule: "hang", evidence: step })),
  );
}
