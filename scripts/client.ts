import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join, posix } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { ROOT } from "./workspace.ts";

const ENTRIES = ["index", "admin"];
const SPECIFIER = /(?<=^(?:import|export|\}).*\bfrom "|\bimport\(")[^"]+/gm;

/** The client and `Admin`, with types and no dependency. They share a chunk, so `UnknotError` is one class. */
export async function buildClient(outdir: string): Promise<void> {
  await build({
    absWorkingDir: ROOT,
    entryPoints: ENTRIES.map((entry) => `packages/client/src/${entry}.ts`),
    outdir,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "neutral",
    target: "es2022",
  });
  await buildTypes(outdir);
}

/** Keeps the declarations that the entries reach, and points their imports at each other. */
async function buildTypes(outdir: string): Promise<void> {
  const emitted = join(outdir, "emitted");
  const tsc = [
    join(ROOT, "node_modules/typescript/bin/tsc"),
    "-p",
    join(ROOT, "scripts/tsconfig.client.json"),
  ];
  await promisify(execFile)(process.execPath, [...tsc, "--outDir", emitted]).catch((error) => {
    throw new Error(`the client's types cannot be built:\n${error.stdout}${error.stderr}`);
  });

  const reached = new Set(ENTRIES.map((entry) => `client/src/${entry}`));
  for (const module of reached) {
    const text = await readFile(join(emitted, `${module}.d.ts`), "utf8");
    const folder = posix.dirname(module);
    const relinked = text.replace(SPECIFIER, (specifier) => {
      const target = moduleOf(specifier, folder);
      reached.add(target);
      return `./${posix.relative(folder, target)}.js`;
    });
    await mkdir(join(outdir, "types", folder), { recursive: true });
    await writeFile(join(outdir, "types", `${module}.d.ts`), relinked);
  }
  await rm(emitted, { recursive: true });
  for (const entry of ENTRIES) {
    const text = `/// <reference lib="esnext.disposable" />\nexport * from "./types/client/src/${entry}.js";\n`;
    await writeFile(join(outdir, `${entry}.d.ts`), text);
  }
}

function moduleOf(specifier: string, folder: string): string {
  if (specifier.startsWith(".")) return posix.join(folder, specifier.replace(/\.[jt]s$/, ""));
  const [, name, subpath = ""] = /^@unknot\/(\w+)(\/.+)?$/.exec(specifier) ?? [];
  if (!name) throw new Error(`the client's types import ${specifier}, which its users will not have`);
  const { exports } = JSON.parse(readFileSync(join(ROOT, "packages", name, "package.json"), "utf8"));
  return moduleOf(exports[`.${subpath}`], name);
}
