import { checkSerializable, NOBODY } from "../checker/history.ts";
import { Violation } from "../checker/violation.ts";
import { DETECTORS } from "../plan.ts";
import { checkRest, createWorld, type Outcome, REST_MS, type Trace } from "../world.ts";
import { ModelArchive } from "./archive.ts";
import { type Account, type Attempt, Teller } from "./teller.ts";

/**
 * Runs one seed of transfers in a storm. Two runs in three have an archive, and in one of those a site
 * is destroyed and restored. Afterwards the values must be those of a serial run of what committed.
 */
export function simulateBank(seed: number, trace?: Trace): Outcome {
  const world = createWorld(seed, DETECTORS[(seed >> 2) % DETECTORS.length] ?? "priority-labels", trace);
  const { cluster, plan, random } = world;
  const { agenda } = cluster;
  const archive = seed % 3 === 0 ? undefined : new ModelArchive(world);
  const wiped = seed % 3 === 2 ? random.pick(plan.sites) : undefined;
  if (wiped)
    agenda.after(random.between(0, plan.stormMs), () =>
      archive?.wipe(wiped, random.between(0, plan.stormMs)),
    );
  const tellers = Array.from(
    { length: Math.min(plan.clients, 4) },
    (_, index) => new Teller(world, index, !!archive),
  );

  agenda.runFor(plan.stormMs);
  world.storm.heal();
  agenda.runFor(plan.stormMs);
  world.phase = "finishing";
  if (
    !agenda.runUntil(() => tellers.every((teller) => teller.isDone) && !archive?.isRestoring, 2 * REST_MS)
  ) {
    throw new Violation("progress", `teller ${tellers.findIndex((teller) => !teller.isDone)} hangs`);
  }
  agenda.runUntil(() => agenda.isEmpty, REST_MS);
  checkRest(cluster);

  const attempts = tellers.flatMap((teller) => teller.attempts);
  const archived = archive && new Set(Array.from(archive.records.values(), (record) => record.name));
  const committed = attempts.filter(({ id, told }) => archived?.has(id) ?? told === "committed");
  for (const attempt of attempts)
    checkToldTheTruth(attempt, committed.includes(attempt), attempt.home === wiped);

  const values = new Map([...cluster.nodes.values()].flatMap((node) => [...node.values]));
  const accountOf = (key: string): Account =>
    JSON.parse(values.get(key) ?? "null") ?? { balance: 0, writer: NOBODY };
  checkSerializable(committed, new Map(plan.keys.map((key) => [key, accountOf(key).writer])));
  const total = plan.keys.reduce((sum, key) => sum + accountOf(key).balance, 0);
  if (total !== 0) throw new Violation("atomic", `the accounts add up to ${total}`);
  const lost = attempts.filter((attempt) => attempt.told === "committed" && !committed.includes(attempt));
  return {
    steps: world.steps,
    commits: committed.length,
    wipes: wiped ? 1 : 0,
    "lost before archiving": lost.length,
  };
}

/** Only a destroyed home may take back a commit, and only one that it did not call archived. */
function checkToldTheTruth({ id, told }: Attempt, isCommitted: boolean, isHomeWiped: boolean): void {
  const isTrue = {
    aborted: !isCommitted,
    committed: isCommitted || isHomeWiped,
    archived: isCommitted,
    unknown: !isCommitted || isHomeWiped,
  };
  if (!isTrue[told]) throw new Violation("durable", `${id} was told "${told}", which is not so`);
}
