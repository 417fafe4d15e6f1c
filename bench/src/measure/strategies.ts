/** Ways to take a transaction's locks: as they come, and those of section 4.1 of Ahuja's survey. */
import type { BeginOptions } from "@unknot/client";
import type { LockRequest, Locks, System } from "../systems/system.ts";
import type { Need, Plan } from "./workload.ts";

/** What a strategy does its work through, so that what it wastes can be counted. */
export interface Attempt {
  readonly locks: Locks;
  readonly system: System;
  /** Takes a lock that the plan needs, and works under it. */
  take(need: Need, request?: LockRequest): Promise<void>;
  /** All that was taken so far must be done again. */
  startOver(): void;
}

export interface Strategy {
  /** Default: at home where the transaction arises. */
  begin?(plan: Plan): BeginOptions;
  /** Runs before the transaction begins, and is part of its response time. */
  travel?(plan: Plan): Promise<void>;
  run(plan: Plan, attempt: Attempt): Promise<void>;
}

export const PRIMARY = "s0";

const sorted = ({ needs }: Plan): Need[] => needs.toSorted((one, other) => (one.key < other.key ? -1 : 1));

export function asTheyCome(timeoutMs?: number): Strategy {
  return {
    async run({ needs }, attempt) {
      for (const need of needs) await attempt.take(need, { timeoutMs });
    },
  };
}

/** Sites in a fixed order, and keys in a fixed order within each: no cycle can form. */
export const IN_ORDER: Strategy = {
  begin: ({ origin }) => ({ home: origin, discipline: "two-phase" }),
  async run(plan, attempt) {
    for (const need of sorted(plan)) await attempt.take(need);
  },
};

/** The same, with every lock kept by one site. */
export const AT_PRIMARY: Strategy = {
  ...IN_ORDER,
  async run(plan, attempt) {
    for (const { key, mode } of sorted(plan)) await attempt.take({ key: `${PRIMARY}/${key}`, mode });
  },
};

/** Never waits while it holds anything: it frees all, waits for the busy key, and starts again with it. */
export const RELEASE_AND_RETRY: Strategy = {
  async run(plan, attempt) {
    let needs = sorted(plan);
    for (let held = 0; held < needs.length; ) {
      const need = needs[held] as Need;
      try {
        await attempt.take(need, { timeoutMs: held === 0 ? undefined : 0 });
        held++;
      } catch (error) {
        if (!attempt.system.isRefusal(error)) throw error;
        await Promise.all(needs.slice(0, held).map(({ key }) => attempt.locks.release(key)));
        attempt.startOver();
        needs = [need, ...needs.filter((other) => other !== need)];
        held = 0;
      }
    }
  },
};

/**
 * Silberschatz and Kedem's protocol, on a tree of a root, a branch for each site's items, and the items.
 * It enters at the lowest node above all that it needs, and frees each inner node as soon as it may.
 */
export const TREE: Strategy = {
  begin: () => ({ discipline: "tree" }),
  async run(plan, { locks, take }) {
    const branches = Map.groupBy(sorted(plan), ({ key }) => `tree/${key.slice(0, key.indexOf("/"))}`);
    if (branches.size > 1) await locks.lock("tree");
    for (const branch of branches.keys()) await locks.lock(branch);
    if (branches.size > 1) await locks.release("tree");
    for (const [branch, needs] of branches) {
      for (const { key } of needs) await take({ key: `tree/${key}`, mode: "exclusive" });
      await locks.release(branch);
    }
  },
};
