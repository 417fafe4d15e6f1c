import { HotKey } from "../measure/hot-key.ts";
import { lockRate, timeEach } from "../measure/load.ts";
import { inTurn, interleave } from "../measure/rounds.ts";
import { finite, median, pairedRatios, range } from "../measure/statistics.ts";
import { Inspector, inspectable } from "../profile/inspector.ts";
import type { Row } from "../results.ts";
import type { Suite } from "../suite.ts";
import { type Unknot, unknot } from "../systems/unknot.ts";

export const HELD_ALONE = "locks held, one client";
export const HELD_CROWD = "locks held, 64 callers";
export const WAITERS = "waiters that hold nothing";
export const WAITERS_HOLDING = "waiters that hold a lock";
export const LOCKS_EACH = 100;

const LEASE_MS = 3_600_000;

export const scale: Suite = {
  name: "scale",
  title: "Ten times the locks, ten times the waiters",
  async *run(context) {
    const [held, waiters] = context.quick ? [1_000, 10] : [10_000, 100];
    // A runtime for each size, so that the smaller does not pay for the larger's heap.
    const sizes = await inTurn([1, 10], async (factor) => {
      const cluster = await inspectable(() => context.cluster());
      const system = await unknot(context, cluster, { leaseMs: LEASE_MS });
      return { factor, cluster, system, callers: await system.callers(64) };
    });
    type Size = (typeof sizes)[number];
    const [small, large] = sizes as [Size, Size];

    const rows: Row[] = [];
    const compare = async <Subject>(
      what: string,
      from: number,
      subjects: Subject[],
      measure: (subject: Subject, forMs: number) => Promise<number>,
    ): Promise<void> => {
      await inTurn(subjects, (subject) => measure(subject, context.ms(400)));
      const measured = await interleave(subjects, context.rounds(7), (subject) =>
        measure(subject, context.ms(200)),
      );
      const [few = [], many = []] = measured.map(([, rounds]) => rounds);
      const ratio = finite(median(pairedRatios(many, few)));
      rows.push({ what, from, to: from * 10, few: median(few), many: median(many), ratio });
    };

    for (const [what, holding] of [
      [WAITERS, false],
      [WAITERS_HOLDING, true],
    ] as const) {
      await using queues = new AsyncDisposableStack();
      const subjects = await inTurn(sizes, async ({ factor, cluster }) =>
        queues.use(await HotKey.fill(await unknot(context, cluster), waiters * factor, holding)),
      );
      await compare(what, waiters, subjects, (queue, forMs) => queue.handOverMs(forMs));
    }

    for (const { system, factor } of [large, small]) await hold(system, "held", held * factor, LOCKS_EACH);
    await compare(
      HELD_CROWD,
      held,
      sizes,
      async ({ callers }, forMs) => 1_000 / (await lockRate(callers, forMs)),
    );
    await compare(HELD_ALONE, held, sizes, async ({ system }, forMs) =>
      median(await timeEach(forMs, () => system.client.withLock("alone", () => undefined))),
    );
    yield {
      id: "scale",
      title: "Time for each operation",
      note: "On one site. With waiters, an operation is one hand-over of the key that they all wait for. With locks held, it is the lock and release of another key.",
      columns: [
        { key: "what", label: "what grows" },
        { key: "from", label: "from" },
        { key: "to", label: "to" },
        { key: "few", label: "before", unit: "ms" },
        { key: "many", label: "after", unit: "ms" },
        { key: "ratio", label: "growth", unit: "×" },
      ],
      rows,
    };

    using inspector = await Inspector.connect(small.cluster.inspectorPort);
    // Asking also wakes a site that has hibernated, which would have no heap to speak of.
    const heapBytes = (): Promise<number> => inspector.heapBytes(() => small.system.admin.stats());
    yield {
      id: "memory",
      title: "Memory for each held lock",
      note: "How workerd's JavaScript heap grows, after garbage collection, when a site that is in use takes on more locks. SQLite's page cache is not part of it.",
      columns: [
        { key: "each", label: "locks in each transaction" },
        { key: "added", label: "locks added" },
        { key: "bytes", label: "heap for each lock", unit: "B" },
      ],
      rows: await inTurn([[LOCKS_EACH, 4 * held] as const, [1, held] as const], async ([each, added]) => {
        const before = await heapBytes();
        await hold(small.system, `more-${each}`, added, each);
        return { each, added, bytes: ((await heapBytes()) - before) / added };
      }),
    };
  },
};

/** Takes `count` locks and keeps them, `each` to a transaction. */
async function hold({ client, admin }: Unknot, prefix: string, count: number, each: number): Promise<void> {
  const keys = async (): Promise<number> => (await admin.stats()).sites.s0?.gauges.keys ?? 0;
  const expected = (await keys()) + count;
  await Promise.all(
    range(count / each).map(async (owner) => {
      const transaction = await client.begin();
      for (const index of range(each)) await transaction.lock(`${prefix}/${owner}/${index}`);
    }),
  );
  const found = await keys();
  if (found !== expected) throw new Error(`the site holds ${found} keys where ${expected} were taken`);
}
