import type { AcquireOptions, Answer, BeginOptions, Call, Handle, Hold, SiteName } from "@unknot/core";
import type { SimCluster } from "./cluster.ts";
import type { Plan } from "./plan.ts";
import type { Random } from "./random.ts";

/** Longer than any run, so that a lease never does a detector's work for it. */
const LONG_LEASE_MS = 3_600_000;
const PATIENT_POLL_MS = 20_000;

/**
 * `running` during the storm. Once `frozen`, clients keep waiting but begin and end nothing, so a cycle
 * gets no help from them. When `finishing`, they end what they have begun.
 */
export type Phase = "running" | "frozen" | "finishing";

export interface World {
  readonly cluster: SimCluster;
  readonly plan: Plan;
  readonly random: Random;
  readonly phase: Phase;
  /** When the copies of a call or an answer arrive. */
  delays(): readonly number[];
  whenThawed(action: () => void): void;
}

/** Yields a call to get its answer, a number to sleep, or `"thaw"` to stay put while frozen. */
type Script<Result = void> = Generator<Call | number | "thaw", Result, Answer>;

type Outcome = "granted" | "refused" | "over";

/** Runs one transaction after another, over a network as bad as the sites', with every bad habit there is. */
export class SimClient {
  isDone = false;
  readonly #world: World;
  readonly #index: number;
  readonly #script: Script;
  #home: SiteName = "";
  #transaction = "";
  #handle: Handle | undefined;
  #begin: BeginOptions | undefined;
  #holds = new Map<string, Hold>();
  #seq = 0;

  constructor(world: World, index: number) {
    this.#world = world;
    this.#index = index;
    this.#script = this.#live();
    this.#resume();
  }

  *#live(): Script {
    const { random, plan } = this.#world;
    for (let count = 0; this.#world.phase === "running"; count++) {
      const dies = random.chance(plan.habits.deaths);
      this.#transaction = `client${this.#index}-${count}`;
      this.#home = random.pick(plan.sites);
      this.#handle = undefined;
      this.#holds = new Map();
      this.#begin = {
        priority: random.between(0, 2),
        cost: random.between(0, 3),
        leaseMs: dies ? plan.weather.maxDelayMs * random.between(5, 200) : LONG_LEASE_MS,
      };
      yield* this.#work(dies);
      yield "thaw";
      if (dies) continue;
      if (this.#handle && random.chance(0.03)) yield { op: "kill", handle: this.#handle };
      yield { op: "end", transaction: this.#transaction };
    }
  }

  *#work(dies: boolean): Script {
    const { random, plan } = this.#world;
    const { habits, keys } = plan;
    const count = plan.isRing ? 2 : random.between(2, habits.maxLocks);
    for (let step = 0; step < count; step++) {
      yield 1 + random.between(0, habits.maxThinkMs);
      if (this.#world.phase !== "running") return;
      const key = plan.isRing ? (keys[(this.#index + step) % keys.length] as string) : random.pick(keys);
      if ((yield* this.#acquire(key, dies && random.chance(0.5))) === "over") return;
      if (random.chance(habits.releases)) yield* this.#weaken();
    }
    yield random.between(0, habits.maxThinkMs);
  }

  *#acquire(key: string, diesWaiting: boolean): Script<Outcome> {
    const { random, plan } = this.#world;
    const { habits, weather } = plan;
    const transaction = this.#transaction;
    const soon = (): number => random.between(0, 8 * weather.maxDelayMs);
    const request: AcquireOptions = {
      key,
      seq: ++this.#seq,
      mode: random.chance(habits.reads) ? "shared" : "exclusive",
      timeoutMs: random.chance(habits.timeouts) ? random.pick([0, soon()]) : undefined,
      steal: random.chance(habits.steals),
    };
    const cancel: Call = { op: "cancel", transaction, seq: request.seq };
    const cancels = random.chance(habits.cancels);
    if (cancels && !this.#begin && random.chance(0.4)) {
      // The cancel races the request itself.
      this.#send({ op: "acquire", transaction, ...request }, () => {});
      yield soon();
      return "error" in (yield cancel) ? "over" : "refused";
    }

    const fidgets = cancels || diesWaiting || random.chance(habits.releases);
    for (let pollMs = fidgets ? soon() : PATIENT_POLL_MS; ; pollMs = PATIENT_POLL_MS) {
      const answer = yield { op: "acquire", transaction, ...request, pollMs, begin: this.#begin };
      if ("error" in answer) {
        const goesOn = answer.error.code === "lock_timeout" || answer.error.code === "unavailable";
        return goesOn ? "refused" : "over";
      }
      const { result } = answer;
      this.#begin = undefined;
      if ("begun" in result) this.#handle = result.begun?.handle;
      if ("token" in result) {
        this.#holds.set(key, result);
        return "granted";
      }
      if (this.#world.phase !== "running") continue;
      if (diesWaiting) return "over";
      if (cancels) return "error" in (yield cancel) ? "over" : "refused";
      if (fidgets) yield* this.#weaken(key);
    }
  }

  /** Releases or downgrades some hold. */
  *#weaken(except?: string): Script {
    const { random, phase } = this.#world;
    const holds = [...this.#holds].filter(([key]) => key !== except);
    if (holds.length === 0 || phase !== "running") return;
    const [key, { mode, token }] = random.pick(holds);
    const op = mode === "exclusive" && random.chance(0.4) ? "downgrade" : "release";
    if (op === "release") this.#holds.delete(key);
    yield { op, transaction: this.#transaction, key, token };
  }

  #resume(answer?: Answer): void {
    const { cluster, phase } = this.#world;
    const { done, value } = this.#script.next(answer as Answer);
    if (done) this.isDone = true;
    else if (typeof value === "object") this.#callUntilAnswered(value);
    else if (value === "thaw" && phase === "frozen") this.#world.whenThawed(() => this.#resume());
    else cluster.agenda.after(value === "thaw" ? 0 : value, () => this.#resume());
  }

  #callUntilAnswered(call: Call): void {
    const { cluster, plan } = this.#world;
    let isAnswered = false;
    const attempt = (waitMs: number): void => {
      if (isAnswered) return;
      this.#send(call, (answer) => {
        if (isAnswered) return;
        isAnswered = true;
        this.#resume(answer);
      });
      cluster.agenda.after(waitMs, () => attempt(4 * waitMs));
    };
    attempt(12 * plan.weather.maxDelayMs);
  }

  #send(call: Call, answered: (answer: Answer) => void): void {
    const { cluster } = this.#world;
    const home = this.#home;
    const travel = (arrive: () => void): void => {
      for (const delayMs of this.#world.delays()) cluster.agenda.after(delayMs, arrive);
    };
    travel(() => cluster.call(home, call, (answer) => travel(() => answered(answer))));
  }
}
