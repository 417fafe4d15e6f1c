import type {
  DeadlockRecord,
  DetectorKind,
  Handle,
  LockView,
  Reporting,
  Settings,
  SiteName,
  SiteSettings,
  TransactionView,
  Tree,
  VictimPolicy,
} from "@unknot/core";
import type {
  ArchivePolicy,
  ArchiveView,
  DeadlockList,
  DumpJob,
  Inheritance,
  LocksPage,
  NamespaceList,
  PurgeRequest,
  Readiness,
  RestoreJob,
  RestorePlan,
  RestoreRequest,
  Stats,
  Trace,
  UndoneCommit,
  UndonePage,
} from "@unknot/protocol";
import { UnknotError } from "./errors.ts";
import { Endpoint, type EndpointOptions, type Target } from "./wire/endpoint.ts";

export { UnknotError };

export interface AdminOptions extends EndpointOptions {
  /** How long to wait for each answer. Default: 30 s. */
  readonly timeoutMs?: number;
}

/** What is left out keeps its value, or takes its default. */
export interface SettingsChange {
  readonly sites?: readonly (SiteName | SiteSettings)[];
  readonly detector?: {
    readonly kind: DetectorKind;
    readonly victim?: VictimPolicy;
    readonly lookAhead?: boolean;
    readonly tree?: Tree;
    readonly reporting?: Reporting;
  };
}

export interface LockFilter {
  readonly prefix?: string;
  /** Only keys that someone waits for. */
  readonly contended?: boolean;
}

/**
 * Looks at a namespace and manages it, over HTTP. Each call is one attempt.
 *
 * @example
 * const admin = new Admin("http://127.0.0.1:8787", { namespace: "shop" });
 * await admin.putSettings({ sites: ["eu", "us"] });
 * for await (const lock of admin.locks({ contended: true })) console.log(lock.key);
 */
export class Admin {
  readonly #endpoint: Endpoint;
  readonly #timeoutMs: number;

  constructor(target: Target, options: AdminOptions = {}) {
    this.#endpoint = new Endpoint(target, options);
    this.#timeoutMs = options.timeoutMs ?? 30_000;
  }

  /** All of the cluster's namespaces, in alphabetical order. */
  async namespaces(): Promise<readonly string[]> {
    return (await this.#request<NamespaceList>("GET", "/v1")).namespaces;
  }

  settings(): Promise<Settings> {
    return this.#ask("GET", "");
  }

  /** Creates the namespace, or changes its detector. */
  putSettings(change: SettingsChange): Promise<Settings & { readonly inherits?: Inheritance }> {
    return this.#ask("PUT", "", change);
  }

  /** Fails with `namespace_in_use` while it has transactions, unless forced. */
  async deleteNamespace({ force = false }: { readonly force?: boolean } = {}): Promise<void> {
    await this.#ask("DELETE", `?force=${force}`);
  }

  /** Deletes the namespace, and erases its values and its files for good. `confirm` must be its name. */
  async purge(request: PurgeRequest): Promise<void> {
    while (!(await this.#ask<{ purged: boolean }>("POST", "/purge", request)).purged);
  }

  /** Every key and prefix that is held or waited for, in order, fetched a page at a time. */
  async *locks({ prefix = "", contended = false }: LockFilter = {}): AsyncGenerator<LockView> {
    const path = `/locks?prefix=${encodeURIComponent(prefix)}&contended=${contended}`;
    let page = await this.#ask<LocksPage>("GET", path);
    yield* page.locks;
    while (page.cursor) {
      page = await this.#ask<LocksPage>("GET", `${path}&cursor=${encodeURIComponent(page.cursor)}`);
      yield* page.locks;
    }
  }

  /** Undefined if the key is free. */
  async lock(key: string): Promise<LockView | undefined> {
    return (await this.#ask<LocksPage>("GET", `/locks?key=${encodeURIComponent(key)}`)).locks[0];
  }

  /** The recent ones, newest first. */
  async deadlocks(): Promise<readonly DeadlockRecord[]> {
    return (await this.#ask<DeadlockList>("GET", "/deadlocks")).deadlocks;
  }

  stats(): Promise<Stats> {
    return this.#ask("GET", "/stats");
  }

  /** Whether every site serves its values, and what mends one that does not. */
  readiness(): Promise<Readiness> {
    return this.#ask("GET", "/ready?strict=false");
  }

  /** The latest steps of detection, causes before their effects. */
  async trace(): Promise<Trace["steps"]> {
    return (await this.#ask<Trace>("GET", "/trace")).steps;
  }

  /** Fails with `not_found` once the transaction has ended. */
  transaction(handle: Handle): Promise<TransactionView> {
    return this.#ask("GET", `/handles/${encodeURIComponent(handle)}`);
  }

  /** Ends a transaction and frees its locks. Its client learns of it at its next call. */
  async kill(handle: Handle): Promise<void> {
    await this.#ask("DELETE", `/handles/${encodeURIComponent(handle)}`);
  }

  /** The dumps, the size of the log, and the state of each site. */
  archive(): Promise<ArchiveView> {
    return this.#ask("GET", "/archive");
  }

  /** What is left out keeps its value. */
  putArchivePolicy(change: Partial<ArchivePolicy>): Promise<ArchivePolicy> {
    return this.#ask("PUT", "/archive/policy", change);
  }

  /** By default, of all sites. It goes on in the cluster; follow it with {@link latestDump}. */
  startDump(sites?: readonly SiteName[]): Promise<DumpJob> {
    return this.#ask("POST", "/dump", { sites });
  }

  latestDump(): Promise<DumpJob> {
    return this.#ask("GET", "/dump");
  }

  /** What {@link startRestore} would do. It changes no value. */
  planRestore(request: RestoreRequest): Promise<RestorePlan> {
    return this.#ask("POST", "/restore/plan", request);
  }

  /** The commits that a rewind by this plan would undo; without a plan, those that the latest restore undid. */
  async *undone(plan?: RestorePlan): AsyncGenerator<UndoneCommit> {
    const reload = plan?.reload.map(({ site, epoch }) => ({ site, epoch }));
    let cursor: string | undefined;
    do {
      const page: UndonePage = await this.#ask("POST", "/restore/undone", { reload, cursor });
      yield* page.commits;
      cursor = page.cursor;
    } while (cursor);
  }

  /**
   * It goes on in the cluster; follow it with {@link latestRestore}. While it runs, the same request joins it.
   *
   * @example
   * let job = await admin.startRestore({ sites: ["eu"] });
   * while (job.state === "running") job = await sleep(200).then(() => admin.latestRestore());
   */
  startRestore(request: RestoreRequest): Promise<RestoreJob> {
    return this.#ask("POST", "/restore", request);
  }

  latestRestore(): Promise<RestoreJob> {
    return this.#ask("GET", "/restore");
  }

  /** Fails with `cannot_restore` once the restore has begun to overwrite. */
  cancelRestore(): Promise<RestoreJob> {
    return this.#ask("DELETE", "/restore");
  }

  #ask<Answer>(method: string, path: string, body?: unknown): Promise<Answer> {
    return this.#request(method, `/v1/${this.#endpoint.namespace}${path}`, body);
  }

  #request<Answer>(method: string, path: string, body?: unknown): Promise<Answer> {
    return this.#endpoint.request(method, path, body, AbortSignal.timeout(this.#timeoutMs));
  }
}
