/** With fewer, a p99 is just the maximum under another name. */
export const SAMPLES_FOR_P99 = 100;

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

/** By nearest rank, so the answer is always a value that was measured. NaN if there is none. */
export function quantile(values: readonly number[], share: number): number {
  const rank = Math.max(1, Math.ceil(share * values.length - 1e-9));
  return Float64Array.from(values).sort()[rank - 1] ?? Number.NaN;
}

export function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
}

/** JSON has no NaN and no infinity. */
export function finite(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

export type Latencies = {
  readonly samples: number;
  readonly p50: number | null;
  readonly p99: number | null;
  readonly max: number | null;
};

/** The p50 is the median of the rounds' medians. The tail is that of all samples: no round is excused. */
export function latencies(rounds: readonly (readonly number[])[]): Latencies {
  const all = rounds.flat();
  return {
    samples: all.length,
    p50: finite(median(rounds.filter((round) => round.length > 0).map(median))),
    p99: all.length >= SAMPLES_FOR_P99 ? quantile(all, 0.99) : null,
    max: finite(quantile(all, 1)),
  };
}

/** Round by round, so that what slowed a round for both cancels. */
export function pairedRatios(ones: readonly number[], others: readonly number[]): number[] {
  return ones.map((one, round) => one / (others[round] ?? Number.NaN));
}

/** Uniform on [0, 1), and the same for the same seed: every system is given the same transactions. */
export function seeded(seed: number): () => number {
  let count = Math.imul(seed + 1, 0x632be5ab);
  return () => {
    count = (count + 0x9e3779b9) | 0;
    let mixed = Math.imul(count ^ (count >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}
