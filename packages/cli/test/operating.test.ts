import { readFileSync } from "node:fs";
import { afterAll, describe, expect, test, vi } from "vitest";
import { startTestCluster, until } from "../../../test/support/cluster.ts";
import { MAIN } from "../../../test/support/server-process.ts";
import { deadlocksCommand } from "../src/commands/deadlocks.ts";
import { isLockedCommand } from "../src/commands/is-locked.ts";
import { killCommand } from "../src/commands/kill.ts";
import { locksCommand } from "../src/commands/locks.ts";
import { namespaceCommand } from "../src/commands/namespace.ts";
import { runCommand } from "../src/commands/run.ts";
import { whyCommand } from "../src/commands/why.ts";
import { inProcess } from "./in-process.ts";
import { startOnTerminal, startUnknot } from "./unknot-process.ts";

const token = "the secret of the operating tests";
const cluster = await startTestCluster({ token });
afterAll(() => cluster.close());
vi.stubEnv("UNKNOT_TOKEN", token);

const unknot = (command, ...words) => inProcess(command, ...words, "--url", cluster.url);

const json = async (command, ...words) => JSON.parse((await unknot(command, ...words, "--json")).stdout);

const withoutHandles = (text) => text.replace(/ \(\w{11}\.\w+\)/g, "");

/** Each holds its own key, and all but the last wait for the next one's. */
async function chain(settings = {}) {
  const namespace = await cluster.namespace(settings);
  const keys = ["a/1", "b/2", "c/3"];
  const members = [];
  for (const [index, name] of ["ann", "ben", "cy"].entries()) {
    members.push(await namespace.begin({ name }));
    await members[index].lock(keys[index]);
  }
  await members[0].ask(keys[1]);
  await members[1].ask(keys[2]);
  return { namespace, members, inIt: ["-n", namespace.name] };
}

test("locks lists holders and waiters, and filters them", async () => {
  const { inIt } = await chain();
  const { stdout } = await unknot(locksCommand, ...inIt);
  expect(stdout).toMatch(
    /b\/2 +b +exclusive +\S+ +ben +holds, token \d+, for [\d.]+ m?s\nb\/2 .* ann +waits/,
  );
  const keysOf = async (...words) =>
    (await json(locksCommand, ...inIt, ...words)).locks.map((lock) => lock.key);
  expect(await keysOf("--contended")).toEqual(["b/2", "c/3"]);
  expect(await keysOf("--prefix", "a/")).toEqual(["a/1"]);
});

test("why follows the waits to whoever runs, and kill ends it", async () => {
  const { inIt, members } = await chain();
  expect((await unknot(whyCommand, "a/1", ...inIt)).stdout).toMatch(
    /\n {2}ann .* waits for b\/2, held by\n {4}ben .* waits for c\/3, held by\n {6}cy .* is running/,
  );
  const { running } = await json(whyCommand, "a/1", ...inIt);
  expect(running).toEqual([members[2].info.handle]);
  expect((await unknot(killCommand, running[0], ...inIt)).stdout).toMatch(/^Ended cy .* 1 lock\.$/);
  expect((await members[1].outcome()).body.status).toBe("granted");
  expect(await unknot(killCommand, running[0], ...inIt)).toMatchObject({ code: 1, stdout: "" });
  expect((await unknot(whyCommand, "nothing", ...inIt)).stdout).toBe("nothing is free.");
});

test("why leads with the root of a long queue or chain, and sums up the rest", async () => {
  const { namespace, inIt, members } = await chain();
  const queued = async (name, key, options) => (await namespace.begin({ name })).ask(key, options);
  await Promise.all(Array.from({ length: 40 }, (_, index) => queued(`w${index}`, "a/1")));
  await queued("reader", "a/1", { mode: "shared" });
  const lines = async (...words) =>
    withoutHandles((await unknot(whyCommand, ...words, ...inIt)).stdout).split("\n");
  const root = /^At the root: cy, exclusive, which holds c\/3 and is running/;
  const queue = await lines("a/1");
  expect(queue[0]).toMatch(root);
  expect(queue.at(-2)).toMatch(/^ {2}and 38 more, 41 in all: 37 exclusive and 1 shared, for up to /);
  expect(queue).toHaveLength(12);
  expect(await lines("a/1", "--all")).toHaveLength(46);

  for (let link = 0; link < 12; link++) {
    const member = await namespace.begin();
    await member.lock(`link/${link}`);
    await member.ask(link === 0 ? "c/3" : `link/${link - 1}`);
  }
  const long = await lines("link/11");
  expect(long[0]).toMatch(root);
  expect(long).toContain("  and 10 more lines");
  expect((await json(whyCommand, "link/11", ...inIt)).running).toEqual([members[2].info.handle]);
});

test("why stops at a cycle", async () => {
  const { inIt, members } = await chain({ detector: { kind: "none" } });
  await members[2].ask("a/1");
  expect((await unknot(whyCommand, "a/1", ...inIt)).stdout).toMatch(/ann .* closes a cycle/);
  expect((await json(whyCommand, "a/1", ...inIt)).running).toEqual([]);
});

test("deadlocks shows the cycle and the victim", async () => {
  const { namespace, inIt, members } = await chain();
  expect((await unknot(deadlocksCommand, ...inIt)).stdout).toBe("No recent deadlock.");
  await members[2].ask("a/1");
  const [deadlock] = await until("it is broken", async () => {
    const all = await namespace.deadlocks();
    return all.length > 0 && all;
  });
  const { stdout } = await unknot(deadlocksCommand, ...inIt);
  expect(stdout).toMatch(/cycle of 3, found by priority-labels/);
  expect(stdout).toContain(`(${deadlock.victim})`);
  expect(await json(deadlocksCommand, ...inIt)).toEqual({ deadlocks: [deadlock] });
});

test("why follows a holder's nested calls, and only the far end is running", async () => {
  const { namespace, inIt, members } = await chain();
  const nestedIn = async ({ info }, name, key) => {
    const inner = await namespace.begin({ name });
    await inner.ask(key, { nesting: { outer: [info.handle] } });
    await until("the nesting is known", async () =>
      (await namespace.locks()).some(({ holders }) => holders[0].awaits?.includes(inner.info.handle)),
    );
  };
  const dee = await namespace.begin({ name: "dee" });
  await dee.lock("a/4");
  await nestedIn(members[2], "of cy", "a/4");
  await nestedIn(members[1], "of ben", "a/4");
  expect(
    withoutHandles((await unknot(whyCommand, "b/2", ...inIt)).stdout)
      .split("\n")
      .slice(1, 9),
  ).toEqual([
    "  ben, exclusive, which waits for c/3, held by",
    "    cy, exclusive, which awaits its nested call",
    '      "of cy", which waits for a/4, held by',
    expect.stringMatching(/^ {8}dee, exclusive, which is running/),
    "  and awaits its nested call",
    '    "of ben", which waits for a/4, held by',
    expect.stringMatching(/^ {6}dee, exclusive, which is running/),
    "In its queue:",
  ]);
  expect((await json(whyCommand, "b/2", ...inIt)).running).toEqual([dee.info.handle]);
});

test("locks, why and deadlocks name prefixes, and a wait for one's turn", async () => {
  const namespace = await cluster.namespace();
  const said = async (...words) => withoutHandles((await unknot(...words, "-n", namespace.name)).stdout);
  const [ann, ben, cy] = await Array.fromAsync(["ann", "ben", "cy"], (name) => namespace.begin({ name }));
  const scan = { site: "b", prefix: "b/p/", pollMs: 0 };
  await ann.lock("b/p/1");
  await ben.post("scan", scan);
  await cy.ask("b/p/2");
  expect(await said(whyCommand, "b/p/2")).toContain(`b/p/2, at site b, is free, but its queue waits behind
  ben, whose turn comes first, which waits for the prefix b/p/, held by
    ann, exclusive on b/p/1, which is running`);
  expect(await said(whyCommand, "b/p/")).toMatch(/^the prefix b\/p\/, at site b, is held by\n {2}ann, /);
  const listing = await said(locksCommand, "--contended");
  expect(listing).toMatch(/b\/p\/ +b +- +\S+ +ann +holds b\/p\/1, .*\nb\/p\/ +b +prefix +\S+ +ben +waits/);
  expect(listing).toMatch(/b\/p\/2 .* ben +goes first, for the prefix b\/p\/\n/);

  await ann.end();
  await until("ben has the prefix", async () => (await ben.post("scan", scan)).status === 200);
  expect(await said(whyCommand, "b/p/2")).toContain("ben, shared on the prefix b/p/, which is running");
  const dee = await namespace.begin({ name: "dee" });
  await dee.post("scan", { site: "a", prefix: "" });
  await ben.ask("a/k");
  await dee.post("put", { key: "b/p/3", value: 1 });
  const deadlock = await until(
    "it is broken",
    async () => (await said(deadlocksCommand)).match(/.*victim .*/s)?.[0],
  );
  expect(deadlock).toContain('waits for a/k, which overlaps the prefix ""');
});

test("why stops at a holder that awaits a call for its own key", async () => {
  const namespace = await cluster.namespace({ detector: { kind: "none" } });
  const outer = await namespace.begin({ name: "outer" });
  await outer.lock("job");
  await (await namespace.begin({ name: "inner" })).ask("job", { nesting: { outer: [outer.info.handle] } });
  await until("the nesting is known", async () => (await namespace.locks())[0].holders[0].awaits);
  expect(withoutHandles((await unknot(whyCommand, "job", "-n", namespace.name)).stdout)).toContain(`
  outer, exclusive, which awaits its nested call
    inner, which waits for job, held by
      outer, exclusive, which closes a cycle: a deadlock
`);
  expect((await json(whyCommand, "job", "-n", namespace.name)).running).toEqual([]);
});

test("a pool shows its permits, and a cycle through it is not called a deadlock", async () => {
  const namespace = await cluster.namespace();
  const inIt = ["-n", namespace.name];
  const [ann, ben, cy] = await Promise.all(["ann", "ben", "cy"].map((name) => namespace.begin({ name })));
  for (const holder of [ann, ben]) await holder.lock("gpu", { permits: 2 });
  await cy.lock("disk");
  await ann.ask("disk");
  await cy.ask("gpu", { permits: 2 });
  expect((await unknot(locksCommand, ...inIt)).stdout).toMatch(/gpu +\w +permits:2 +\S+ +ben +holds/);
  expect(
    withoutHandles((await unknot(whyCommand, "gpu", ...inIt)).stdout)
      .split("\n")
      .slice(0, 5),
  ).toEqual([
    expect.stringMatching(/^gpu, at site \w, has 2 of its 2 permits taken by$/),
    "  ann, 1 of 2 permits, which waits for disk, held by",
    "    cy, exclusive, which waits for gpu, held by",
    "      ann, 1 of 2 permits, which closes a cycle: a deadlock only if no holder of gpu can finish",
    expect.stringMatching(/^ {6}ben, .* is running; .* it has held the key for /),
  ]);
  const run = (permits) =>
    inProcess(runCommand, "gpu", "--try", "--permits", permits, "--url", cluster.url, ...inIt, "true");
  expect((await run("2")).code).toBe(75);
  expect(await run("3")).toMatchObject({
    code: 125,
    stderr: expect.stringMatching(/--permits 2.*--permits 3/),
  });
});

test("a minimum hold outlasts its run, shows as kept, and ends with a kill", async () => {
  const inIt = ["-n", (await cluster.namespace()).name];
  const run = (...words) =>
    inProcess(runCommand, "job", "--url", cluster.url, ...inIt, "--try", ...words, "true");
  expect((await run("--min-hold", "2h", "--max-hold", "1h")).stderr).toContain("--min-hold is longer");
  expect((await run("--min-hold", "1h", "--name", "nightly")).code).toBe(0);
  expect(await run()).toMatchObject({
    code: 75,
    stderr: expect.stringMatching(/"nightly".* min more by its --min-hold/),
  });
  expect((await unknot(locksCommand, ...inIt)).stdout).toMatch(
    /nightly +done, token \d+, kept for \d+ min more$/,
  );
  expect((await unknot(whyCommand, "job", ...inIt)).stdout).toMatch(
    /nightly .* is done, but keeps the key for \d+ min/,
  );
  const { holders } = await json(isLockedCommand, "job", ...inIt);
  expect((await unknot(isLockedCommand, "job", ...inIt)).code).toBe(0);
  expect((await unknot(killCommand, holders[0].transaction, ...inIt)).stdout).toMatch(
    /^Freed what .* had left/,
  );
  expect(await unknot(isLockedCommand, "job", ...inIt)).toMatchObject({ code: 1, stdout: "job is free." });
  expect((await unknot(isLockedCommand, "job", "-n", "absent")).code).toBe(2);
});

test("no key or name reaches the terminal as a command to it", async () => {
  const namespace = await cluster.namespace();
  const text = "\x1b[2J\x9b\n\u202e";
  await (await namespace.begin({ name: text })).lock(text);
  for (const [command, ...words] of [
    [locksCommand],
    [locksCommand, "--json"],
    [whyCommand, text],
    [killCommand, text],
  ]) {
    const { stdout, stderr } = await unknot(command, ...words, "-n", namespace.name);
    expect(stdout + stderr).toMatch(/^[ -~\n]*\\u202e[ -~\n]*$/);
  }
});

test("namespace creates, shows, changes, lists and deletes", async () => {
  const run = (...words) => unknot(namespaceCommand, ...words);
  expect(await json(namespaceCommand, "create", "shop", "--sites", "eu:weur,us")).toMatchObject({
    sites: [{ name: "eu", locationHint: "weur" }, { name: "us" }],
    detector: { kind: "priority-labels" },
  });
  expect((await run("create", "shop")).stderr).toContain("exists");
  const placed = await json(namespaceCommand, "create", "default", "--sites", "eu:weur");
  expect(placed.sites).toEqual([{ name: "eu", locationHint: "weur" }]);
  await run(
    "set",
    "shop",
    "--detector",
    "hierarchical",
    "--tree",
    '["us","eu"]',
    "--reporting",
    "periodic:50",
  );
  expect((await json(namespaceCommand, "set", "shop", "--victim", "youngest")).detector).toEqual({
    kind: "hierarchical",
    victim: "youngest",
    tree: ["us", "eu"],
    reporting: { mode: "periodic", everyMs: 50 },
  });
  expect((await run("show", "shop")).stdout).toMatch(/sites +eu:weur, us\ndetector +hierarchical/);
  const detectorAfter = async (...flags) => (await json(namespaceCommand, "set", "shop", ...flags)).detector;
  await detectorAfter("--detector", "labels", "--look-ahead", "off");
  expect(await detectorAfter("--victim", "youngest")).toEqual({
    kind: "labels",
    victim: "youngest",
    lookAhead: false,
  });
  expect(await detectorAfter("--look-ahead", "on")).toEqual({ kind: "labels", victim: "youngest" });
  expect((await run("set", "shop", "--detector", "none", "--look-ahead", "on")).stderr).toContain(
    'applies only to "labels"',
  );
  expect((await run("set", "shpo", "--detector", "none")).code).toBe(1);
  expect((await run("list")).stdout.split("\n").filter((name) => name.startsWith("sh"))).toEqual(["shop"]);
  await run("delete", "shop");
  expect(JSON.parse((await run("show", "shop", "--json")).stderr).error.code).toBe("not_found");
});

describe.concurrent("run", () => {
  const variablesOf = ({ name }) => ({
    UNKNOT_URL: cluster.url,
    UNKNOT_TOKEN: token,
    UNKNOT_NAMESPACE: name,
  });
  async function start(words, script, namespace = undefined) {
    const variables = variablesOf(namespace ?? (await cluster.namespace()));
    return startUnknot(
      ["run", "job", ...words, "--", ...(Array.isArray(script) ? script : ["sh", "-c", script])],
      variables,
    );
  }
  const ready = ({ output }) => until("the command runs", () => output.stdout.includes("\n"));

  test("passes on the token, the input, the arguments as they are, and the exit code", async () => {
    const namespace = await cluster.namespace();
    const script = 'echo "$UNKNOT_KEY $UNKNOT_FENCING_TOKEN $0 $1"; read line; exit $line';
    const running = await start([], ["sh", "-c", script, "$HOME; *", "--json"], namespace);
    await ready(running);
    const [{ holders }] = await namespace.locks();
    running.child.stdin.end("7\n");
    expect(await running.finished).toEqual({
      code: 7,
      stdout: `job ${holders[0].token} $HOME; * --json\n`,
      stderr: "",
    });
    expect(await namespace.locks()).toEqual([]);
  });

  test("passes on a signal, and frees the lock", async () => {
    const namespace = await cluster.namespace();
    const running = await start([], "echo up; exec sleep 70", namespace);
    await ready(running);
    running.child.kill("SIGTERM");
    expect((await running.finished).code).toBe(143);
    expect(await namespace.locks()).toEqual([]);
  });

  test("runs nothing if the lock is taken, or if it is interrupted in the queue", async () => {
    const namespace = await cluster.namespace();
    await (await namespace.begin()).lock("job");
    const [trying, waiting] = [
      await start(["--try"], "echo ran", namespace),
      await start(["--json"], "echo ran", namespace),
    ];
    expect(await trying.finished).toMatchObject({ code: 75, stdout: "" });
    await until("it waits", () => waiting.output.stderr.includes('"event":"waiting"'));
    waiting.child.kill("SIGINT");
    expect(await waiting.finished).toMatchObject({ code: 130, stdout: "" });
    expect((await namespace.locks())[0].waiters).toEqual([]);
  });

  test("stops the command and its children when the lease is lost, even if they ignore SIGTERM", async () => {
    const namespace = await cluster.namespace();
    const words = ["--lease-ms", "4000", "--grace-ms", "50"];
    // The child keeps stdout open, so `finished` waits for it too.
    const running = await start(words, "trap '' TERM; (sleep 70; echo survived) & echo up; wait", namespace);
    await ready(running);
    await namespace.send("DELETE", `/handles/${(await namespace.locks())[0].holders[0].transaction}`);
    expect(await running.finished).toMatchObject({ code: 76, stdout: "up\n" });
  });

  test.runIf(process.platform === "linux")(
    "on a terminal it stops them too, and spares its own neighbours",
    async () => {
      const namespace = await cluster.namespace();
      // A child, an orphan, and one in a session of its own. Each keeps the pipe to `cat` open while it lives.
      const script = `trap '' TERM; sleep 300 & (sleep 300 &); setsid sleep 300 & echo up </dev/tty; wait`;
      const running = startOnTerminal(
        `{ "$NODE" "$MAIN" run job --lease 4s --grace 50ms -- sh -c "$SCRIPT"; echo "code $?"; } | { cat; echo spared; }`,
        { ...variablesOf(namespace), SCRIPT: script },
      );
      await ready(running);
      await namespace.send("DELETE", `/handles/${(await namespace.locks())[0].holders[0].transaction}`);
      expect((await running.finished).stdout).toMatch(/^up\s.*code 76\s+spared/s);
    },
  );

  test.runIf(process.platform === "linux")(
    "Ctrl-Z stops the command too, until the run goes on",
    async () => {
      const running = await start([], "echo $$; read line");
      await ready(running);
      const isStopped = (pid) => readFileSync(`/proc/${pid}/stat`, "utf8").includes(") T ");
      running.child.kill("SIGTSTP");
      await until("both have stopped", () =>
        [running.child.pid, Number(running.output.stdout)].every(isStopped),
      );
      running.child.kill("SIGCONT");
      running.child.stdin.end("\n");
      expect((await running.finished).code).toBe(0);
    },
  );

  test("stops a command that outstays --max-hold", async () => {
    const running = await start(["--max-hold", "2s"], "sleep 70; echo survived");
    expect(await running.finished).toEqual({
      code: 76,
      stdout: "",
      stderr: expect.stringMatching(/--max-hold.*The command under .* was stopped/),
    });
  });

  /** The words that follow `unknot` for a run of each key, one inside the other, around `command`. */
  const nest = (runs, ...command) =>
    runs
      .flatMap((words) => [process.execPath, MAIN, "run", ...words, "--"])
      .concat(command)
      .slice(2);

  test("one key twice is a deadlock, even with a run in another namespace between", async () => {
    const [namespace, other] = [await cluster.namespace(), await cluster.namespace()];
    const runs = [
      ["job", "--name", "outer"],
      ["job", "-n", other.name],
      ["job", "--name", "inner"],
    ];
    const { code, stdout, stderr } = await startUnknot(nest(runs, "echo", "ran"), variablesOf(namespace))
      .finished;
    expect({ code, stdout }).toEqual({ code: 75, stdout: "" });
    expect(stderr).toMatch(
      /^unknot: Deadlock: "inner" waits for "job", held by "outer", which awaits its nested call "inner"\..*env -u UNKNOT_PARENT`\.\n$/,
    );
    expect(await namespace.deadlocks()).toHaveLength(1);
    expect(withoutHandles((await unknot(deadlocksCommand, "-n", namespace.name)).stdout)).toMatch(
      /\n +outer +awaits its nested call\n {2}victim +inner +waits for job /,
    );
  });

  test("two keys crosswise cost one deadlock, and the other command runs", async () => {
    const namespace = await cluster.namespace();
    const onCue = ["sh", "-c", 'echo up; read line; exec "$@"', "sh", process.execPath, MAIN];
    const both = [
      ["a/1", "b/2"],
      ["b/2", "a/1"],
    ].map(([first, second]) =>
      startUnknot(nest([[first]], ...onCue, ...nest([[second]], "echo", "ran")), variablesOf(namespace)),
    );
    await Promise.all(both.map(ready));
    for (const { child } of both) child.stdin.end("\n");
    const outcomes = await Promise.all(both.map(({ finished }) => finished));
    expect(outcomes.toSorted((one, other) => one.code - other.code)).toEqual([
      { code: 0, stdout: "up\nran\n", stderr: "" },
      {
        code: 75,
        stdout: "up\n",
        stderr: expect.stringMatching(/awaits its nested call.*awaits its nested call/),
      },
    ]);
    expect(await namespace.deadlocks()).toHaveLength(1);
    expect(await namespace.locks()).toEqual([]);
  });

  test("waits as usual under a parent that has ended, is another cluster's, or is garbage", async () => {
    const namespace = await cluster.namespace();
    const [ended, holder, outer] = [
      await namespace.begin(),
      await namespace.begin(),
      await namespace.begin(),
    ];
    await ended.end();
    await holder.lock("job");
    await outer.lock("other");
    // Another cluster may issue the holder's very handle. The last is a true parent, and shows when all were heard.
    const parents = [
      ended.info.handle,
      `${holder.info.handle}~zzzzzz`,
      "00000000000.nowhere",
      outer.info.handle,
    ];
    const running = startUnknot(nest([["job", "--json"]], "sh", "-c", 'echo "$UNKNOT_PARENT"'), {
      ...variablesOf(namespace),
      UNKNOT_PARENT: `\x1b[2J ${parents.join(" ")}`,
    });
    await until(
      "the nesting is known",
      async () => (await namespace.locks("?key=other"))[0].holders[0].awaits,
    );
    expect((await namespace.locks("?key=job"))[0].holders[0].awaits).toBeUndefined();
    await holder.end();
    const { code, stdout, stderr } = await running.finished;
    expect(code).toBe(0);
    expect(stdout.trim().split(" ").slice(1)).toEqual(parents);
    expect(JSON.parse(stderr.split("\n")[0])).toMatchObject({
      event: "warning",
      message: expect.stringContaining("UNKNOT_PARENT"),
    });
  });

  test("tells a missing command from a missing token", async () => {
    expect(await (await start([], ["./no-such-command"])).finished).toMatchObject({ code: 127 });
    const { code, stderr } = await startUnknot(["run", "--url", cluster.url, "job", "true"]).finished;
    expect(code).toBe(125);
    expect(stderr).toContain("UNKNOT_TOKEN");
  });
});
