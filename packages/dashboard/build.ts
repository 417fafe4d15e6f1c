// Turns the page into one module, dist/assets.js, for the site Worker to import.
// Whatever bundles that Worker runs this first: wrangler through `[build]`, the local cluster by a call.
import { createHash, randomUUID } from "node:crypto";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import { build } from "esbuild";
import type { Asset } from "./assets.js";

const TARGET = join(import.meta.dirname, "dist/assets.js");

const TYPES: Readonly<Record<string, string>> = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

/** Brings `@unknot/dashboard/assets` up to date. Several processes may do so at once. */
export async function buildDashboard(): Promise<void> {
  const { outputFiles } = await build({
    absWorkingDir: import.meta.dirname,
    entryPoints: [
      { in: "src/index.html", out: "index" },
      { in: "src/icon.svg", out: "dashboard" },
      { in: "src/main.tsx", out: "dashboard" },
      { in: "src/styles/index.css", out: "dashboard" },
    ],
    loader: { ".html": "copy", ".svg": "copy" },
    outdir: "dist",
    bundle: true,
    minify: true,
    write: false,
    format: "esm",
    target: "es2023",
    logLevel: "silent",
  });
  const assets = outputFiles.map(({ path, text }) => assetOf(basename(path), text));
  await replace(TARGET, `export const assets = ${JSON.stringify(assets)};\n`);
}

function assetOf(file: string, body: string): Asset {
  return {
    path: file === "index.html" ? "/" : `/${file}`,
    type: `${TYPES[extname(file)]}; charset=utf-8`,
    etag: `"${createHash("sha256").update(body).digest("base64url")}"`,
    body,
  };
}

/** By a rename, so that no reader sees half a file; and only on a change, so that no watcher loops. */
async function replace(path: string, text: string): Promise<void> {
  if (text === (await readFile(path, "utf8").catch(() => undefined))) return;
  const draft = `${path}.${randomUUID()}`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, text);
  await rename(draft, path);
}

if (import.meta.main) await buildDashboard();
