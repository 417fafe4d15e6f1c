import { siteShort } from "../home/failures.ts";
import type { Request } from "../home/rows.ts";
import type { Transaction } from "../home/transaction.ts";
import type { Failure } from "../model/calls.ts";
import { obtain } from "../model/collections.ts";
import { LIMITS } from "../model/limits.ts";
import type { Hold, SiteName, Write } from "../model/model.ts";
import { storedBytes } from "../model/size.ts";
import { rowId } from "../runtime/rows.ts";
import { notHeld, TOO_MUCH_UNCOMMITTED, TOO_MUCH_WRITTEN } from "./failures.ts";
import { keysOf, type Share } from "./messages.ts";
import type { WriteRow } from "./rows.ts";
import type { ValuesRuntime } from "./surroundings.ts";

interface Draft {
  readonly rows: Map<string, WriteRow>;
  /** Of the rows, and of the write that rides on the latest request. */
  bytes: number;
}

/**
 * The uncommitted writes of a home's transactions. A write rides on its request until the next one is
 * made, so it shares that request's fate: it counts if the lock is granted, and a cancel takes it back.
 */
export class Drafts {
  readonly #runtime: ValuesRuntime;
  readonly #drafts = new Map<Transaction, Draft>();
  #bytes = 0;

  constructor(runtime: ValuesRuntime) {
    this.#runtime = runtime;
  }

  recover(transaction: Transaction, rows: readonly WriteRow[]): void {
    for (const row of rows) this.#keep(transaction, row);
    this.#account(transaction, bytesOf(transaction.row.request?.write));
  }

  refusalOf(transaction: Transaction, write: Write): Failure | undefined {
    const riding = transaction.row.request?.write;
    const replaced =
      riding?.[0] === write[0] ? riding : this.#drafts.get(transaction)?.rows.get(write[0])?.write;
    const growth = bytesOf(write) - bytesOf(replaced);
    if ((this.#drafts.get(transaction)?.bytes ?? 0) + growth > LIMITS.writeBytesPerTransaction)
      return TOO_MUCH_WRITTEN;
    const { site, budget } = this.#runtime;
    // A delete must get through, for it is the way out of a full disk.
    const shortage = budget.isDiskFull ? "disk" : budget.shortage;
    if (shortage && write[1] !== null && growth > 0) return siteShort(site, shortage);
    return this.#bytes + growth > LIMITS.uncommittedBytesPerSite ? TOO_MUCH_UNCOMMITTED : undefined;
  }

  /** Whether a client may keep small writes to these keys until its commit. */
  hasRoom({ claims }: Transaction, keys: readonly { readonly key: string }[]): boolean {
    const { budget } = this.#runtime;
    if (budget.isDiskFull || budget.shortage || this.#bytes > LIMITS.uncommittedBytesPerSite / 2)
      return false;
    return !keys.some(({ key }) => claims.get(key)?.isDiskFull);
  }

  /** Of a commit and the writes that it brings. Only `unavailable` may pass, for a copy of it may come later. */
  refusalOfCommit(transaction: Transaction, last: ReadonlyMap<string, Write>): Failure | undefined {
    let growth = 0;
    for (const [key, write] of last) {
      if (transaction.holdOn(key)?.mode !== "exclusive") return notHeld(key);
      growth += bytesOf(write) - bytesOf(this.written(transaction, key));
    }
    if (growth > 0 && (this.#drafts.get(transaction)?.bytes ?? 0) + growth > LIMITS.writeBytesPerTransaction)
      return TOO_MUCH_WRITTEN;
    // Once a commit is decided its writes must be applied, so a full disk has to refuse it before.
    const full = transaction.claims
      .values()
      .find(
        ({ isDiskFull, row }) => isDiskFull && (last.get(row.key) ?? this.written(transaction, row.key))?.[1],
      );
    if (full) return siteShort(full.site, "disk");
    // Commits go by themselves, so they may go past the limit, and need only wait for each other.
    const isCrowded = growth > 0 && this.#bytes > 1.25 * LIMITS.uncommittedBytesPerSite;
    return isCrowded ? { ...TOO_MUCH_UNCOMMITTED, code: "unavailable" } : undefined;
  }

  addLast(transaction: Transaction, last: ReadonlyMap<string, Write>): void {
    if (last.size > 0) this.settleLatest(transaction);
    for (const write of last.values()) this.#store(transaction, write);
  }

  attach(transaction: Transaction, write: Write): void {
    const request = transaction.row.request as Request;
    this.#account(transaction, bytesOf(write) - bytesOf(request.write));
    request.write = write;
  }

  /** The latest request can no longer be cancelled. */
  settleLatest(transaction: Transaction): void {
    const { request } = transaction.row;
    const write = request?.write;
    if (!write) return;
    request.write = undefined;
    this.#account(transaction, -bytesOf(write));
    if (!request.failure) this.#store(transaction, write);
  }

  written(transaction: Transaction, key: string): Write | undefined {
    const { request } = transaction.row;
    if (request?.key === key && request.write && !request.failure) return request.write;
    return this.#drafts.get(transaction)?.rows.get(key)?.write;
  }

  /** Later ones last. */
  *allWritten(transaction: Transaction): Generator<Write> {
    for (const { write } of this.#drafts.get(transaction)?.rows.values() ?? []) yield write;
    const { request } = transaction.row;
    if (request?.write && !request.failure) yield request.write;
  }

  /** Every key that it holds and did not write counts as read. */
  shares(transaction: Transaction): Map<SiteName, Share> {
    const firstReads = new Map(transaction.row.firstReads);
    const held = transaction.claims.values().filter(({ row }) => row.held);
    const shares = new Map<SiteName, Share>();
    for (const [site, claims] of Map.groupBy(held, (claim) => claim.site)) {
      const keys = claims.map(({ row }) => row.key);
      const reads = keys.filter((key) => !this.written(transaction, key));
      const writes = keys.map((key) => this.written(transaction, key)).filter((write) => write !== undefined);
      const tokens = keysOf({ reads, writes }).map((key) => (transaction.holdOn(key) as Hold).token);
      shares.set(site, {
        reads,
        writes,
        tokens,
        since: Math.min(firstReads.get(site) ?? Infinity, ...tokens),
      });
    }
    return shares;
  }

  discard(transaction: Transaction): void {
    const draft = this.#drafts.get(transaction);
    if (!draft) return;
    for (const row of draft.rows.values()) this.#runtime.erase(row);
    this.#bytes -= draft.bytes;
    this.#drafts.delete(transaction);
  }

  #store(transaction: Transaction, write: Write): void {
    const id = this.#drafts.get(transaction)?.rows.get(write[0])?.id ?? rowId("w", this.#runtime.stamp());
    const row: WriteRow = { type: "write", id, transaction: transaction.row.handle, write };
    this.#keep(transaction, row);
    this.#runtime.store(row);
  }

  #keep(transaction: Transaction, row: WriteRow): void {
    const { rows } = this.#draftOf(transaction);
    const [key] = row.write;
    this.#account(transaction, bytesOf(row.write) - bytesOf(rows.get(key)?.write));
    rows.set(key, row);
  }

  #account(transaction: Transaction, bytes: number): void {
    if (bytes === 0) return;
    this.#draftOf(transaction).bytes += bytes;
    this.#bytes += bytes;
  }

  #draftOf(transaction: Transaction): Draft {
    return obtain(this.#drafts, transaction, () => ({ rows: new Map(), bytes: 0 }));
  }
}

function bytesOf(write: Write | undefined): number {
  return write ? storedBytes(write) : 0;
}
