import type { Admin, LockFilter } from "@unknot/client/admin";
import type { LockView } from "@unknot/core";

export interface SomeLocks {
  readonly locks: readonly LockView[];
  readonly hasMore: boolean;
}

export async function firstLocks(admin: Admin, filter: LockFilter, most: number): Promise<SomeLocks> {
  const locks: LockView[] = [];
  for await (const lock of admin.locks(filter)) {
    if (locks.length === most) return { locks, hasMore: true };
    locks.push(lock);
  }
  return { locks, hasMore: false };
}
