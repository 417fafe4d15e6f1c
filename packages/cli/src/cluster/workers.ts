import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { buildDashboard } from "@unknot/dashboard/build";
import { build } from "esbuild";
import { parse } from "smol-toml";

const ROOT = resolve(import.meta.dirname, "../../../..");

/** What a local cluster takes from a wrangler file. */
interface WranglerConfig {
  readonly name: string;
  readonly main: string;
  readonly compatibility_date: string;
  readonly compatibility_flags?: string[];
  readonly vars?: Record<string, string>;
  readonly durable_objects: {
    readonly bindings: { name: string; class_name: string; script_name?: string }[];
  };
  readonly exports: Record<string, { storage?: string }>;
}

/** A Worker as Miniflare takes it. Plain JSON, so it can be built ahead of time. */
export interface BuiltWorker {
  readonly name: string;
  readonly script: string;
  readonly compatibilityDate: string;
  readonly compatibilityFlags: string[];
  readonly bindings: Record<string, string>;
  readonly durableObjects: Record<string, { className: string; scriptName?: string; useSQLite: boolean }>;
}

export interface Workers {
  readonly site: BuiltWorker;
  readonly coordinator: BuiltWorker;
}

/** Entry modules to bundle in place of the wrangler files' `main`, such as wrappers that inject faults. */
export type Entries = Partial<Record<keyof Workers, string>>;

/** Bundles both Workers from their wrangler files, so that what runs here is what is deployed. */
export async function obtainWorkers(entries: Entries = {}): Promise<Workers> {
  await buildDashboard();
  const [site, coordinator] = await Promise.all([
    buildWorker(resolve(ROOT, "wrangler.toml"), entries.site),
    buildWorker(resolve(ROOT, "workers/coordinator/wrangler.toml"), entries.coordinator),
  ]);
  return { site, coordinator };
}

async function buildWorker(configPath: string, entry: string | undefined): Promise<BuiltWorker> {
  const config = parse(await readFile(configPath, "utf8")) as unknown as WranglerConfig;
  const { outputFiles } = await build({
    entryPoints: [entry ?? resolve(dirname(configPath), config.main)],
    absWorkingDir: ROOT,
    bundle: true,
    write: false,
    format: "esm",
    target: "es2024",
    conditions: ["workerd", "worker", "browser"],
    external: ["cloudflare:*"],
    logLevel: "silent",
  });
  return {
    name: config.name,
    script: outputFiles.map((file) => file.text).join(""),
    compatibilityDate: config.compatibility_date,
    compatibilityFlags: config.compatibility_flags ?? [],
    bindings: { ...config.vars },
    durableObjects: Object.fromEntries(
      config.durable_objects.bindings.map(({ name, class_name: className, script_name: scriptName }) => [
        name,
        { className, scriptName, useSQLite: config.exports[className]?.storage === "sqlite" },
      ]),
    ),
  };
}
