import { afterAll, describe, expect, test } from "vitest";
import { connect } from "../../packages/client/src/index.ts";
import { checkSerializable, NOBODY, Random } from "../../packages/sim/src/index.ts";
import { startTestCluster, until } from "../support/cluster.ts";

const cluster = await startTestCluster();
afterAll(() => cluster.close());

const SITES = ["a", "b", "c"];

async function setUp(options = {}) {
  const namespace = await cluster.namespace({ sites: SITES });
  const client = connect(cluster.url, {
    namespace: namespace.name,
    leaseMs: 600_000,
    retryForMs: 60_000,
    ...options,
  });
  const readAll = (keys) => client.transaction((tx) => Promise.all(keys.map((key) => tx.get(key))));
  return { namespace, client, readAll };
}

describe.each(["socket", "http"])("over %s", (transport) => {
  test("a transaction commits when its callback returns, and aborts when it throws", async () => {
    const { namespace, client, readAll } = await setUp({ transport });
    const value = { list: [1, null], gone: undefined };
    await client.transaction(async (tx) => {
      await tx.put("a/x", 1);
      await tx.put("c/x", 1);
      // Not awaited, and changed afterwards: the commit waits for it, and has the value as it was.
      void tx.put("b/x", value);
      value.list.push(2);
    });
    const failing = client.transaction(async (tx) => {
      await tx.delete("a/x");
      expect(await tx.get("a/x")).toBeUndefined();
      throw new Error("thought better of it");
    });
    await expect(failing).rejects.toThrow("thought better");
    await client.transaction((tx) => tx.delete("c/x"));
    expect(await readAll(["a/x", "b/x", "c/x"])).toEqual([1, { list: [1, null] }, undefined]);
    expect(await namespace.locks()).toEqual([]);
    await client.close();
  });
});

test("a transaction from begin() commits only when told, and is then over", async () => {
  const { client, readAll } = await setUp();
  const [kept, dropped] = [await client.begin(), await client.begin()];
  await Promise.all([kept.put("a/kept", 1), dropped.put("a/dropped", 1)]);
  await expect(kept.release("a/kept")).rejects.toMatchObject({ code: "discipline_violation" });
  await kept.commit();
  await kept.commit();
  await dropped.end();
  await expect(kept.put("a/late", 1)).rejects.toMatchObject({ code: "transaction_ended" });
  await expect(dropped.commit()).rejects.toMatchObject({ code: "transaction_ended" });
  expect(await readAll(["a/kept", "a/dropped"])).toEqual([1, undefined]);
  await client.close();
});

test("a transaction that was killed does not commit, and says so", async () => {
  const { namespace, client, readAll } = await setUp();
  const killed = client.transaction(async (tx) => {
    await tx.put("b/x", 1);
    await namespace.send("DELETE", `/handles/${tx.handle}`);
  });
  await expect(killed).rejects.toMatchObject({ name: "LeaseLostError", reason: "killed" });
  expect(await readAll(["b/x"])).toEqual([undefined]);
  await client.close();
});

test("a commit whose outcome is not known says so, and a second call learns it", async () => {
  const { namespace, client, readAll } = await setUp({ retryForMs: 2_000, transport: "http" });
  const tx = await client.begin();
  await tx.put("a/x", 1);
  await tx.put("b/x", 1);
  await cluster.faults.set(namespace.name, { down: ["b"] });
  await expect(tx.commit()).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringMatching(/not known/),
  });
  await tx.end();
  await cluster.faults.set(namespace.name, {});
  await until("the outcome is known", () =>
    tx.commit().then(
      () => true,
      () => false,
    ),
  );
  expect(await readAll(["a/x", "b/x"])).toEqual([1, 1]);
  await client.close();
});

test.each([Number.NaN, undefined, new Map(), new Date(0), [undefined], 1n, { deep: () => {} }])(
  "put refuses %o, which JSON would not bring back",
  async (value) => {
    const client = connect(cluster.url);
    await expect(client.transaction((tx) => tx.put("x", value))).rejects.toMatchObject({
      code: "invalid_request",
    });
    await client.close();
  },
);

describe.each(["prepare", "vote", "commit", "applied"])("with a crash once a %s is sent", (kind) => {
  test.concurrent.each(SITES)("of %s, the commit is whole", async (site) => {
    const { namespace, client, readAll } = await setUp();
    const keys = SITES.map((name) => `${name}/x`);
    await client.transaction(async (tx) => {
      for (const key of keys) await tx.put(key, "new");
      // Slow enough for the crash to land inside the step. The outcome is the same if it misses.
      await cluster.faults.set(namespace.name, { delayMs: 150 });
      const crashed = until(`a ${kind} is sent`, async () => (await namespace.stats()).messages[kind]).then(
        () => cluster.faults.crashSite(namespace.name, site),
      );
      await Promise.all([tx.commit(), crashed]);
      await cluster.faults.set(namespace.name, {});
    });
    expect(await readAll(keys)).toEqual(["new", "new", "new"]);
    await client.close();
  });
});

test("transfers that deadlock, while sites crash, are serializable and keep their total", async () => {
  const { namespace, client, readAll } = await setUp();
  const accounts = SITES.flatMap((site) => [`${site}/1`, `${site}/2`]);
  const random = new Random(1);
  const history = [];
  let attempts = 0;

  const transfer = async (tx) => {
    const seen = { id: `transfer-${++attempts}`, reads: new Map(), writes: new Set() };
    for (const [index, key] of random.shuffled(accounts).slice(0, 3).entries()) {
      const { balance, writer } = (await tx.get(key, { forUpdate: index === 0 })) ?? {
        balance: 0,
        writer: NOBODY,
      };
      seen.reads.set(key, writer);
      if (index === 2) break;
      await tx.put(key, { balance: balance + (index === 0 ? -7 : 7), writer: seen.id });
      seen.writes.add(key);
    }
    return seen;
  };
  const teller = async () => {
    for (let count = 0; count < 15; count++) {
      const done = history.push(await client.transaction(transfer, { retries: 1_000 }));
      if (done % 8 === 0) await cluster.faults.crashSite(namespace.name, random.pick(SITES));
    }
  };
  await Promise.all(Array.from({ length: 4 }, teller));

  const values = await readAll(accounts);
  expect(values.reduce((total, value) => total + (value?.balance ?? 0), 0)).toBe(0);
  checkSerializable(history, new Map(accounts.map((key, index) => [key, values[index]?.writer ?? NOBODY])));
  expect(attempts).toBeGreaterThan(history.length);
  await client.close();
});
