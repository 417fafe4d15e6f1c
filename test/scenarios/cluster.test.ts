import { afterAll, describe, test } from "vitest";
import { startTestCluster } from "../support/cluster.ts";
import { MOMENTS, restartAroundClosing, restartable, SCHEDULES } from "./schedules.ts";
import { DETECTORS, RealStage, SITES } from "./stage.ts";

const cluster = await startTestCluster();
afterAll(() => cluster.close());

const stageFor = async (detector) =>
  new RealStage(cluster, await cluster.namespace({ sites: SITES, detector }));

describe.each(DETECTORS)("$kind, in workerd", (detector) => {
  describe.each(["one site", "many sites"])("on %s", async (layout) => {
    const stage = await stageFor(detector);
    test.each(Object.entries(SCHEDULES))("%s", (_name, schedule) => schedule(stage, layout));

    test.concurrent.each(restartable(detector.kind, layout))(
      "a restart of %s costs one victim",
      async (name) => {
        const own = await stageFor(detector);
        for (const moment of MOMENTS) await restartAroundClosing(own, name, moment, layout);
      },
    );
  });
});
