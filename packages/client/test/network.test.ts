import { afterAll, describe, expect, test } from "vitest";
import { startTestCluster, until } from "../../../test/support/cluster.ts";
import { LeaseLostError } from "../src/index.ts";
import { abortOf, failureOf, queue, stageOn } from "./stage.ts";

const cluster = await startTestCluster();
afterAll(() => cluster.close());

/** Short enough to run out in a test, and long enough to survive a slow machine. */
const LEASE_MS = 4_000;

const framesOf = async (admin) =>
  Object.values((await admin.stats()).sites).reduce((sum, site) => sum + site.usage.frames, 0);

/** A slow machine makes the client send things again, so counts are of the best of a few tries. */
async function bestOfFew(check) {
  for (let tries = 1; tries < 5; tries++) {
    if (
      await check().then(
        () => true,
        () => false,
      )
    )
      return;
  }
  await check();
}

describe("traffic", () => {
  test("a lone withLock is one request to take and one to free, with no socket", () =>
    bestOfFew(async () => {
      const { proxied, admin, namespace } = await stageOn(cluster);
      const { proxy, locks } = await proxied();
      await locks.withLock("k", () => {});
      expect(proxy.requests.map((line) => line.replace(/transactions\/[^/]+/, "T"))).toEqual([
        `GET /v1/${namespace}`,
        `POST /v1/${namespace}/T/acquire`,
        `DELETE /v1/${namespace}/T`,
      ]);
      expect(Object.values((await admin.stats()).messages).filter(Boolean)).toEqual([]);
    }));

  test("64 at once are one frame to take and one to free, and the socket closes by itself", () =>
    bestOfFew(async () => {
      const { proxied, admin } = await stageOn(cluster);
      const { proxy, locks } = await proxied();
      await Promise.all(Array.from({ length: 64 }, (_, index) => locks.withLock(`a/${index}`, () => {})));
      expect(await framesOf(admin)).toBe(2);
      expect(proxy.requests).toHaveLength(2);
      await until("the socket is closed", () => proxy.openSockets === 0);
    }));

  test("a crowd that goes on in lockstep falls into halves, and loses no answer if the socket breaks between them", () =>
    bestOfFew(async () => {
      const { proxied, admin } = await stageOn(cluster);
      const { proxy, locks } = await proxied({ transport: "socket" });
      let entered = 0;
      let enteredInOneTurn: number | undefined;
      const enter = () => {
        if (++entered !== 65) return;
        proxy.drop();
        setImmediate(() => {
          enteredInOneTurn = entered - 64;
        });
      };
      await Promise.all(
        Array.from({ length: 64 }, async (_, index) => {
          for (let round = 0; round < 3; round++) await locks.withLock(`a/${index}`, enter);
        }),
      );
      expect({ entered, enteredInOneTurn }).toEqual({ entered: 192, enteredInOneTurn: 32 });
      expect(await Array.fromAsync(admin.locks())).toEqual([]);
    }));

  test("a crowd is split to fit the limits of a frame, and of a listing's page", async () => {
    const { client, admin } = await stageOn(cluster, { sites: ["a"] });
    const locks = client();
    const keys = Array.from({ length: 1_100 }, (_, index) =>
      `${index}`.padEnd(index < 100 ? 1_024 : 0, "\0"),
    );
    await Promise.all(keys.map(async (key) => (await locks.begin()).lock(key)));
    expect((await Array.fromAsync(admin.locks())).map((lock) => lock.key)).toEqual(keys.toSorted());
  });

  test.each(["refused", "swallowed"])("goes by HTTP where sockets are %s", async (fate) => {
    const { proxied, admin } = await stageOn(cluster);
    const { proxy, locks } = await proxied({ transport: "socket" });
    proxy.sockets = fate;
    expect(await Promise.all([1, 2, 3].map((turn) => locks.withLock("k", () => turn)))).toEqual([1, 2, 3]);
    expect(proxy.requests.some((line) => line.endsWith("/socket"))).toBe(true);
    expect(await framesOf(admin)).toBe(0);
  });
});

describe.each(["socket", "http"] as const)("over %s", (transport) => {
  const FAULTS = {
    "dropped connections": ({ proxy }) => proxy.drop(),
    "a crash of the home": ({ namespace }) => cluster.faults.crashSite(namespace, "a"),
  };

  test.each(Object.keys(FAULTS))("a hold and a place in a queue survive %s", async (fault) => {
    const { proxied, client, admin, namespace } = await stageOn(cluster);
    const { proxy, locks } = await proxied({ transport });
    const [holder, first, second] = [await client().begin(), await locks.begin(), await client().begin()];
    await holder.lock("b/k");
    const mine = await first.lock("a/mine");
    const [early, late] = [await queue(first, "b/k"), await queue(second, "b/k")];

    await FAULTS[fault]({ proxy, namespace });
    await holder.end();
    const { token } = await early.grant;
    expect((await admin.lock("a/mine")).holders).toMatchObject([{ token: mine.token }]);
    await first.end();
    expect((await late.grant).token).toBeGreaterThan(token);
  });

  test("a grant whose answer was lost is collected, not made twice", async () => {
    const { proxied, admin } = await stageOn(cluster);
    const { proxy, locks } = await proxied({ transport });
    await (await locks.begin()).lock("a/warm");
    proxy.deaf = true;
    const grant = (await locks.begin()).lock("a/k");
    const { holders } = await until("the lock is granted", () => admin.lock("a/k"));
    proxy.deaf = false;
    proxy.drop();
    expect((await grant).token).toBe(holders[0].token);
  });

  test("the late answer to a renewal counts, though it has been sent again", () =>
    bestOfFew(async () => {
      const { proxy, locks } = await (await stageOn(cluster)).proxied({ transport, leaseMs: LEASE_MS });
      const tx = await locks.begin();
      await tx.lock("k");
      await tx.renew();
      const passOn = proxy.holdBack();
      proxy.connections = "cut";
      const before = proxy.accepted;
      const renewal = tx.renew();
      await until("it has been sent again", () => proxy.accepted > before);
      passOn();
      await renewal.finally(() => {
        proxy.connections = "passed";
      });
    }));

  test("a connection that falls silent is replaced", async () => {
    const { proxied, freed } = await stageOn(cluster);
    const { proxy, locks } = await proxied({ transport, leaseMs: LEASE_MS });
    const tx = await locks.begin();
    await tx.lock("k");
    proxy.freeze();
    expect(await tx.release("k")).toBe(true);
    await freed("k");
  });
});

describe.concurrent("leases", () => {
  test("a hold and a wait both outlast the lease", async ({ onTestFinished }) => {
    const { client, admin } = await stageOn(cluster, {}, onTestFinished);
    const locks = client({ leaseMs: LEASE_MS });
    const holder = await locks.begin();
    await holder.lock("k");
    const waited = locks.withLock("k", ({ signal }) => signal.aborted);
    const expiry = async () => (await admin.transaction(holder.handle)).expiresAt;
    const first = await expiry();
    await until("a whole lease is renewed", async () => (await expiry()) > first + LEASE_MS);
    expect(holder.signal.aborted).toBe(false);
    await holder.end();
    expect(await waited).toBe(false);
  });

  test("a holder that is cut off gives up before the next one is let in", async ({ onTestFinished }) => {
    const { proxied, client } = await stageOn(cluster, {}, onTestFinished);
    const { proxy, locks } = await proxied({ leaseMs: LEASE_MS });
    const tx = await locks.begin();
    await tx.lock("k");
    await proxy.close();
    expect(await client().withLock("k", () => tx.signal.reason)).toBeInstanceOf(LeaseLostError);
  });

  test("a kill reaches the holder with its next renewal", async ({ onTestFinished }) => {
    const { client, admin } = await stageOn(cluster, {}, onTestFinished);
    const killed = client({ leaseMs: LEASE_MS }).withLock("k", async ({ signal }) => {
      await admin.kill((await admin.lock("k")).holders[0].transaction);
      await abortOf(signal);
      throw new RangeError("stopped");
    });
    expect(await failureOf(killed)).toMatchObject({ reason: "killed", cause: { message: "stopped" } });
  });

  test("a release at a site that is down costs no other lock", async ({ onTestFinished }) => {
    const { client, admin, namespace } = await stageOn(cluster, {}, onTestFinished);
    const tx = await client({ transport: "socket" }).begin();
    await tx.lockAll(["a/kept", "b/freed"]);
    await cluster.faults.set(namespace, { down: ["b"] });
    const released = tx.release("b/freed");
    await until("the home has it", async () => (await admin.transaction(tx.handle)).locks === 1);
    await cluster.faults.set(namespace, {});
    expect(await released).toBe(true);
    expect(tx.signal.aborted).toBe(false);
  });

  test("a cluster that has gone away is named in the error", async ({ onTestFinished }) => {
    const { proxy, locks } = await (await stageOn(cluster, {}, onTestFinished)).proxied({ retryForMs: 100 });
    await locks.begin();
    await proxy.close();
    const error = await failureOf(locks.withLock("k", () => {}));
    expect(error.code).toBe("unavailable");
    expect(error.message).toContain(proxy.url);
  });
});
