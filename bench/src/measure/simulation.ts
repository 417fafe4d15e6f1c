import type { DetectorSettings, Mode } from "@unknot/core";
import { type Network, SimCluster } from "@unknot/sim";
import type { Detector } from "../systems/detectors.ts";
import type { Need } from "./workload.ts";

/** Longer than any script, so that neither a lease nor a poll plays a part. */
const LONG_MS = 600_000;

/** With the defaults that the gateway would fill in. */
export function settingsOf(detector: Detector, sites: readonly string[]): DetectorSettings {
  const {
    kind,
    victim = "lowest-priority",
    lookAhead,
    tree = sites,
    reporting = { mode: "continuous" },
  } = detector;
  if (kind === "hierarchical") return { kind, victim, tree, reporting };
  if (kind === "labels") return { kind, victim, lookAhead };
  if (kind === "priority-labels") return { kind, lookAhead };
  return kind === "blocking-pairs" ? { kind, victim } : { kind };
}

/** A request, which is made when the one before it is granted, but not before `at`. */
export interface Step extends Need {
  readonly at?: number;
}

/** A transaction that ends when it has all its locks, or has lost a deadlock. */
export interface Script {
  readonly home: string;
  readonly priority?: number;
  readonly steps: readonly Step[];
}

export interface Run {
  readonly messages: Readonly<Record<string, number>>;
  /** For each script, when it was told that it is a victim, if it was. */
  readonly toldAt: readonly (number | undefined)[];
  /** When each Transmit step of a label detector was taken. */
  readonly transmitsAt: readonly number[];
}

export function step(key: string, at?: number, mode: Mode = "exclusive"): Step {
  return { key, mode, at };
}

/** All but the last member wait by `waitAt`, and the last closes the ring at `closeAt`. */
export function ringScripts(keys: readonly string[], waitAt: number, closeAt: number): Script[] {
  return keys.map((key, member) => ({
    home: key.slice(0, key.indexOf("/")),
    steps: [
      step(key),
      step(keys[(member + 1) % keys.length] as string, member === keys.length - 1 ? closeAt : waitAt),
    ],
  }));
}

/** Runs the real core on a virtual clock, where computing takes no time. The same input gives the same run. */
export function play(
  sites: readonly string[],
  detector: DetectorSettings,
  scripts: readonly Script[],
  network?: Network,
): Run {
  const cluster = new SimCluster({ sites, detector, network, serialises: true });
  const { agenda } = cluster;
  const toldAt: (number | undefined)[] = scripts.map(() => undefined);
  const transmitsAt: number[] = [];
  cluster.observers.push(({ step: { notes } }) => {
    for (const { type } of notes) if (type === "transmit") transmitsAt.push(agenda.now);
  });

  let running = scripts.length;
  for (const [index, { home, priority, steps }] of scripts.entries()) {
    const transaction = `script-${index}`;
    const end = (): void => cluster.call(home, { op: "end", transaction }, () => running--);
    const request = (seq: number): void => {
      const { key, mode } = steps[seq - 1] as Step;
      const begin = seq === 1 ? { leaseMs: 2 * LONG_MS, priority } : undefined;
      cluster.call(home, { op: "acquire", transaction, key, mode, seq, begin, pollMs: LONG_MS }, (answer) => {
        if ("result" in answer) return "token" in answer.result ? advance(seq) : request(seq);
        if (answer.error.code !== "deadlock") throw new Error(`a script failed: ${answer.error.message}`);
        toldAt[index] = agenda.now;
        end();
      });
    };
    const advance = (done: number): void => {
      const next = steps[done];
      if (next) agenda.after((next.at ?? 0) - agenda.now, () => request(done + 1));
      else end();
    };
    advance(0);
  }
  if (!agenda.runUntil(() => running === 0, LONG_MS)) {
    throw new Error(`${running} simulated transactions never ended under ${detector.kind}`);
  }
  // What is sent after the last end counts too.
  agenda.runFor(60_000);
  return { messages: cluster.messages, toldAt, transmitsAt };
}
