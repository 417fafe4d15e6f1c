import { expect, test } from "vitest";
import { setUp } from "./support/script.ts";

/** The home has announced a grant, and restarts at once, cut off from the key's site. */
function restartAfterGrant(fields) {
  const stage = setUp(["a", "b"]);
  const holder = stage.begin("a");
  const { token } = holder.ask("b/key", fields);
  const { network } = stage.cluster;
  stage.cluster.network = () => [];
  stage.cluster.node("a").restart();
  return { ...stage, holder, token, heal: () => Object.assign(stage.cluster, { network }) };
}

test.for([{}, { timeoutMs: 50 }, { timeoutMs: 0 }, { maxHoldMs: 600_000 }])(
  "a grant for %o outlives a restart of its home",
  (fields) => {
    const { begin, holder, token, heal, pass } = restartAfterGrant(fields);
    pass(10_000);
    heal();
    pass(5_000);
    expect(begin("b").ask("b/key", { timeoutMs: 0 }).code).toBe("lock_timeout");
    expect(holder.call("release", { key: "b/key", token })).toEqual({ released: true });
  },
);

test("a home in doubt renews, and says of all else that the key's site is silent", () => {
  const { holder, token, heal, pass } = restartAfterGrant({});
  expect(holder.call("renew")).toEqual({ leaseMs: 600_000 });
  expect(holder.call("release", { key: "b/key", token }).code).toBe("unavailable");
  heal();
  pass(5_000);
  expect(holder.ask("a/next", { after: { seq: 1, token } }).status).toBe("granted");
});

test("a call that a home in doubt holds back renews the lease, like any other", () => {
  const { holder, token, heal, pass } = restartAfterGrant({});
  pass(590_000);
  expect(holder.call("release", { key: "b/key", token }).code).toBe("unavailable");
  pass(590_000);
  heal();
  pass(5_000);
  expect(holder.call("release", { key: "b/key", token })).toEqual({ released: true });
});
