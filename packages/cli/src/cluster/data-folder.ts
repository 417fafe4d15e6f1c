import { mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { DatabaseSync } from "node:sqlite";
import type { Folder } from "./scratch-folder.ts";

const SQLITE_BUSY = 5;

/**
 * Two clusters on one folder would each grant the same lock. An open SQLite transaction keeps the second
 * out: it is a lock of the operating system, so unlike a pid file it cannot outlive its process.
 */
export async function claimFolder(folder: string): Promise<Folder> {
  const path = resolve(folder);
  // Loaded here, because Node 22 prints a warning about it, which the demo can do without.
  const sqlite = await import("node:sqlite");
  let lock: DatabaseSync | undefined;
  try {
    await mkdir(path, { recursive: true });
    lock = new sqlite.DatabaseSync(join(path, "lock"));
    lock.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
  } catch (cause) {
    lock?.close();
    const problem =
      (cause as { errcode?: number }).errcode === SQLITE_BUSY
        ? "is in use by another cluster; stop that one, or choose another folder"
        : `cannot be used (${(cause as Error).message}); choose another folder`;
    throw new Error(`the data folder ${path} ${problem}`, { cause });
  }
  return { path, release: async () => lock.close() };
}
