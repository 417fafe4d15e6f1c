import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { startCluster } from "../../packages/cli/src/index.ts";
import { newTransactionId } from "../../packages/protocol/src/index.ts";
import { bodyOf, sender, startTestCluster, TestNamespace, until } from "../support/cluster.ts";
import { atRest } from "../support/rest.ts";
import { closeRing, unwind } from "../support/ring.ts";
import { ServerProcess } from "../support/server-process.ts";

const folder = await mkdtemp(join(tmpdir(), "unknot-test-"));
afterAll(() => rm(folder, { recursive: true, force: true }));

/** Sends again until there is an answer, as a client would. */
function patient(urlOf) {
  return (...request) =>
    until("the cluster answers", async () => {
      const reply = await sender(urlOf())(...request).catch(() => undefined);
      return reply?.status !== 503 && reply;
    });
}

/**
 * Runs `disrupt` while clients contend for a few keys, and while each also piles up holds of its own.
 * Then checks exclusion, the order of tokens, and that every hold that was announced still stands.
 */
async function underLoad(namespace, disrupt) {
  const tokens = { "a/hot": [], "b/hot": [] };
  const inside = new Set();
  const kept = new Map();
  const begin = (home) => namespace.begin({ id: newTransactionId(namespace.name, home) });
  let isOver = false;
  const clients = Promise.all(
    [..."abcabc"].map(async (home, client) => {
      const keeper = await begin(home);
      for (let round = 0; !isOver; round++) {
        const own = `${"abc"[round % 3]}/${client}-${round}`;
        kept.set(own, await keeper.lock(own));
        const key = Object.keys(tokens)[(client + round) % 2];
        const transaction = await begin(home);
        tokens[key].push(await transaction.lock(key));
        expect(inside.has(key)).toBe(false);
        inside.add(key);
        bodyOf(await transaction.post("renew"));
        inside.delete(key);
        bodyOf(await transaction.end());
      }
      return keeper;
    }),
  );
  const progress = () => {
    const goal = kept.size + 15;
    return Promise.race([clients, until("the clients make progress", () => kept.size >= goal)]);
  };
  try {
    await progress();
    await disrupt(progress);
  } finally {
    isOver = true;
  }
  const keepers = await clients;

  for (const history of Object.values(tokens)) {
    expect(history).toEqual([...new Set(history)].sort((one, other) => one - other));
  }
  for (const [key, token] of kept) {
    expect(await namespace.locks(`?key=${key}`)).toMatchObject([{ holders: [{ token }] }]);
  }
  for (const keeper of keepers) bodyOf(await keeper.end());
  await atRest(namespace);
}

test.concurrent("SIGKILL under load loses no hold and lowers no token", async () => {
  const data = join(folder, "killed");
  let server = await ServerProcess.start(data);
  await using _ = { [Symbol.asyncDispose]: () => server.kill() };
  await underLoad(
    new TestNamespace(
      patient(() => server.url),
      "default",
    ),
    async (progress) => {
      await server.kill();
      server = await ServerProcess.start(data);
      await progress();
    },
  );
});

test.concurrent("crashes and eviction lose no hold, lower no token and miss no deadlock", async () => {
  await using cluster = await startTestCluster();
  const namespace = new TestNamespace(
    patient(() => cluster.url),
    "default",
  );
  await underLoad(namespace, async (progress) => {
    for (const site of "abcab") {
      await cluster.faults.crashSite("default", site);
      await progress();
    }
  });

  const [first, second] = [await namespace.begin({ home: "a" }), await namespace.begin({ home: "a" })];
  const token = await first.lock("a/idle");
  await first.end();
  await cluster.evictSite("default", "a");
  expect(await second.lock("a/idle")).toBeGreaterThan(token);

  const members = await closeRing(namespace, ["a", "b", "c"]);
  for (const site of "abc") await cluster.faults.crashSite("default", site);
  expect(await unwind(members)).toMatchObject([{ code: "deadlock" }]);
});

test.concurrent("serve keeps its port and folder to itself, takes workerd with it, and stops cleanly", async () => {
  const data = join(folder, "guarded");
  await using server = await ServerProcess.start(data, 0, "secret");
  await expect(startCluster({ dataDir: data })).rejects.toThrow(/in use by another cluster/);
  await expect(startCluster({ port: server.port })).rejects.toThrow(`port ${server.port} is in use`);
  expect((await sender(server.url)("GET", "/v1")).status).toBe(401);

  server.child.kill("SIGKILL");
  await until("workerd has gone too", () =>
    fetch(server.url).then(
      () => false,
      () => true,
    ),
  );
  await using next = await ServerProcess.start(data);
  next.child.kill("SIGTERM");
  expect(await next.exitCode).toBe(0);
});
