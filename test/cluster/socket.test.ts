import { once } from "node:events";
import { afterAll, expect, test } from "vitest";
import { newTransactionId, SOCKET_PROTOCOL, WIRE_LIMITS } from "../../packages/protocol/src/index.ts";
import { bodyOf, startTestCluster, until } from "../support/cluster.ts";
import { atRest } from "../support/rest.ts";
import { TestSocket } from "../support/socket.ts";

const cluster = await startTestCluster();
afterAll(() => cluster.close());

async function connect() {
  const namespace = await cluster.namespace();
  const socket = await TestSocket.open(cluster.url, namespace.name, "a");
  const take = (ref, key) => ({
    ref,
    op: "acquire",
    transaction: newTransactionId(namespace.name, "a"),
    key,
    seq: 1,
    begin: { leaseMs: 600_000 },
  });
  return { namespace, socket, take };
}

test.concurrent("a full frame is answered by one frame, and leaves nothing behind", async () => {
  const { namespace, socket, take } = await connect();
  using _ = socket;
  expect(socket.socket.protocol).toBe(SOCKET_PROTOCOL);
  const operations = Array.from({ length: WIRE_LIMITS.operationsPerFrame }, (_, ref) =>
    take(ref, `a/${ref}`),
  );
  socket.send(...operations);
  await socket.answer(0);
  expect(socket.frames[0].filter(({ result }) => result.status === "granted")).toHaveLength(
    operations.length,
  );
  expect((await namespace.stats()).sites.a.storage.alarmSet).toBe(true);

  socket.send(...operations.map(({ ref, transaction }) => ({ ref: -1 - ref, op: "end", transaction })));
  const stats = await atRest(namespace);
  expect(stats.messages).toEqual({});
  expect(stats.sites.a.usage).toMatchObject({ frames: 2, alarms: 0 });
});

test.concurrent("one lock after another writes no alarm and no counters of its own", async () => {
  const { namespace, socket, take } = await connect();
  using _ = socket;
  const rounds = 100;
  for (let ref = 1; ref <= rounds; ref++) {
    const operation = take(ref, "a/job");
    for (const each of [operation, { ref: -ref, op: "end", transaction: operation.transaction }]) {
      socket.send(each);
      await once(socket.socket, "message");
    }
  }
  const { rowsWritten } = (await namespace.stats()).sites.a.usage;
  expect(rowsWritten).toBeGreaterThanOrEqual(2 * rounds);
  expect(rowsWritten).toBeLessThan(3 * rounds);
});

test.concurrent("a waiting acquire holds up nothing behind it, and a closed socket ends nothing", async () => {
  const { namespace, socket, take } = await connect();
  const [holder, waiter] = [take(1, "b/job"), take(2, "b/job")];
  socket.send(holder);
  await socket.answer(1);
  socket.send({ ...waiter, pollMs: 60_000 }, take(3, "a/other"));
  await socket.answer(3);
  expect(socket.frames.flat().map(({ ref }) => ref)).toEqual([1, 3]);

  socket.socket.close(1000);
  expect(await until("it is closed", () => socket.closeCode)).toBe(1000);
  using again = await TestSocket.open(cluster.url, namespace.name, "a");
  expect(await namespace.locks("?key=b/job")).toMatchObject([{ holders: [{}] }]);
  again.send(waiter, { ref: 4, op: "end", transaction: holder.transaction });
  expect((await again.answer(2)).result.status).toBe("granted");
});

test.concurrent("after hibernation the open socket is told to resend, and its hold stands", async () => {
  const { namespace, socket, take } = await connect();
  using _ = socket;
  const operation = take(1, "a/job");
  socket.send(operation);
  const { token } = (await socket.answer(1)).result;
  await cluster.evictSite(namespace.name, "a");
  socket.send({ ...operation, ref: 2 });
  expect((await socket.answer(2)).result.token).toBe(token);
  expect(socket.frames[1]).toEqual([{ resend: true }]);
  expect((await namespace.stats()).sites.a.counts.grants).toBe(1);
});

test.concurrent.for([
  ["malformed JSON", "[{", "invalid_request", /not valid JSON/],
  ["an object", "{}", "invalid_request", /must be an array/],
  ["binary", new Uint8Array([91, 93]), "invalid_request", /binary/],
  ["deep nesting", "[".repeat(100_000) + "]".repeat(100_000), "invalid_request", /depth limit/],
  ["nesting that never closes", "[".repeat(200_000), "invalid_request", /not valid JSON/],
  ["too many bytes", `["${"é".repeat(WIRE_LIMITS.frameBytes / 2)}"]`, "too_large", /262144 bytes/],
  ["too many operations", JSON.stringify(Array(513).fill(0)), "too_large", /512 operations/],
])("a frame of %s is refused, and the socket goes on", async ([, frame, code, cause]) => {
  const { socket, take } = await connect();
  using _ = socket;
  socket.socket.send(frame);
  expect((await socket.answer(null)).error).toEqual({ code, message: expect.stringMatching(cause) });
  socket.send(take(1, "a/job"));
  expect((await socket.answer(1)).result.status).toBe("granted");
});

test.concurrent("a bad operation is refused by its ref, and its neighbours are served", async () => {
  const { namespace, socket, take } = await connect();
  using _ = socket;
  const victim = await namespace.begin({ home: "a" });
  socket.send(
    { ...take(1, "a/1"), mode: "both" },
    { ...take(2, "a/2"), transaction: newTransactionId(namespace.name, "b") },
    { ...take(3, "a/3"), transaction: newTransactionId("default", "a") },
    { ref: 4, op: "kill", handle: victim.info.handle },
    take(5, "a/5"),
    { ...take(6, "a/6"), transaction: newTransactionId(namespace.name, "ab") },
    { ...take(7, "a/7"), transaction: newTransactionId(`${namespace.name}-a`, "a") },
    { ...take(8, "a/8"), transaction: newTransactionId(namespace.name, "a", "short") },
  );
  for (const ref of [6, 7, 8]) expect((await socket.answer(ref)).error.code).toBe("not_found");
  expect((await socket.answer(1)).error.message).toMatch(/^mode must be one of/);
  expect((await socket.answer(2)).error.message).toMatch(/home is "b"/);
  expect((await socket.answer(3)).error.message).toMatch(/namespace "default"/);
  expect((await socket.answer(4)).error.message).toMatch(/^op must be one of/);
  await socket.answer(5);
  expect((await namespace.locks()).map(({ key }) => key)).toEqual(["a/5"]);
  bodyOf(await victim.post("renew"));
});

test.concurrent("the sockets of a deleted namespace are refused and closed", async () => {
  const { namespace, socket, take } = await connect();
  bodyOf(await namespace.send("DELETE", ""));
  socket.send(take(1, "a/job"));
  expect((await socket.answer(1)).error.code).toBe("not_found");
  expect(await until("it is closed", () => socket.closeCode)).toBe(1008);
  await expect(TestSocket.open(cluster.url, namespace.name, "a")).rejects.toThrow(/refused/);
});

test.concurrent("64 callers write a quarter of a row for a lock, at most", async () => {
  const { namespace, socket, take } = await connect();
  using _ = socket;
  const [callers, rounds] = [64, 10];
  for (let round = 0; round < rounds; round++) {
    const takes = Array.from({ length: callers }, (_, ref) => take(ref, `a/${ref}`));
    for (const frame of [takes, takes.map(({ ref, transaction }) => ({ ref, op: "end", transaction }))]) {
      socket.send(...frame);
      await once(socket.socket, "message");
    }
  }
  expect((await namespace.stats()).sites.a.usage.rowsWritten).toBeLessThan((callers * rounds) / 4);
});
