import type { Answer, Call, SiteName } from "@unknot/core";
import type { SimCluster } from "./cluster.ts";
import type { Plan } from "./plan.ts";
import type { Random } from "./random.ts";

/**
 * `running` during the storm. Once `frozen`, clients keep waiting but begin and end nothing, so a cycle
 * gets no help from them. When `finishing`, they end what they have begun.
 */
export type Phase = "running" | "frozen" | "finishing";

export interface World {
  readonly cluster: SimCluster;
  readonly plan: Plan;
  readonly random: Random;
  phase: Phase;
  /** To run when the clients are no longer frozen. */
  readonly onThaw: (() => void)[];
  /** When the copies of a call or an answer arrive. */
  delays(): readonly number[];
}

/** Yields a call to get its answer, a number to sleep, or `"thaw"` to stay put while frozen. */
export type Script<Result = void> = Generator<Call | number | "thaw", Result, Answer>;

/** Runs a client's script over a network as bad as the sites', and repeats each call until it is answered. */
export class ScriptRunner {
  /** Where calls go. */
  home: SiteName = "";
  isDone = false;
  readonly #world: World;

  constructor(world: World) {
    this.#world = world;
  }

  run(script: Script, answer?: Answer): void {
    const { cluster, phase, onThaw } = this.#world;
    const resume = (given?: Answer): void => this.run(script, given);
    const { done, value } = script.next(answer as Answer);
    if (done) this.isDone = true;
    else if (typeof value === "object") this.#callUntilAnswered(value, resume);
    else if (value === "thaw" && phase === "frozen") onThaw.push(resume);
    else cluster.agenda.after(value === "thaw" ? 0 : value, resume);
  }

  /** Once, with no repeat. */
  send(call: Call, answered: (answer: Answer) => void = () => {}): void {
    const { cluster } = this.#world;
    const { home } = this;
    const travel = (arrive: () => void): void => {
      for (const delayMs of this.#world.delays()) cluster.agenda.after(delayMs, arrive);
    };
    travel(() => cluster.call(home, call, (answer) => travel(() => answered(answer))));
  }

  #callUntilAnswered(call: Call, answered: (answer: Answer) => void): void {
    const { cluster, plan } = this.#world;
    let isAnswered = false;
    const attempt = (waitMs: number): void => {
      if (isAnswered) return;
      this.send(call, (answer) => {
        if (isAnswered) return;
        isAnswered = true;
        answered(answer);
      });
      cluster.agenda.after(waitMs, () => attempt(4 * waitMs));
    };
    attempt(12 * plan.weather.maxDelayMs);
  }
}
