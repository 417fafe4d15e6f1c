import type { Column } from "../results.ts";
import type { Caller, System } from "../systems/system.ts";
import { atFixedRate, Pool, WARM_UP } from "./load.ts";
import { finite, latencies, mean, median, seeded, sum } from "./statistics.ts";
import { type Attempt, asTheyCome, type Strategy } from "./strategies.ts";
import { sleep } from "./time.ts";
import { drawPlan, type Plan, type Workload } from "./workload.ts";

/** At a fixed rate, a transaction that is this late after the window is given up, and counted as late. */
const GRACE_MS = 2_000;
/** About how long a transaction takes among 16 callers, to turn a time into a count. */
const TRANSACTION_MS = 60;
const WINDOW_OVER = new Error("the measurement is over");

export interface Outcome {
  readonly commitsPerSecond: number;
  readonly responsesMs: readonly number[];
  readonly commits: number;
  /** Attempts that had to start again, for whatever reason. */
  readonly victims: number;
  readonly locksKept: number;
  readonly locksWasted: number;
}

/** Runs the transactions of a workload on one system, each until it commits. */
export class Transactions {
  readonly system: System;
  readonly #callers: readonly Caller[];
  readonly #workload: Workload;
  readonly #strategy: Strategy;

  static async on(system: System, workload: Workload, strategy = asTheyCome()): Promise<Transactions> {
    return new Transactions(system, await system.callers(workload.callers), workload, strategy);
  }

  private constructor(system: System, callers: readonly Caller[], workload: Workload, strategy: Strategy) {
    this.system = system;
    this.#callers = callers;
    this.#workload = workload;
    this.#strategy = strategy;
  }

  /** Each caller begins its next transaction when its last has committed. */
  async closedLoop(forMs: number, seed: number): Promise<Outcome> {
    const window = new Window(forMs * WARM_UP, forMs, 0);
    await this.#eachCaller(seed, async (caller, next) => {
      while (performance.now() < window.to) await this.#commit(caller, next(), performance.now(), window);
    });
    return window.outcome();
  }

  /** Transactions arrive on a schedule, and their response time counts from when they were due. */
  async openLoop(perSecond: number, forMs: number, seed: number): Promise<Outcome> {
    const window = new Window(forMs * WARM_UP, forMs, GRACE_MS);
    const pool = new Pool(this.#callers);
    const random = seeded(seed);
    await atFixedRate(perSecond, forMs * (1 + WARM_UP), (dueAt) => {
      const plan = drawPlan(this.#workload, random);
      return pool.lend((caller) => this.#commit(caller, plan, dueAt, window));
    });
    return window.outcome();
  }

  /** A fixed list of transactions, all counted. For comparing like with like, where nothing stalls. */
  async repeat(timesEach: number, seed: number): Promise<Outcome> {
    const window = new Window(0, Number.POSITIVE_INFINITY, 0);
    await this.#eachCaller(seed, async (caller, next) => {
      for (let done = 0; done < timesEach; done++)
        await this.#commit(caller, next(), performance.now(), window);
    });
    return window.outcome();
  }

  /** {@link repeat} for roughly `forMs`, after a first round that reopens the sockets. */
  async batch(forMs: number, seed: number): Promise<Outcome> {
    await this.repeat(1, seed + 1);
    return this.repeat(Math.ceil(forMs / TRANSACTION_MS), seed);
  }

  async #eachCaller(seed: number, loop: (caller: Caller, next: () => Plan) => Promise<void>): Promise<void> {
    await Promise.all(
      this.#callers.map((caller, index) => {
        const random = seeded(seed * 1_000 + index);
        return loop(caller, () => drawPlan(this.#workload, random));
      }),
    );
  }

  async #commit(caller: Caller, plan: Plan, since: number, window: Window): Promise<void> {
    const { system } = this;
    const strategy = this.#strategy;
    const { workMs } = this.#workload;
    let taken = 0;
    const startOver = (): void => {
      window.wasted(taken);
      taken = 0;
    };
    const work = async (locks: Attempt["locks"]): Promise<void> => {
      const take: Attempt["take"] = async ({ key, mode }, request) => {
        if (performance.now() > window.giveUpAt) throw WINDOW_OVER;
        await locks.lock(key, { ...request, mode });
        taken++;
        if (workMs > 0) await sleep(workMs);
      };
      try {
        await strategy.run(plan, { locks, system, take, startOver });
      } catch (error) {
        if (system.isRefusal(error)) startOver();
        throw error;
      }
    };

    await strategy.travel?.(plan);
    for (;;) {
      try {
        await caller.transact(work, strategy.begin?.(plan) ?? { home: plan.origin });
        return window.finished(since, taken);
      } catch (error) {
        if (error === WINDOW_OVER) return window.finished(since, null);
        if (!system.isRefusal(error)) throw error;
        // Those who gave up together should not come back together.
        await sleep(Math.random() * 5);
      }
    }
  }
}

/** Counts what happens between the end of the warm-up and the end of the measurement. */
class Window {
  readonly from: number;
  readonly to: number;
  readonly giveUpAt: number;
  readonly #isOpenLoop: boolean;
  readonly #counts = { commits: 0, victims: 0, locksKept: 0, locksWasted: 0 };
  readonly #responsesMs: number[] = [];

  constructor(warmUpMs: number, forMs: number, graceMs: number) {
    this.from = performance.now() + warmUpMs;
    this.to = this.from + forMs;
    this.giveUpAt = this.to + graceMs;
    this.#isOpenLoop = graceMs > 0;
  }

  wasted(locks: number): void {
    if (!this.#covers(performance.now())) return;
    this.#counts.victims++;
    this.#counts.locksWasted += locks;
  }

  /** `locks` is null for a transaction that was given up. */
  finished(since: number, locks: number | null): void {
    const now = performance.now();
    if (this.#covers(this.#isOpenLoop ? since : now)) this.#responsesMs.push(now - since);
    if (locks === null || !this.#covers(now)) return;
    this.#counts.commits++;
    this.#counts.locksKept += locks;
  }

  outcome(): Outcome {
    const end = Number.isFinite(this.to) ? this.to : performance.now();
    const commitsPerSecond = (this.#counts.commits * 1_000) / (end - this.from);
    return { ...this.#counts, commitsPerSecond, responsesMs: this.#responsesMs };
  }

  #covers(time: number): boolean {
    return time >= this.from && time < this.to;
  }
}

export const OUTCOME_COLUMNS: readonly Column[] = [
  { key: "rate", label: "commits", unit: "/s" },
  { key: "p50", label: "response p50", unit: "ms" },
  { key: "p99", label: "response p99", unit: "ms" },
  { key: "victims", label: "attempts lost", unit: "%" },
  { key: "wasted", label: "locks wasted", unit: "%" },
];

export function summarise(
  rounds: readonly Outcome[],
): Record<"rate" | "mean" | "p50" | "p99" | "victims" | "wasted", number | null> {
  const total = (key: "commits" | "victims" | "locksKept" | "locksWasted"): number =>
    sum(rounds.map((round) => round[key]));
  const percent = (part: number, rest: number): number | null => finite((100 * part) / (part + rest));
  const responses = rounds.map((round) => round.responsesMs).filter((round) => round.length > 0);
  const { p50, p99 } = latencies(responses);
  return {
    rate: median(rounds.map((round) => round.commitsPerSecond)),
    mean: finite(median(responses.map(mean))),
    p50,
    p99,
    victims: percent(total("victims"), total("commits")),
    wasted: percent(total("locksWasted"), total("locksKept")),
  };
}
