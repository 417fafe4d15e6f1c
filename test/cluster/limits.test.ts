import { afterAll, expect, test } from "vitest";
import { LIMITS } from "../../packages/core/src/index.ts";
import { newTransactionId, WIRE_LIMITS } from "../../packages/protocol/src/index.ts";
import { startTestCluster } from "../support/cluster.ts";
import { TestSocket } from "../support/socket.ts";

const cluster = await startTestCluster();
afterAll(() => cluster.close());

const begin = { leaseMs: WIRE_LIMITS.maxLeaseMs };

test.for([
  ["locks per transaction", LIMITS.locksPerTransaction, (n, _, one) => ({ transaction: one, key: `k${n}` })],
  ["waiters per key", LIMITS.waitersPerKey, (_, own) => ({ transaction: own, key: "held", pollMs: 0 })],
  ["transactions per site", LIMITS.transactionsPerSite - 1, (n, own) => ({ transaction: own, key: `k${n}` })],
  [
    "unanswered calls",
    WIRE_LIMITS.callsPerSite,
    (_n, _own, one) => ({ transaction: one, key: "held", pollMs: 1e6 }),
  ],
])("the limit on %s refuses the first too many, and a release still gets through", async ([, room, make]) => {
  const namespace = await cluster.namespace({ sites: ["a"] });
  const holder = await namespace.begin();
  const token = await holder.lock("held");
  using socket = await TestSocket.open(cluster.url, namespace.name, "a");
  const newId = () => newTransactionId(namespace.name, "a");
  const one = newId();
  const operations = Array.from({ length: room + 1 }, (_, ref) => ({
    ref,
    op: "acquire",
    begin,
    ...make(ref, newId(), one),
  }));
  while (operations.length > 0) socket.send(...operations.splice(0, WIRE_LIMITS.operationsPerFrame));

  await socket.answer(room);
  expect(socket.frames.flat().filter(({ error }) => error)).toMatchObject([
    { ref: room, error: { code: "limit_exceeded" } },
  ]);
  expect((await holder.post("release", { key: "held", token })).body).toEqual({ released: true });
});
