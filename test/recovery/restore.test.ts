import { createHash } from "node:crypto";
import { afterAll, describe, expect, test } from "vitest";
import { bodyOf, startTestCluster, until } from "../support/cluster.ts";
import { named, over, SITES, Stage } from "./stage.ts";

const cluster = await startTestCluster();
afterAll(() => cluster.close());

const undoneOf = async (stage, plan) =>
  Object.fromEntries(
    (await Array.fromAsync(stage.admin.undone(plan))).map(({ name, writes }) => [name, writes]),
  );

describe.concurrent("a restore", () => {
  test("of LDB2 in the paper's example closes four sites, and the rest serve throughout", async () => {
    const sites = [1, 2, 3, 4, 5, 6, 7].map((number) => `LDB${number}`);
    const stage = await Stage.on(cluster, sites);
    await stage.dump();
    const model = {};
    for (const [index, numbers] of [
      [1, 2],
      [3, 4, 5],
      [2, 6],
      [6, 7],
    ].entries()) {
      const values = Object.fromEntries(numbers.map((number) => [`LDB${number}/x`, index]));
      await stage.write(values);
      Object.assign(model, values);
    }
    const plan = await stage.admin.planRestore({ sites: ["LDB2"] });
    expect(plan.reload.map(({ site, commits }) => `${site}: ${commits}`)).toEqual([
      "LDB1: 1",
      "LDB2: 2",
      "LDB6: 2",
      "LDB7: 1",
    ]);

    await stage.faults({ refused: ["LDB2/load"] });
    await stage.admin.startRestore({ sites: ["LDB2"] });
    await stage.heldUp("loading");
    expect(await Promise.all(sites.map((site) => stage.probe(`${site}/x`)))).toEqual([
      503, 503, 200, 200, 200, 503, 503,
    ]);
    await stage.write({ "LDB3/y": 1, "LDB4/y": 1 }, { archived: true });
    await (await stage.namespace.begin()).lock("LDB2/plain-lock");
    await stage.faults({});
    await stage.restored();
    await stage.expectValues({ ...model, "LDB3/y": 1 });
  });

  test("replays each key's writes in order, whichever homes made them, and keeps odd keys exact", async () => {
    const stage = await Stage.on(cluster);
    const odd = { "eu/a\0b": "\0", "eu/a\0c": null, "eu/\ufeff🙂": { "\n": ["\ud800"] }, "eu/": "" };
    await stage.write({ ...odd, "eu/gone": 1, "eu/back": 1 });
    await stage.dump();
    await stage.write({ "us/x": 1, "eu/x": 1, "eu/back": undefined });
    await stage.write({ "eu/x": 2, "eu/back": 2, "eu/gone": 2 });
    await stage.write({ "asia/x": 3, "eu/x": 3, "eu/gone": undefined });
    await stage.wipe("eu");
    await stage.restore({ sites: ["eu"] });
    await stage.expectValues({ ...odd, "eu/x": 3, "eu/back": 2, "eu/gone": undefined });
  });

  test("grows its set if a commit ties in another site after the plan", async () => {
    const stage = await Stage.on(cluster);
    await stage.dump();
    await stage.faults({ refused: ["eu/expect"] });
    expect(named((await stage.admin.startRestore({ sites: ["eu"], rewind: true })).plan.reload)).toEqual([
      "eu@1",
    ]);
    await stage.write({ "eu/x": 1, "us/x": 1 }, { name: "late" });
    const stale = await stage.prepare({ "asia/x": 1 }, { reads: ["us/x"] });
    await stage.faults({});
    expect(named((await stage.restored()).plan.reload)).toEqual(["eu@1", "us@1"]);
    expect(await undoneOf(stage)).toEqual({ late: 2 });
    expect((await stale.post("commit")).body.error).toMatchObject({ reason: "restored" });
    await stage.expectValues({ "eu/x": undefined, "us/x": undefined, "asia/x": undefined });
  });
});

describe.concurrent("a rewind", () => {
  test("takes back an errant commit and what read it, lists them first, and never replays them", async () => {
    const stage = await Stage.on(cluster);
    await stage.write({ "eu/rate": 1, "us/price": 10, "asia/stock": 5 });
    await stage.dump();
    const errant = await stage.write({ "eu/rate": 666 }, { name: "errant", reads: ["asia/stock"] });
    await stage.dump();
    await stage.write({ "us/price": 6660 }, { name: "follower", reads: ["eu/rate"] });
    const audit = await stage.write({}, { name: "audit", reads: ["us/price"] });
    await stage.write({ "asia/stock": 4 }, { name: "bystander" });

    const plan = await stage.admin.planRestore({ transaction: errant });
    expect(named(plan.reload)).toEqual(["eu@1", "us@2"]);
    expect(await undoneOf(stage, plan)).toEqual({ errant: 1, follower: 1, audit: 0 });
    await expect(stage.admin.planRestore({ transaction: audit })).rejects.toThrow(/wrote nothing/);
    await stage.restore({ transaction: errant });
    expect(await undoneOf(stage)).toEqual({ errant: 1, follower: 1, audit: 0 });
    const rewound = { "eu/rate": 1, "us/price": 10, "asia/stock": 4 };
    await stage.expectValues(rewound);
    expect(await stage.dumps()).toEqual(["asia@1", "asia@2", "eu@1", "us@1", "us@2"]);
    await expect(stage.admin.planRestore({ transaction: errant })).rejects.toThrow(/undone already/);

    await stage.write({ "eu/new": 1 }, { name: "new", archived: true });
    expect(await undoneOf(stage, await stage.admin.planRestore({ sites: ["eu"], rewind: true }))).toEqual({
      new: 1,
    });
    await stage.wipe("eu");
    await stage.restore({ sites: SITES });
    await stage.expectValues({ ...rewound, "eu/new": 1 });
  });

  test("to a time takes the newest dumps before it", async () => {
    const stage = await Stage.on(cluster, ["eu", "us"]);
    for (const value of [1, 2, 3]) {
      await stage.write({ "eu/x": value, "us/x": value });
      await stage.dump();
    }
    const times = (await stage.admin.archive()).dumps.filter(({ epoch }) => epoch === 2).map(({ at }) => at);
    await expect(stage.admin.startRestore({ time: 1 })).rejects.toThrow(/do not reach back/);
    await stage.restore({ time: Math.max(...times) });
    await stage.expectValues({ "eu/x": 2, "us/x": 2 });
  });

  test("undoes a commit that is decided but has yet to be applied", async () => {
    const stage = await Stage.on(cluster);
    await stage.dump();
    await stage.faults({ putsFail: ["log/eu/"] });
    bodyOf(await (await stage.prepare({ "eu/x": 1, "us/x": 1 })).post("commit"));
    await stage.admin.startRestore({ sites: ["us"], rewind: true });
    await stage.heldUp("closing");
    await stage.faults({});
    expect(named((await stage.restored()).plan.reload)).toEqual(["eu@1", "us@1"]);
    await stage.expectValues({ "eu/x": undefined, "us/x": undefined });
  });
});

describe.concurrent("damage", () => {
  /** Two sites tied together under their first dumps, and apart under their second. */
  async function withTwoDumps() {
    const stage = await Stage.on(cluster, ["eu", "us"]);
    await stage.write({ "eu/x": 1, "us/x": 1 });
    await stage.dump();
    await stage.write({ "eu/x": 2, "us/x": 2 });
    await stage.dump();
    await stage.write({ "eu/x": 3 }, { archived: true });
    const bucket = await stage.bucket();
    const textOf = async (key) => (await bucket.get(key)).text();
    return { stage, bucket, textOf };
  }

  test.for([
    ["a missing part", "parts/eu/", () => undefined, /is missing/],
    ["a missing manifest", "dumps/eu/", () => undefined, /is missing/],
    ["a changed value", "parts/eu/", (text) => text.replace('"2"', '"7"'), /checksum/],
    ["a part cut short", "parts/eu/", (text) => text.slice(0, 20), /no header/],
    ["a newer version", "dumps/eu/", (text) => text.replace('"version":1', '"version":2'), /version 1/],
    ["another dump's part", "parts/eu/", (_, older) => older, /another name/],
  ])(
    "%s is named before anything is overwritten, and an older set is offered",
    async ([, folder, spoil, problem]) => {
      const { stage, bucket, textOf } = await withTwoDumps();
      const [older, file] = await stage.files(folder);
      const spoilt = spoil(await textOf(file), await textOf(older));
      await (spoilt === undefined ? bucket.delete(file) : bucket.put(file, spoilt));

      const plan = await stage.admin.planRestore({ sites: ["eu"] });
      expect(plan.damage).toEqual([{ file, problem: expect.stringMatching(problem) }]);
      expect(named(plan.reload)).toEqual(["eu@1", "us@1"]);
      await expect(stage.admin.startRestore({ sites: ["eu"] })).rejects.toThrow(file);
      await stage.expectValues({ "eu/x": 3 });
      await stage.wipe("eu");
      await stage.restore({ sites: ["eu"], acceptDamage: true });
      await stage.expectValues({ "eu/x": 3, "us/x": 2 });
    },
  );

  test("that appears during the load ends the restore, with the values as they were", async () => {
    const { stage, bucket } = await withTwoDumps();
    await stage.faults({ refused: ["eu/load"] });
    await stage.admin.startRestore({ sites: ["eu"], rewind: true });
    await stage.heldUp("loading");
    const [, file] = await stage.files("parts/eu/");
    await bucket.put(file, "rot");
    await stage.faults({});
    expect((await stage.restored("failed")).problem).toContain(file);
    await stage.expectValues({ "eu/x": 3 });
  });

  test("to another site's dumps does not keep a lost site from being rebuilt", async () => {
    const { stage, bucket } = await withTwoDumps();
    await stage.write({ "eu/y": 4, "us/y": 4 });
    await bucket.delete(await stage.files("parts/us/"));
    await stage.wipe("eu");
    await expect(
      stage.admin.startRestore({ sites: ["eu"], rewind: true, acceptDamage: true }),
    ).rejects.toThrow(/No older/);
    expect((await stage.restore({ sites: ["eu"], acceptDamage: true })).plan.isReloadSet).toBe(false);
    await stage.expectValues({ "eu/x": 3, "eu/y": 4, "us/y": 4 });
  });

  test.for([true, false])(
    "to the log stops a roll forward until it is mended (indexed: %s)",
    async (isIndexed) => {
      const { stage, bucket, textOf } = await withTwoDumps();
      await stage.write({ "eu/y": 4 }, { archived: true });
      await stage.admin.archive();
      const file = (await stage.files("log/eu/")).at(-2);
      const text = await textOf(file);
      await bucket.delete(file);
      if (!isIndexed) await cluster.faults.crashArchive(stage.name, "wipe");
      await stage.wipe("eu");
      await expect(stage.admin.startRestore({ sites: ["eu"], acceptDamage: true })).rejects.toThrow(
        `${file} is missing`,
      );
      const { obstacle } = await stage.admin.planRestore({ sites: ["eu"], rewind: true });
      expect(obstacle).toEqual(isIndexed ? undefined : expect.stringMatching(/never been read/));
      await bucket.put(file, text);
      await stage.restore({ sites: ["eu"] });
      await stage.expectValues({ "eu/x": 3, "eu/y": 4 });
    },
  );

  test("can be found by anyone, from the documented formats", async () => {
    const { stage, textOf } = await withTwoDumps();
    const bodyIn = async (folder, format) => {
      const key = (await stage.files(folder)).at(-1);
      const [header, body] = (await textOf(key)).split("\n");
      const sha256 = createHash("sha256").update(body).digest("hex");
      expect(JSON.parse(header)).toEqual({
        format,
        version: 1,
        name: key.slice(stage.name.length + 1),
        sha256,
      });
      return { ...JSON.parse(body), sha256 };
    };
    const { entries, sha256 } = await bodyIn("parts/eu/000000000002/", "unknot-dump-part");
    expect(entries).toEqual([["eu/x", "2"]]);
    expect((await bodyIn("dumps/eu/", "unknot-dump")).parts).toMatchObject([{ keys: 1, sha256 }]);
    expect((await bodyIn("log/eu/", "unknot-log")).records).toMatchObject([
      { parts: [{ site: "eu", epoch: 2, reads: [], writes: [["eu/x", "3"]] }] },
    ]);
  });
});

describe.concurrent("an interrupted restore", () => {
  async function rewinding(plan) {
    const stage = await Stage.on(cluster, ["eu", "us"]);
    await stage.write({ "eu/x": 1, "us/x": 1 });
    await stage.dump();
    await stage.write({ "eu/x": 2, "us/x": 2 });
    await stage.faults(plan);
    return { stage, job: await stage.admin.startRestore({ sites: ["eu"], rewind: true }) };
  }

  const STEPS = [
    ["close", "closing"],
    ["fence", "closing"],
    ["load", "loading"],
    ["switch", "switching"],
  ];
  test.for(
    STEPS.flatMap((step) => [
      [...step, "crash"],
      [...step, "wipe"],
    ]),
  )(
    "resumes from before %s (%s), after a %s of a site and a crash of the rest",
    async ([request, phase, fate]) => {
      const { stage, job } = await rewinding({ refused: [`us/${request}`] });
      await stage.heldUp(phase);
      await stage[fate]("us");
      await stage.crash("eu");
      await cluster.faults.crashArchive(stage.name);
      expect((await stage.admin.startRestore(job.request)).id).toBe(job.id);
      await expect(stage.admin.startRestore({ sites: ["us"] })).rejects.toMatchObject({
        code: "archive_busy",
      });
      await stage.faults({});
      await stage.restored();
      await stage.expectValues({ "eu/x": 1, "us/x": 1 });
    },
  );

  test("gets by when an answer of every kind is lost, as a dump does", async () => {
    const { stage } = await rewinding({ losesAnswers: true });
    await stage.restored();
    await stage.write({ "eu/y": 3, "us/y": 3 });
    await stage.admin.startDump();
    await over(() => stage.admin.latestDump());
    await stage.dump();
    await stage.restore({ sites: ["us"] });
    await stage.expectValues({ "eu/x": 1, "us/x": 1, "eu/y": 3, "us/y": 3 });
  });

  test("can be called off until it overwrites, and not after", async () => {
    const { stage, job } = await rewinding({ refused: ["us/load"] });
    await stage.heldUp("loading");
    await stage.admin.cancelRestore();
    await stage.restored("failed");
    await stage.expectValues({ "eu/x": 2, "us/x": 2 });

    await stage.faults({ refused: ["us/switch"] });
    await stage.admin.startRestore(job.request);
    await stage.heldUp("switching");
    await expect(stage.admin.cancelRestore()).rejects.toThrow(/must finish/);
    await stage.faults({});
    await until("it is over", async () => (await stage.admin.latestRestore()).state === "done");
    await stage.expectValues({ "eu/x": 1, "us/x": 1 });
  });
});
