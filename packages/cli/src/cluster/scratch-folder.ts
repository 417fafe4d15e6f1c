import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Folder {
  readonly path: string;
  release(): Promise<void>;
}

/** A new folder that only this user can read. */
export async function scratchFolder(): Promise<Folder> {
  const path = await mkdtemp(join(tmpdir(), "unknot-"));
  return { path, release: () => rm(path, { recursive: true, force: true, maxRetries: 3 }) };
}
