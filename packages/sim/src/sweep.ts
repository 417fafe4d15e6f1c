import type { DetectorKind } from "@unknot/core";
import { simulate } from "./simulate.ts";

export interface Totals {
  seeds: number;
  steps: number;
  cycles: number;
  victims: number;
}

/** Runs `count` seeds from `first` on. The error of a seed that fails says how to replay it. */
export function sweep(kind: DetectorKind, first: number, count: number): Totals {
  const totals: Totals = { seeds: 0, steps: 0, cycles: 0, victims: 0 };
  for (let seed = first; seed < first + count; seed++) {
    try {
      const { steps, cycles, victims } = simulate(seed, kind);
      totals.seeds++;
      totals.steps += steps;
      totals.cycles += cycles;
      totals.victims += victims;
    } catch (cause) {
      const replay = `pnpm simulate --detector ${kind} --replay ${seed}`;
      throw new Error(`Seed ${seed} failed: ${(cause as Error).message}\nReplay it with: ${replay}`, {
        cause,
      });
    }
  }
  return totals;
}
