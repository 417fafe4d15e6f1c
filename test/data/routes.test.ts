import { afterAll, describe, expect, test } from "vitest";
import { LIMITS } from "../../packages/core/src/index.ts";
import { WIRE_LIMITS } from "../../packages/protocol/src/index.ts";
import { bodyOf, startTestCluster } from "../support/cluster.ts";

const cluster = await startTestCluster();
afterAll(() => cluster.close());
const namespace = await cluster.namespace({ sites: ["a", "b", "c"] });

async function read(key) {
  const reader = await namespace.begin();
  const body = bodyOf(await reader.post("get", { key }));
  await reader.end();
  return "value" in body ? body.value : "absent";
}

async function write(entries, home = "a") {
  const writer = await namespace.begin({ home });
  for (const [key, value] of entries) bodyOf(await writer.post("put", { key, value }));
  return writer;
}

const messagesOf = async (kind) => (await namespace.stats()).messages[kind] ?? 0;

describe("values", () => {
  test.each([
    ["the home alone", ["a/one"], 0, 0],
    ["one other site, in one phase", ["b/one"], 0, 1],
    ["three sites, in two phases", ["a/three", "b/three", "c/three"], 2, 2],
  ])("a commit to %s", async (_name, keys, prepares, commits) => {
    const before = [await messagesOf("prepare"), await messagesOf("commit")];
    const writer = await write(keys.map((key) => [key, { key }]));
    expect(bodyOf(await writer.post("commit"))).toEqual({ committed: true });
    expect(await namespace.locks()).toEqual([]);
    // A slow machine may repeat a message, but never sends one that the commit does not need.
    const sent = [(await messagesOf("prepare")) - before[0], (await messagesOf("commit")) - before[1]];
    expect(sent.map(Boolean)).toEqual([prepares, commits].map(Boolean));
    for (const key of keys) expect(await read(key)).toEqual({ key });
  });

  test("a transaction reads its own writes, and nobody sees them if it ends", async () => {
    bodyOf(await (await write([["b/kept", 1]])).post("commit"));
    const writer = await write([["b/new", null]]);
    bodyOf(await writer.post("delete", { key: "b/kept" }));
    expect(bodyOf(await writer.post("get", { key: "b/new" }))).toMatchObject({ value: null });
    expect(bodyOf(await writer.post("get", { key: "b/kept" }))).not.toHaveProperty("value");
    await writer.end();
    expect([await read("b/new"), await read("b/kept")]).toEqual(["absent", 1]);
    expect(bodyOf(await writer.post("commit"), 410).error.reason).toBe("ended");
  });

  test("a reader waits for a writer's commit", async () => {
    const writer = await write([["b/awaited", "new"]]);
    const reader = await namespace.begin({ home: "c" });
    bodyOf(await reader.post("get", { key: "b/awaited", pollMs: 0 }), 202);
    expect(bodyOf(await reader.post("commit"), 409).error.code).toBe("request_pending");
    bodyOf(await writer.post("commit"));
    expect(bodyOf(await reader.post("get", { key: "b/awaited" })).value).toBe("new");
    bodyOf(await reader.post("commit"));
  });

  test("a put that had to wait counts once granted, unless it is cancelled", async () => {
    for (const cancels of [false, true]) {
      const key = `b/waited-${cancels}`;
      const holder = await namespace.begin({ home: "b" });
      await holder.lock(key);
      const writer = await namespace.begin({ home: "b" });
      bodyOf(await writer.post("put", { key, value: 7, pollMs: 0 }), 202);
      await holder.end();
      if (cancels) bodyOf(await writer.post("cancel"));
      bodyOf(await writer.post("commit"));
      expect(await read(key)).toBe(cancels ? "absent" : 7);
    }
  });

  test("the outcome can be learnt after a restart of the home, and after the end", async () => {
    const writer = await write([
      ["b/outcome", 1],
      ["c/outcome", 1],
    ]);
    bodyOf(await writer.post("commit"));
    await cluster.faults.crashSite(namespace.name, "a");
    expect(bodyOf(await writer.post("commit"))).toEqual({ committed: true });
    expect(bodyOf(await writer.post("get", { key: "b/outcome" }), 410).error.reason).toBe("committed");
    bodyOf(await writer.end());
    expect(bodyOf(await writer.post("commit"))).toEqual({ committed: true });
  });

  test("a victim cannot commit", async () => {
    const victim = await namespace.begin({ priority: -1 });
    const other = await write([["b/knot", 1]]);
    bodyOf(await victim.post("put", { key: "c/knot", value: "lost" }));
    bodyOf(await other.post("get", { key: "c/knot", pollMs: 0 }), 202);
    expect(bodyOf(await victim.post("get", { key: "b/knot" }), 409).error.code).toBe("deadlock");
    expect(bodyOf(await victim.post("commit"), 409).error.code).toBe("deadlock");
    await victim.end();
    expect(bodyOf(await other.post("get", { key: "c/knot" }))).not.toHaveProperty("value");
    await other.end();
  });

  test("locks are kept until the end", async () => {
    const reader = await namespace.begin();
    const { token } = bodyOf(await reader.post("get", { key: "a/strict", forUpdate: true }));
    for (const op of ["release", "downgrade"]) {
      expect(bodyOf(await reader.post(op, { key: "a/strict", token }), 409).error.code).toBe(
        "discipline_violation",
      );
    }
    await reader.end();
  });

  test("keys and values are just text", async () => {
    const value = JSON.parse('{"__proto__":{"x":1},"quote":"\'; DROP TABLE data;--\\u0000\\ud800"}');
    const keys = ["a/\0", "a/\0x", "a/", "__proto__", "a/'\"", "a/é", "a/e\u0301"];
    bodyOf(await (await write(keys.map((key, index) => [key, [index, value]]))).post("commit"));
    for (const [index, key] of keys.entries()) {
      expect(JSON.stringify(await read(key))).toBe(JSON.stringify([index, value]));
    }
  });
});

describe("bad input changes nothing", () => {
  const nested = (depth) => `${"[".repeat(depth)}${"]".repeat(depth)}`;
  const text = (bytes) => JSON.stringify("x".repeat(bytes - 2));

  test.each([
    ["put", '{"key":"a/bad"}', 400, /value is missing/],
    ["put", '{"key":"a/bad","value":1e999}', 400, /not finite/],
    ["put", `{"key":"a/bad","value":${nested(WIRE_LIMITS.valueDepth + 1)}}`, 400, /deeper than 32/],
    ["put", `{"key":"a/bad","value":${text(WIRE_LIMITS.valueBytes + 1)}}`, 413, /65536 bytes/],
    ["get", '{"key":"a/bad","forupdate":true}', 400, /unknown field "forupdate"/],
    ["commit", '{"archived":true}', 400, /no archive/],
  ])("%s %#", async (op, body, status, message) => {
    const writer = await namespace.begin();
    expect(bodyOf(await writer.post(op, body), status).error.message).toMatch(message);
    expect(await namespace.locks("?key=a/bad")).toEqual([]);
    bodyOf(await writer.post("commit"));
  });

  test("values at the limits are stored, until the transaction is full", async () => {
    const writer = await namespace.begin({ home: "a" });
    bodyOf(await writer.post("put", `{"key":"c/deep","value":${nested(WIRE_LIMITS.valueDepth)}}`));
    const put = (index) =>
      writer.post("put", `{"key":"b/big${index}","value":${text(WIRE_LIMITS.valueBytes)}}`);
    const fitting = LIMITS.writeBytesPerTransaction / WIRE_LIMITS.valueBytes - 1;
    for (let index = 0; index < fitting; index++) bodyOf(await put(index));
    expect(bodyOf(await put(fitting), 429).error.message).toMatch(/1048576 bytes/);
    bodyOf(await put(0));
    bodyOf(await writer.post("commit"));
    expect(await read("b/big0")).toHaveLength(WIRE_LIMITS.valueBytes - 2);
    expect(await read(`b/big${fitting}`)).toBe("absent");
  });
});
