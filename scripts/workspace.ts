import { existsSync, globSync, readFileSync } from "node:fs";
import { mkdir, symlink } from "node:fs/promises";
import { dirname, join } from "node:path";

export const ROOT = dirname(import.meta.dirname);

/** npm, installing from a git URL, knows nothing of pnpm's workspace. This makes the links that it lacks. */
export async function linkWorkspace(): Promise<void> {
  if (existsSync(join(ROOT, "packages/cli/node_modules/@unknot"))) return;
  for (const manifest of globSync("{packages,workers}/*/package.json", { cwd: ROOT })) {
    const link = join(ROOT, "node_modules", JSON.parse(readFileSync(join(ROOT, manifest), "utf8")).name);
    await mkdir(dirname(link), { recursive: true });
    if (!existsSync(link)) await symlink(join(ROOT, dirname(manifest)), link, "junction");
  }
}
