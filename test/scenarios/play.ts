import { expect } from "vitest";
import type { Answer, BeginOptions } from "../../packages/core/src/index.ts";
import { type Actor, SITES, type Stage } from "./stage.ts";

/** Where the nth key lives, and the home of a transaction whose first key it is. */
export const LAYOUTS = {
  "one site": { key: () => "a", home: () => "a" },
  "many sites": { key: (n) => SITES[n % 4], home: (n) => SITES[n % 4] },
  "distant homes": { key: (n) => SITES[(2 * n) % 3], home: (n) => SITES[(n + 3) % 4] },
};

export type Layout = keyof typeof LAYOUTS;

interface Member {
  readonly actor: Actor;
  readonly tokens: Map<string, number>;
  request?: { key: string; mode: string; seq: number };
}

let plays = 0;

/**
 * Plays schedules in the notation `A:Xa B:Sb`: transaction A asks for key a, exclusive, and then B for b,
 * shared. Each step is over once its request is granted, queued or failed.
 */
export class Play {
  readonly stage: Stage;
  /** The errors of the requests that failed with `deadlock`, by transaction. */
  readonly victims = new Map();
  readonly #layout;
  readonly #options: Record<string, BeginOptions>;
  readonly #prefix = `play${++plays}`;
  readonly #keys: string[] = [];
  readonly #members = new Map<string, Member>();

  constructor(stage: Stage, layout: Layout, options: Record<string, BeginOptions> = {}) {
    this.stage = stage;
    this.#layout = LAYOUTS[layout];
    this.#options = options;
  }

  key(name: string): string {
    return `${this.#layout.key(this.#indexOf(name[0] === "~" ? name.slice(1) : name))}/${this.#prefix}/${name}`;
  }

  async run(schedule: string) {
    for (const step of schedule.split(" ")) await this.ask(step);
  }

  /** The key `~a` lives beside the key `a`. */
  async ask(step: string, fields = {}) {
    const [, name, mode, key] = /^(\w+):([XS])(~?\w+)$/.exec(step);
    if (!this.#members.has(name)) {
      const home = this.#layout.home(this.#indexOf(key));
      const actor = await this.stage.begin(home, { name, ...this.#options[name] });
      this.#members.set(name, { actor, tokens: new Map() });
    }
    const member = this.#members.get(name);
    const seq = (member.request?.seq ?? 0) + 1;
    member.request = { key: this.key(key), mode: mode === "X" ? "exclusive" : "shared", seq, ...fields };
    return this.status(name);
  }

  /** Of its latest request: `granted`, `waiting`, or an error's code. */
  async status(name: string, pollMs = 0): Promise<string> {
    const { actor, request, tokens } = this.#members.get(name);
    const { result, error } = await actor.call("acquire", { ...request, pollMs });
    if (result?.token) tokens.set(request.key, result.token);
    if (error?.code === "deadlock") this.victims.set(name, error);
    return result?.status ?? error.code;
  }

  async outcome(name: string): Promise<string> {
    for (let polls = 0; polls < 60; polls++) {
      const status = await this.status(name, 1_000);
      if (status !== "waiting") return status;
    }
    throw new Error(`${name}'s request is never decided`);
  }

  /** The first of `names` whose request fails with `deadlock`, while nobody ends. */
  victimAmong(...names: string[]): Promise<string> {
    return this.stage.until(`one of ${names} fails`, async () => {
      for (const name of names) if ((await this.status(name)) === "deadlock") return name;
      return undefined;
    });
  }

  token(name: string, key: string): number {
    return this.#members.get(name).tokens.get(this.key(key));
  }

  call(name: string, op: string, fields = {}): Promise<Answer> {
    return this.#members.get(name).actor.call(op, fields);
  }

  view(name: string) {
    return this.#members.get(name)?.actor.view();
  }

  release(name: string, key: string, op = "release") {
    return this.call(name, op, { key: this.key(key), token: this.token(name, key) });
  }

  cancel(name: string) {
    return this.call(name, "cancel", { seq: this.#members.get(name).request.seq });
  }

  async end(name: string) {
    expect(await this.call(name, "end")).toEqual({ result: { ended: true } });
    this.#members.delete(name);
  }

  /** Ends each transaction once its request is decided, until none is left. Returns the victims. */
  async finish(): Promise<string[]> {
    const finishOne = async (name: string) => {
      expect(["granted", "deadlock", "cancelled"]).toContain(await this.outcome(name));
      await this.end(name);
    };
    await Promise.all([...this.#members.keys()].map(finishOne));
    return [...this.victims.keys()];
  }

  #indexOf(key: string): number {
    if (!this.#keys.includes(key)) this.#keys.push(key);
    return this.#keys.indexOf(key);
  }
}
