import { type Bundle, type Entries, obtainBundles, type WorkerName } from "./bundles.ts";

export type { Entries };

/** A Worker as Miniflare takes it. */
export interface BuiltWorker {
  readonly name: string;
  readonly script: string;
  readonly compatibilityDate: string;
  readonly compatibilityFlags: string[];
  readonly bindings: Record<string, string>;
  readonly durableObjects: Record<string, { className: string; scriptName?: string; useSQLite: boolean }>;
}

/** Both Workers as their wrangler files describe them, so that what runs here is what is deployed. */
export async function obtainWorkers(entries: Entries = {}): Promise<Record<WorkerName, BuiltWorker>> {
  const { site, coordinator } = await obtainBundles(entries);
  return { site: forMiniflare(site), coordinator: forMiniflare(coordinator) };
}

function forMiniflare({ config, script }: Bundle): BuiltWorker {
  return {
    name: config.name,
    script,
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
