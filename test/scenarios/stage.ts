/** What a scenario needs of a cluster, so that one script runs on the simulator and on workerd. */
import type {
  Answer,
  BeginOptions,
  DetectorSettings,
  TransactionView,
} from "../../packages/core/src/index.ts";
import { Checker, SimCluster } from "../../packages/sim/src/index.ts";
import { type TestCluster, type TestNamespace, until } from "../support/cluster.ts";

export const SITES = ["a", "b", "c", "d"];

export const DETECTORS: DetectorSettings[] = [
  { kind: "priority-labels" },
  { kind: "labels", victim: "lowest-priority" },
  { kind: "blocking-pairs", victim: "lowest-priority" },
  {
    kind: "hierarchical",
    victim: "lowest-priority",
    tree: [
      ["a", "b"],
      ["c", "d"],
    ],
    reporting: { mode: "continuous" },
  },
];

export interface Actor {
  call(op: string, fields?: object): Promise<Answer>;
  /** As its home sees it. */
  view(): Promise<TransactionView | undefined>;
}

export interface Stage {
  begin(home: string, options: BeginOptions): Promise<Actor>;
  until<Value>(what: string, probe: () => Promise<Value>): Promise<Value>;
  /** From now on, the news that a lock or a request was given up travels slowly. */
  delayWithdrawals(isOn: boolean): Promise<void>;
  /** Of a site, or of a coordinator such as `root`. */
  restart(name: string): Promise<void>;
}

export class SimStage implements Stage {
  readonly cluster: SimCluster;
  readonly checker: Checker;
  #begun = 0;

  constructor(detector: DetectorSettings) {
    this.cluster = new SimCluster({ sites: SITES, detector });
    this.checker = new Checker(this.cluster);
  }

  async begin(home: string, options: BeginOptions) {
    const transaction = `transaction-${++this.#begun}`;
    const call = (op, fields = {}) => this.#call(home, { op, transaction, ...fields });
    const { result } = await call("begin", { leaseMs: 600_000, ...options });
    // So that the order of beginning is the order of age.
    this.cluster.agenda.runFor(1);
    return { call, view: async () => this.cluster.node(home).site.transaction(result.handle) };
  }

  async until(what, probe) {
    for (let pauseMs = 1; pauseMs < 60_000; pauseMs = Math.ceil(1.2 * pauseMs)) {
      const value = await probe();
      if (value) return value;
      this.cluster.agenda.runFor(pauseMs);
    }
    throw new Error(`gave up waiting until ${what}`);
  }

  async delayWithdrawals(isOn) {
    this.cluster.network = ({ kind, body }) => [isOn && kind === "claim" && !body.want ? 300 : 1];
  }

  async restart(name) {
    if (name.startsWith("root")) this.cluster.restartCoordinators((other) => other === name);
    else this.cluster.node(name).restart();
  }

  /** Time passes a millisecond at a time, so that calls which are not awaited overlap. */
  async #call(home, call) {
    let answer: Answer | undefined;
    for (let waitedMs = 0; !answer; waitedMs++) {
      if (waitedMs > 60_000) throw new Error(`no answer to ${JSON.stringify(call)}`);
      if (waitedMs % 2_000 === 0) this.cluster.call(home, call, (given) => (answer ??= given));
      await null;
      this.cluster.agenda.runUntil(() => answer !== undefined, 1);
    }
    return answer;
  }
}

export class RealStage implements Stage {
  readonly until = until;
  readonly #cluster: TestCluster;
  readonly #namespace: TestNamespace;

  constructor(cluster: TestCluster, namespace: TestNamespace) {
    this.#cluster = cluster;
    this.#namespace = namespace;
  }

  async begin(home: string, options: BeginOptions) {
    const transaction = await this.#namespace.begin({ home, ...options });
    const call = async (op, fields = {}) => {
      // A site that crashes fails the calls in flight, and all of them are safe to repeat.
      const { status, body } = await until(`${op} is answered`, async () => {
        const reply = await (op === "end" ? transaction.end() : transaction.post(op, fields));
        return reply.status !== 503 && reply;
      });
      return status < 300 ? { result: body } : body;
    };
    const view = async () => (await this.#namespace.send("GET", `/handles/${transaction.info.handle}`)).body;
    return { call, view };
  }

  /** A real network cannot pick among the messages of a batch, so they all travel slowly. */
  delayWithdrawals(isOn) {
    return this.#cluster.faults.set(this.#namespace.name, { delayMs: isOn ? 25 : 0 });
  }

  restart(name) {
    const { faults } = this.#cluster;
    const namespace = this.#namespace.name;
    return name.startsWith("root")
      ? faults.crashCoordinator(namespace, name)
      : faults.crashSite(namespace, name);
  }
}
