import { range } from "./statistics.ts";

/**
 * Measures every subject once a round, forwards and backwards by turns, so that a machine that drifts
 * favours none. Answers with each subject's measurements, in the order of the rounds.
 *
 * @example
 * for (const [system, rates] of await interleave(systems, 5, measureRate)) print(system, median(rates));
 */
export async function interleave<Subject, Measurement>(
  subjects: readonly Subject[],
  rounds: number,
  measure: (subject: Subject, round: number) => Promise<Measurement>,
): Promise<[Subject, Measurement[]][]> {
  const all = subjects.map((subject): [Subject, Measurement[]] => [subject, []]);
  for (const round of range(rounds)) {
    for (const [subject, measurements] of round % 2 === 0 ? all : all.toReversed()) {
      measurements.push(await measure(subject, round));
    }
  }
  return all;
}

/** `map`, one at a time: what is measured or set up must not overlap. */
export async function inTurn<Item, Value>(
  items: readonly Item[],
  make: (item: Item) => Promise<Value>,
): Promise<Value[]> {
  const values: Value[] = [];
  for (const item of items) values.push(await make(item));
  return values;
}
