import { type CommitRecord, type Epoch, type Handle, homeOf, type SiteName, type Stamp } from "@unknot/core";
import { type Digest, digestOf } from "../files/digest.ts";
import { DamageError, type Files, NAMES_PER_DELETE, orDamage } from "../files/files.ts";
import { logFolder, numberOf, type SegmentName, segmentFile } from "../files/formats.ts";
import { isWithin, type Link, type SiteEpoch, type Span } from "../graph/history.ts";
import type { Listed, Records, Table } from "../host.ts";
import { type Task, visitAll } from "../task.ts";
import type { Catalog } from "./catalog.ts";
import type { ArchiveHost } from "./context.ts";

/** What one call may spend, counted in segments taken from a listing. A download costs a hundred. */
const BUDGET = 30_000;
const DOWNLOAD = 100;
const RETRIES_PER_CALL = 50;
/** Pages grow, since most readers stop at the first row, and each row read is billed. */
const ROWS_PER_PAGE = { first: 4, most: 256 };
/** What a small segment counts as, since each costs a restore a download. */
const LEAST_BYTES = 16_000;

/** Above every handle. */
const LAST_HANDLE = "~";

export interface Segment extends SegmentName {
  /** Null if it has never been read, so that nobody knows what it holds. */
  readonly etag: string | null;
  readonly bytes: number;
  readonly lowest: Handle;
  readonly highest: Handle;
}

/** The commits of one segment in one epoch of one site. */
interface Touch extends SegmentName, SiteEpoch {
  readonly commits: number;
  readonly writers: number;
}

interface LinkRow extends SiteEpoch {
  readonly toSite: SiteName;
  readonly toEpoch: Epoch;
}

interface Reach {
  readonly site: SiteName;
  readonly highest: Stamp;
}

/** Commits of these epochs, but for those of `except`. */
export interface Selection {
  readonly spans: readonly Span[];
  readonly except: readonly Span[];
  readonly onlyWriters: boolean;
}

/** Which epochs each segment of the log touches, and the links that its commits make. */
export class LogIndex {
  readonly #files: Files;
  readonly #catalog: Catalog;
  /** In the order of their names. */
  readonly #homes: readonly SiteName[];
  readonly #segments: Table<Segment>;
  readonly #touches: Table<Touch>;
  readonly #links: Table<LinkRow>;
  readonly #orders: Table<Reach>;
  readonly #records: Records;

  constructor(host: ArchiveHost, files: Files, catalog: Catalog) {
    const segment = { home: "TEXT", number: "INTEGER" } as const;
    const epoch = { site: "TEXT", epoch: "INTEGER" } as const;
    this.#files = files;
    this.#catalog = catalog;
    this.#homes = host.sites.toSorted();
    this.#segments = host.table<Segment>({
      name: "segments",
      columns: { ...segment, etag: "TEXT", bytes: "INTEGER", lowest: "TEXT", highest: "TEXT" },
      key: ["home", "number"],
    });
    this.#touches = host.table<Touch>({
      name: "touches",
      columns: { ...segment, ...epoch, commits: "INTEGER", writers: "INTEGER" },
      key: ["home", "number", "site", "epoch"],
    });
    this.#links = host.table<LinkRow>({
      name: "links",
      columns: { ...epoch, toSite: "TEXT", toEpoch: "INTEGER" },
      key: ["site", "epoch", "toSite", "toEpoch"],
    });
    this.#orders = host.table<Reach>({
      name: "orders",
      columns: { site: "TEXT", highest: "INTEGER" },
      key: ["site"],
    });
    this.#records = host.records;
  }

  /** The number of the last segment that is known. */
  head(home: SiteName): number {
    return (
      this.#segments.select([home], { descending: true, limit: 1 })[0]?.number ??
      this.#catalog.ledger.discarded.find((segment) => segment.home === home)?.number ??
      0
    );
  }

  /**
   * Reads on in the logs of these homes, and says whether it got to their ends. Each home's number
   * is a segment that is known to have been written, so that a log with its end cut off is noticed.
   */
  *catchUp(shipped: ReadonlyMap<SiteName, number>): Task<boolean> {
    const budget = { left: BUDGET };
    yield* visitAll([...shipped], ([home, written]) => this.#readOn(home, written, budget));
    return budget.left > 0;
  }

  /** The highest order of a write at this site that another home has logged. */
  reached(site: SiteName): Stamp {
    return this.#orders.select([site])[0]?.highest ?? 0;
  }

  /** By how much the log has grown since {@link restartGrowth}. */
  get growth(): number {
    return this.#records.get("growth") ?? 0;
  }

  restartGrowth(): void {
    this.#records.put("growth", 0);
  }

  /** Somebody may have put back a segment that was missing or damaged. */
  *retryUnread(): Task {
    const unread = this.#all().filter(({ etag }) => etag === null);
    yield* visitAll([...unread.take(RETRIES_PER_CALL)], (segment) => this.#download(segment));
  }

  links(): Link[] {
    const { undone } = this.#catalog.ledger;
    return this.#links
      .select()
      .map(({ site, epoch, toSite, toEpoch }) => ({
        from: { site, epoch },
        to: { site: toSite, epoch: toEpoch },
      }))
      .filter(({ from, to }) => !isWithin(undone, from) && !isWithin(undone, to));
  }

  /** A page of those that hold a selected commit, in order. */
  segments(selection: Selection, after: SegmentName | undefined, limit: number): Segment[] {
    const { home: first = "", number = 0 } = after ?? {};
    const homes = this.#homes.values().filter((home) => home >= first);
    const found = homes.flatMap((home) => this.#selected(selection, home, home === first ? number : 0));
    return Array.from(found.take(limit), ({ segment }) => segment);
  }

  countBySite(selection: Selection): Map<SiteName, { commits: number; segments: number }> {
    const counts = new Map<SiteName, { commits: number; segments: number }>();
    for (const { touches } of this.#homes.values().flatMap((home) => this.#selected(selection, home, 0))) {
      for (const [site, own] of Map.groupBy(touches, (touch) => touch.site)) {
        const count = counts.get(site) ?? { commits: 0, segments: 0 };
        for (const { commits, writers } of own) count.commits += selection.onlyWriters ? writers : commits;
        count.segments++;
        counts.set(site, count);
      }
    }
    return counts;
  }

  size(): { segments: number; bytes: number } {
    return this.#all().reduce(
      (sum, { bytes }) => ({ segments: sum.segments + 1, bytes: sum.bytes + bytes }),
      { segments: 0, bytes: 0 },
    );
  }

  /** The record of a commit. Throws a {@link DamageError} if a segment that cannot be read may have it. */
  *find(transaction: Handle): Task<CommitRecord | undefined> {
    const candidates = this.#all([homeOf(transaction)]).filter(
      ({ lowest, highest }) => lowest <= transaction && transaction <= highest,
    );
    let damage: DamageError | undefined;
    for (const candidate of [...candidates].reverse()) {
      const segment = yield* orDamage(this.#files.read("unknot-log", segmentFile(candidate)));
      if (segment instanceof DamageError) damage = segment;
      else for (const record of segment.body.records) if (record.transaction === transaction) return record;
    }
    if (damage) throw damage;
    return undefined;
  }

  /** Gives up the links and the start of each log that lie wholly before `floor`. {@link sweep} deletes. */
  discardBefore(floor: readonly SiteEpoch[]): void {
    for (const { site, epoch } of floor) this.#links.remove([site], { through: epoch - 1 });
    const needed = { spans: onwardsFrom(floor), except: [], onlyWriters: false };
    const discarded = this.#homes.map((home) => {
      const [first] = this.#selected(needed, home, 0);
      // The last one always stays: it is how a site that has been set back finds out.
      return { home, number: Math.max(0, (first?.segment.number ?? this.head(home)) - 1) };
    });
    const { ledger } = this.#catalog;
    const isNews = JSON.stringify([floor, discarded]) !== JSON.stringify([ledger.floor, ledger.discarded]);
    if (isNews) this.#catalog.amend({ floor, discarded });
  }

  /** Deletes some of the segments that the ledger has given up. Says whether that was all. */
  *sweep(): Task<boolean> {
    return (yield* visitAll(this.#catalog.ledger.discarded, (last) => this.#sweep(last))).every(Boolean);
  }

  *#sweep({ home, number }: SegmentName): Task<boolean> {
    const some = this.#segments.select([home], { through: number, limit: NAMES_PER_DELETE });
    const through = some.at(-1)?.number;
    if (through === undefined) return true;
    yield* this.#files.delete(some.map(segmentFile));
    this.#segments.remove([home], { through });
    this.#touches.remove([home], { through });
    return through >= number;
  }

  *#readOn(home: SiteName, written: number, budget: { left: number }): Task {
    let head = this.head(home);
    let after = segmentFile({ home, number: head });
    for (let isOver = false; !isOver && budget.left > 0; ) {
      const { files, isLast } = yield* this.#files.page(logFolder(home), after, true);
      const listed = new Map(files.map((file) => [numberOf(file.name) || 0, file]));
      const through = Math.max(isLast ? written : 0, ...listed.keys());
      while (head < through && budget.left > 0) {
        const segment = { home, number: ++head };
        const file = listed.get(head);
        budget.left -= file?.note ? 1 : DOWNLOAD;
        if (file?.note) this.#add(segment, file, JSON.parse(file.note));
        else yield* this.#download(segment);
      }
      after = files.at(-1)?.name ?? after;
      isOver = isLast;
    }
  }

  *#download(segment: SegmentName): Task {
    const read = yield* orDamage(this.#files.read("unknot-log", segmentFile(segment)));
    if (!(read instanceof DamageError)) return this.#add(segment, read, digestOf(read.body.records));
    const isKnown = this.head(segment.home) >= segment.number;
    if (isKnown) return;
    // It may hold anything so far, so every restore needs it until there are newer dumps.
    const touches = this.#homes.map((site) => [site, this.#catalog.epochOf(site), 1, 1] as const);
    this.#add(segment, undefined, { handles: ["", LAST_HANDLE], touches, links: [] });
  }

  #add({ home, number }: SegmentName, file: Listed | undefined, digest: Digest): void {
    const [lowest, highest] = digest.handles;
    this.#segments.put({ home, number, etag: file?.etag ?? null, bytes: file?.bytes ?? 0, lowest, highest });
    this.#touches.remove([home, number]);
    for (const [site, epoch, commits, writers] of digest.touches) {
      this.#touches.put({ home, number, site, epoch, commits, writers });
      this.#catalog.witness({ site, epoch });
    }
    for (const [site, epoch, toSite, toEpoch] of digest.links)
      this.#links.put({ site, epoch, toSite, toEpoch });
    for (const [site, order] of digest.orders ?? []) {
      if (order > this.reached(site)) this.#orders.put({ site, highest: order });
    }
    // Blank segments do not count, since every dump makes some.
    if (digest.touches.length > 0)
      this.#records.put("growth", this.growth + Math.max(file?.bytes ?? 0, LEAST_BYTES));
  }

  *#pages(home: SiteName, from: number): Generator<Segment[]> {
    for (let above = from, limit = ROWS_PER_PAGE.first; ; limit = Math.min(4 * limit, ROWS_PER_PAGE.most)) {
      const page = this.#segments.select([home], { above, limit });
      if (page.length > 0) yield page;
      if (page.length < limit) return;
      above = (page.at(-1) as Segment).number;
    }
  }

  *#all(homes = this.#homes): Generator<Segment> {
    for (const home of homes) for (const page of this.#pages(home, 0)) yield* page;
  }

  *#selected(
    { spans, except, onlyWriters }: Selection,
    home: SiteName,
    from: number,
  ): Generator<{ segment: Segment; touches: Touch[] }> {
    const isSelected = (touch: Touch): boolean =>
      (touch.writers > 0 || !onlyWriters) && isWithin(spans, touch) && !isWithin(except, touch);
    for (const page of this.#pages(home, from)) {
      const range = { above: (page[0] as Segment).number - 1, through: page.at(-1)?.number };
      const byNumber = Map.groupBy(
        this.#touches.select([home], range).filter(isSelected),
        ({ number }) => number,
      );
      for (const segment of page) {
        const touches = byNumber.get(segment.number);
        if (touches) yield { segment, touches };
      }
    }
  }
}

/** Stands for a site's present epoch, whichever that is. Unlike Infinity, it survives JSON. */
export const NOW: Epoch = Number.MAX_SAFE_INTEGER;

export function onwardsFrom(dumps: readonly SiteEpoch[]): Span[] {
  return dumps.map(({ site, epoch }) => ({ site, epoch, until: NOW }));
}
