import { lockRate, timeEach } from "../measure/load.ts";
import { inTurn, interleave } from "../measure/rounds.ts";
import { latencies, median } from "../measure/statistics.ts";
import type { Row } from "../results.ts";
import type { Suite } from "../suite.ts";
import { ETCD } from "../systems/etcd.ts";
import { FLOOR_WORKER, floor } from "../systems/floor.ts";
import { POSTGRES } from "../systems/postgres.ts";
import { REDLOCK, REDLOCK_DURABLE } from "../systems/redis.ts";
import type { Caller, System } from "../systems/system.ts";
import { UNKNOT, unknot } from "../systems/unknot.ts";
import { LATENCY_COLUMNS, SYSTEM } from "./columns.ts";

const CALLERS = 64;
const DURABLE = { key: "durable", label: "durable" };

const describe = ({ name, durable }: System): Row => ({ system: name, durable: durable ? "yes" : "no" });

export const lock: Suite = {
  name: "lock",
  title: "Lock and release",
  async *run(context) {
    const cluster = await context.cluster({ extraWorkers: [FLOOR_WORKER] });
    const ours = await unknot(context, cluster, { name: UNKNOT });
    const peers = await context.peers(ETCD, REDLOCK_DURABLE, POSTGRES, REDLOCK);
    const others = context.profiling
      ? []
      : [await unknot(context, cluster, { name: `${UNKNOT}, four sites`, sites: 4 })];
    const systems = [ours, ...peers, ...others];
    const shapes = context.profiling ? (["shared"] as const) : (["shared", "own"] as const);

    // The crowd goes first, because it warms every compiler soonest.
    const cases = systems.flatMap((system) => shapes.map((clients) => ({ system, clients })));
    const crowds = await inTurn(cases, async (each) => {
      const callers = await each.system.callers(CALLERS, each.clients);
      await lockRate(callers, context.ms(1_500));
      return { ...each, callers };
    });
    const rates = await interleave(crowds, context.rounds(9), ({ callers }) =>
      lockRate(callers, context.ms(400)),
    );

    const extremes = context.profiling
      ? []
      : [
          await unknot(context, cluster, { name: `${UNKNOT}, over HTTP`, transport: "http" }),
          await floor(context, cluster),
        ];
    const alone = await inTurn([...extremes, ours, ...peers], async (system) => {
      const [caller] = (await system.callers(1)) as [Caller];
      const operation = (): Promise<unknown> => caller.lockAndRelease("alone");
      await timeEach(context.ms(1_500), operation);
      return { system, operation };
    });
    const times = await interleave(alone, context.rounds(15), ({ operation }) =>
      timeEach(context.ms(200), operation),
    );

    yield {
      id: "lock-latency",
      title: "One client",
      note: "The time to take a free lock and release it. The floor is an empty Durable Object that writes one row for each WebSocket frame.",
      columns: [SYSTEM, DURABLE, ...LATENCY_COLUMNS],
      rows: times.map(([{ system }, rounds]) => ({ ...describe(system), ...latencies(rounds) })),
      charts: [{ kind: "bars", label: "system", value: "p50" }],
    };
    yield {
      id: "lock-rate",
      title: `${CALLERS} callers on their own keys`,
      note: "Pairs of lock and release. Unknot has one site, unless its row says otherwise. A shared client batches, except PostgreSQL's, which has one statement out at a time.",
      columns: [
        SYSTEM,
        DURABLE,
        { key: "rate", label: "one shared client", unit: "/s" },
        { key: "ownRate", label: "a client each", unit: "/s" },
      ],
      rows: systems.map((system) => {
        const [shared, own] = rates
          .filter(([each]) => each.system === system)
          .map(([, rounds]) => median(rounds));
        return { ...describe(system), rate: shared ?? null, ownRate: own ?? null };
      }),
      charts: ["rate", "ownRate"].map((value) => ({ kind: "bars", label: "system", value })),
    };
  },
};
