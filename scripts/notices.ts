import { globSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./workspace.ts";

/** esbuild heads each module with its path. */
const BUNDLED_PACKAGE = /^\/\/ (.*node_modules\/((?:@[^/]+\/)?[^/]+))\//gm;

/** The licences of the packages that are bundled into `dist`, which must travel with their code. */
export function writeNotices(dist: string): void {
  // The dashboard is minified, so it shows no paths.
  const folders = new Map([["preact", "node_modules/preact"]]);
  for (const file of globSync("**/*.js", { cwd: dist })) {
    for (const [, folder, name] of readFileSync(join(dist, file), "utf8").matchAll(BUNDLED_PACKAGE)) {
      folders.set(name as string, folder as string);
    }
  }
  const notices = [...folders].sort().map(([name, folder]) => {
    const [licence] = globSync("{LICENSE,LICENCE,license}*", { cwd: join(ROOT, folder) });
    if (!licence) throw new Error(`${name} is bundled, and has no licence file`);
    return `# ${name}\n\n${readFileSync(join(ROOT, folder, licence), "utf8").trim()}\n`;
  });
  writeFileSync(join(dist, "THIRD-PARTY-NOTICES.txt"), notices.join("\n"));
}
