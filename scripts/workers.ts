import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { obtainBundles, type WranglerConfig } from "../packages/cli/src/cluster/bundles.ts";

/** Each Worker as one module, with its types and its wrangler file. */
export async function buildWorkers(outdir: string): Promise<void> {
  await mkdir(outdir, { recursive: true });
  for (const [name, { config, script }] of Object.entries(await obtainBundles())) {
    await writeFile(join(outdir, `${name}.js`), script);
    await writeFile(join(outdir, `${name}.json`), JSON.stringify(config, null, 2));
    await writeFile(join(outdir, `${name}.d.ts`), typesOf(config, name === "site" ? SITE_OPTIONS : []));
  }
}

const SITE_OPTIONS = [
  "/** The secret. Without it the gateway refuses everything. */",
  "readonly UNKNOT_TOKEN?: string;",
  "/** An R2 bucket. Locks need none. */",
  "readonly ARCHIVE?: object;",
];

/**
 * What is promised is what the wrangler file names: the bindings, the classes and the handler.
 * Only the runtime calls them, so its own types are left opaque, and any version of those fits.
 */
function typesOf(config: WranglerConfig, options: readonly string[]): string {
  const bindings = config.durable_objects.bindings.map(
    ({ name, class_name }) => `/** The namespace of ${class_name}. */\n  readonly ${name}: object;`,
  );
  const classes = Object.keys(config.exports).map(
    (name) => `export declare class ${name} {
  constructor(state: object, env: Env);
  fetch(request: Request): Promise<Response>;
}`,
  );
  return `export interface Env {
  ${[...bindings, ...options].join("\n  ")}
}

${classes.join("\n\n")}

declare const worker: {
  fetch(request: Request, env: Env, context: object): Response | Promise<Response>;
};
export default worker;
`;
}
