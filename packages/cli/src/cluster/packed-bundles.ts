import { readFile } from "node:fs/promises";
import type { Bundle, WorkerName } from "./bundles.ts";

/** Stands in for bundles.ts in dist/cli, and reads what the build left in dist/workers. */
export async function obtainBundles(): Promise<Record<WorkerName, Bundle>> {
  return { site: await read("site"), coordinator: await read("coordinator") };
}

async function read(name: WorkerName): Promise<Bundle> {
  const text = (extension: string): Promise<string> =>
    readFile(new URL(`../workers/${name}.${extension}`, import.meta.url), "utf8");
  return { config: JSON.parse(await text("json")), script: await text("js") };
}
