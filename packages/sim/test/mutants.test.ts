/** A checker that cannot fail proves nothing. Each test breaks the core or the SDK in one place, in a bundled copy. */
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { RECOVERY_MUTANTS } from "./support/recovery-mutants.ts";

const folder = await mkdtemp(join(tmpdir(), "unknot-mutants-"));
afterAll(() => rm(folder, { recursive: true }));

const CORE_MUTANTS = [
  {
    fault: "confirms nothing with the homes",
    file: "detection/confirmation/testimony.ts",
    replace: ["home.vouchesFor(witness)", "true"],
    suite: "priority-labels",
    rule: /false-victim|one-victim/,
  },
  {
    fault: "has no fork labels",
    file: "detection/labels/labelled-wait.ts",
    replace: ["if (this.isFork)\n", "if (false)\n"],
    suite: "labels",
    rule: /cycle-broken/,
  },
  {
    fault: "tells of the waits ahead without end",
    file: "detection/labels/labels.ts",
    replace: ["wait.tellingsLeft-- > 0", "true"],
    suite: "prefixes",
    rule: /quiet/,
  },
  {
    fault: "announces a grant before storing it",
    file: "table/lock-table.ts",
    replace: [
      'this.#runtime.store(entry);\n      this.#answer(entry, "settled"',
      'this.#runtime.timer(() => this.#runtime.store(entry)).set(this.#runtime.now + 1);\n    this.#answer(entry, "settled"',
    ],
    suite: "priority-labels",
    rule: /stored-before-announced/,
  },
  {
    fault: "lets a reader in beside a writer",
    file: "table/lock.ts",
    replace: ['mode === "shared" && any', 'mode === "shared" || any'],
    suite: "labels",
    rule: /exclusion/,
  },
  {
    fault: "forgets its counter in a restart",
    file: "runtime/runtime.ts",
    replace: ["this.#counter = ceiling;", ""],
    suite: "labels",
    rule: /token-order/,
  },
  {
    fault: "does not doubt a request that it finds pending after a restart",
    file: "home/home.ts",
    replace: ["known?.waiting?.doubt?.holdsBack(id, call, () => this.call(id, call))", "false"],
    suite: "labels",
    rule: /hold-kept/,
  },
  {
    fault: "takes a late claim for a new one",
    file: "table/lock-table.ts",
    replace: ["version <= (this.#marks.get(home) ?? 0)", "false"],
    suite: "labels",
    rule: /claimed/,
  },
  {
    fault: "fails a reader that waits only for its turn",
    file: "detection/confirmation/inquiry.ts",
    replace: ["if (soft) {", "if (false) {"],
    suite: "blocking-pairs",
    rule: /one-victim/,
  },
  {
    fault: "fails whoever suspects the cycle",
    file: "detection/confirmation/inquiry.ts",
    replace: ["chooseVictim(knot)", "knot[0]"],
    suite: "labels",
    rule: /right-victim/,
  },
  {
    fault: "reports nothing above the lowest coordinators",
    file: "detection/hierarchical/coordinator.ts",
    replace: ["if (edge.arc.inputDepth < this.#depth)", "if (false)"],
    suite: "hierarchical",
    rule: /cycle-broken/,
  },
  {
    fault: "takes a tie on trust, without the inner's home",
    file: "home/home.ts",
    replace: ["?.waiting?.nested?.isAwaitedBy(outer) ?? false", "?.waiting?.nested !== undefined"],
    suite: "nested",
    rule: /false-victim|one-victim/,
  },
  {
    fault: "does not pass a tie on to a lock that the outer takes later",
    file: "home/home.ts",
    replace: ["this.ties.granted(state.transaction);", ";"],
    suite: "nested",
    rule: /cycle-broken/,
  },
  {
    fault: "keeps a nested wait from the sites of its outer's locks",
    file: "table/wait-graph.ts",
    replace: ["waiter.holdsAt = [...waiter.holdsAt, site];", ";"],
    suite: "nested",
    rule: /cycle-broken/,
  },
  {
    fault: "takes a cycle through a pool for a deadlock",
    file: "detection/confirmation/inquiry.ts",
    replace: ["links.some(({ permits }) => permits)", "false"],
    suite: "pools",
    rule: /false-victim/,
  },
  {
    fault: "goes on following a holder that is no way out",
    file: "table/locks.ts",
    replace: ["this.#graph.follow(lock, holder)", ""],
    suite: "pools",
    rule: /quiet|cycle-broken/,
  },
  {
    fault: "follows nobody once the followed holder has left",
    file: "table/wait-graph.ts",
    replace: ["lock.permits > 1 && !lock.kept", "lock.holders.size === 1 && lock.permits > 1"],
    suite: "pools",
    rule: /cycle-broken/,
  },
  {
    fault: "gives out a permit that is kept",
    file: "table/lock.ts",
    replace: [" + (this.kept?.size ?? 0)", ""],
    suite: "pools",
    rule: /exclusion/,
  },
  {
    fault: "forgets the terms of a key at home in a restart",
    file: "home/claims.ts",
    replace: ["    claim.isStored = true;\n    this.#time", "    this.#time"],
    suite: "pools",
    rule: /min-hold|max-hold/,
  },
  {
    fault: "frees a key before its minimum",
    file: "home/claims.ts",
    replace: ["forMs: keepUntil - now", "forMs: (keepUntil - now) / 2"],
    suite: "pools",
    rule: /min-hold/,
  },
  {
    fault: "lets a holder stay past its maximum",
    file: "home/claims.ts",
    replace: [".set(endsAt)", ".set(endsAt + 200)"],
    suite: "pools",
    rule: /max-hold/,
  },
  {
    fault: "lets two resume with one ticket",
    file: "home/home.ts",
    replace: ["by !== latest.by", "false"],
    suite: "pools",
    rule: /hand-over/,
  },
  {
    fault: "lets a writer in under a scan",
    file: "table/ranges.ts",
    replace: ['return mode === "exclusive" && this.#over', "return false && this.#over"],
    suite: "scans",
    rule: /serializable/,
  },
  {
    fault: "lets writers pass a scan that waits",
    file: "table/ranges.ts",
    replace: ["if (earlier) return earlier;", "if (earlier && own) return earlier;"],
    suite: "prefixes",
    rule: /queue-order/,
  },
  {
    fault: "hides from the detector whom a request lets go first",
    file: "table/ranges.ts",
    replace: ["if (waiters.has(waiter)) this.#observer.awaited(waiter);", ""],
    suite: "prefixes",
    rule: /progress/,
  },
  {
    fault: "shows a snapshot the present values",
    file: "values/versions.ts",
    replace: ["if (version) yield [key, version.value];", ""],
    suite: "scans",
    rule: /serializable|atomic/,
  },
  {
    fault: "opens a snapshot before earlier commits are in",
    file: "values/reader.ts",
    replace: ["era < asOf && !isApplied", "false"],
    suite: "scans",
    rule: /serializable|atomic|fresh/,
  },
  {
    fault: "dates a commit by the site that applies it",
    file: "values/participant.ts",
    replace: ["message.decidedIn ?? 0", "this.#versions.era"],
    suite: "scans",
    rule: /serializable|atomic/,
  },
  {
    fault: "begins a snapshot in an era that has commits",
    file: "values/scans.ts",
    replace: ["versions.era + 1", "Math.max(versions.era, 1)"],
    suite: "scans",
    rule: /fresh|serializable|atomic/,
  },
  {
    fault: "serves a snapshot whose old values it has dropped",
    file: "values/versions.ts",
    replace: ["    return broken;", "    return undefined;"],
    suite: "scans",
    rule: /serializable|atomic/,
  },
  {
    fault: "keeps a promise in memory only",
    file: "values/participant.ts",
    replace: ["this.#runtime.store(row);", ""],
    suite: "transfers",
    rule: /serializable|atomic/,
  },
  {
    fault: "lets a lease abort a decided commit",
    file: "home/home.ts",
    replace: ['if (row.commit?.decided && reason !== "committed") return;', ""],
    suite: "transfers",
    rule: /serializable|atomic|durable/,
  },
  {
    fault: "tells of a commit that the one site of its writes has lost",
    file: "values/participant.ts",
    replace: ["else isVoid = true;", ""],
    suite: "transfers",
    rule: /durable/,
  },
];

const SDK_MUTANTS = [
  {
    fault: "stands no more after a lost term",
    file: "leadership.ts",
    replace: ["if (error instanceof LeaseLostError) return true;", ""],
    rule: /progress/,
  },
  {
    fault: "lets a term outlive its lease",
    file: "leadership.ts",
    replace: ["[grant.signal, stop]", "[stop]"],
    rule: /signal|exclusion/,
  },
  {
    fault: "keeps work inside a lock after its callback",
    file: "reentrancy.ts",
    replace: ["visit.isOver = true;", ""],
    rule: /exclusion|outcome/,
  },
  {
    fault: "frees a re-entrant lock with the first call that ends",
    file: "reentrancy.ts",
    replace: ["--this.#inside === 0", "true"],
    rule: /exclusion|outcome/,
  },
  {
    fault: "hands over without its held writes",
    file: "open-transaction.ts",
    replace: ["await this.#access?.send(this.#access.unsent, {});", ""],
    rule: /atomic|outcome/,
  },
  {
    fault: "ends what it has handed over",
    file: "session.ts",
    replace: ["if (this.#isForeign) return;", ""],
    rule: /outcome/,
  },
  {
    fault: "takes a rival's resume for a repeat",
    file: "session.ts",
    replace: ["by: clock.secret()", 'by: "me"'],
    rule: /hand-over/,
  },
  {
    fault: "heeds a ceiling only once it has heard the grant",
    file: "ceiling.ts",
    replace: ["Math.min(endsInMs ?? NEVER, this.#askedMs)", "(endsInMs ?? NEVER)"],
    rule: /signal/,
  },
  {
    fault: "takes any answer for the home's",
    file: "wire/homes.ts",
    replace: ["echo === undefined || answer.echoed === echo", "true"],
    rule: /outcome/,
  },
  {
    fault: "gives up a release that a gateway refuses",
    file: "wire/homes.ts",
    replace: ['isHomes && op !== "end"', "isHomes"],
    rule: /outcome/,
  },
  {
    fault: "calls an unanswered commit a failed one",
    file: "session.ts",
    replace: ["!isUnavailable(cause) && !isForgotten && !isOfThisCopy", "true"],
    rule: /outcome/,
  },
  {
    fault: "counts a lease from the answer",
    file: "session.ts",
    replace: ["Math.max(this.#renewedAt, call.madeAt)", "this.links.clock.now()"],
    rule: /signal/,
  },
  {
    fault: "commits without waiting for stray calls",
    file: "open-transaction.ts",
    replace: ["await this.#strays?.settle();", ""],
    rule: /atomic|outcome/,
  },
  {
    fault: "does not look into a wrapped deadlock",
    file: "errors.ts",
    replace: ["reached.add(inner);", ";"],
    rule: /outcome/,
  },
  {
    fault: "tells nobody of nesting",
    file: "polling.ts",
    replace: ["nesting: lookout.report()", "nesting: undefined"],
    rule: /progress/,
  },
  {
    fault: "closes with releases under way",
    file: "runner.ts",
    replace: ["await Promise.all([...this.#open.values()]", "void Promise.all([...this.#open.values()]"],
    rule: /outcome/,
  },
  {
    fault: "never closes an idle socket",
    file: "wire/channel.ts",
    replace: ["this.#calls.size + this.#holders > 0 ? NEVER : this.#activeAt + LINGER_MS", "NEVER"],
    rule: /rest/,
  },
  {
    fault: "lets polls take all of a Worker's connections",
    file: "runner.ts",
    replace: ["      crowd,\n", ""],
    rule: /progress/,
  },
];

const MUTANTS = [
  ...CORE_MUTANTS.map((mutant) => ({ ...mutant, part: "core" })),
  ...SDK_MUTANTS.map((mutant) => ({ ...mutant, part: "client", suite: "sdk" })),
  ...RECOVERY_MUTANTS.filter(({ isRare }) => !isRare || process.env.UNKNOT_RARE_MUTANTS).map((mutant) => ({
    ...mutant,
    suite: "recovery",
    rule: /serializable|atomic|durable|dumped|restored|false-loss|way-out|progress|rest/,
  })),
];

async function mutate({ part, file, replace: [from, to] }, outfile) {
  const path = join(import.meta.dirname, "../..", part, "src", file);
  const source = await readFile(path, "utf8");
  expect(source.split(from), `${file} must have the line to break just once`).toHaveLength(2);
  const breakFile = (bundler) =>
    bundler.onLoad({ filter: /\.ts$/ }, (module) =>
      module.path === path ? { contents: source.replace(from, to), loader: "ts" } : undefined,
    );
  await build({
    entryPoints: [join(import.meta.dirname, "../src/index.ts")],
    bundle: true,
    platform: "node",
    outfile,
    logLevel: "silent",
    plugins: [{ name: "mutate", setup: breakFile }],
  });
  return createRequire(import.meta.url)(outfile);
}

test.each(MUTANTS)("the checker catches a $part that $fault", async (mutant) => {
  const { sweep } = await mutate(mutant, join(folder, `${MUTANTS.indexOf(mutant)}.cjs`));
  const rule = new RegExp(`^Seed (\\d+) failed: (${mutant.rule.source}):.*\\n.* --replay \\1$`);
  await expect(sweep(mutant.suite, 1, mutant.isRare ? 20_000 : 3_000)).rejects.toThrow(rule);
});
