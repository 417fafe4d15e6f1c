import type { Settings, SiteName } from "@unknot/core";
import { fanOut, logFailure, Records, within } from "@unknot/platform";
import { applySettings, Refusal, type SettingsChange } from "@unknot/protocol/schemas";
import type { Env } from "../env.ts";
import { askDirectory, askSite, DEFAULT_NAMESPACE, type PutOutcome } from "../objects.ts";

/** How long a PUT waits for the sites to hear of it. The alarm sees to the rest. */
const ANNOUNCE_WAIT_MS = 3_000;
const RETRY_FIRST_MS = 1_000;
const RETRY_CAP_MS = 60_000;

interface Stored {
  readonly settings: Settings;
  /** Who has yet to hear of these settings. */
  readonly untoldSites: readonly SiteName[];
  readonly listed: boolean;
}

/** The authority on one namespace's settings. It is on the path of no lock once the sites have them. */
export class NamespaceObject implements DurableObject {
  readonly #storage: DurableObjectStorage;
  readonly #env: Env;
  readonly #records: Records;
  #retryMs = RETRY_FIRST_MS;

  constructor(state: DurableObjectState, env: Env) {
    this.#storage = state.storage;
    this.#env = env;
    this.#records = new Records(state.storage.sql);
  }

  async fetch(request: Request): Promise<Response> {
    const { namespace, change } = await request.json<{ namespace: string; change?: SettingsChange }>();
    if (change) return Response.json(await this.#put(namespace, change));
    if (namespace === DEFAULT_NAMESPACE && !this.#stored()) await this.#put(namespace, {});
    return Response.json(this.#stored()?.settings ?? null);
  }

  async alarm(): Promise<void> {
    this.#retryMs = Math.min(2 * this.#retryMs, RETRY_CAP_MS);
    await this.#announce();
  }

  #stored(): Stored | undefined {
    return this.#records.get("namespace");
  }

  async #put(namespace: string, change: SettingsChange): Promise<PutOutcome> {
    const before = this.#stored();
    let settings: Settings;
    try {
      settings = applySettings(namespace, before?.settings, change);
    } catch (error) {
      if (error instanceof Refusal) return { error: error.toJSON() };
      throw error;
    }
    if (settings !== before?.settings) {
      // The sites of a new namespace ask on first use, so there is nobody to tell.
      const untoldSites = before ? settings.sites.map((site) => site.name) : [];
      const listed = before?.listed ?? namespace === DEFAULT_NAMESPACE;
      this.#records.put("namespace", { settings, untoldSites, listed } satisfies Stored);
      this.#retryMs = RETRY_FIRST_MS;
      await within(ANNOUNCE_WAIT_MS, this.#announce(), () => undefined);
    }
    return { settings, created: !before };
  }

  /** Arms the alarm first, in the same commit as the change, and disarms it when all have heard. */
  async #announce(): Promise<void> {
    const before = this.#stored();
    if (!before) return;
    void this.#storage.setAlarm(Date.now() + this.#retryMs);

    const { settings } = before;
    const { namespace } = settings;
    const succeeds = (call: Promise<unknown>): Promise<boolean> =>
      call.then(
        () => true,
        (error) => {
          logFailure("settings_not_announced", error, { namespace });
          return false;
        },
      );
    const told = new Set<SiteName>();
    const untold = settings.sites.filter((site) => before.untoldSites.includes(site.name));
    await fanOut(untold, async (site) => {
      if (await succeeds(askSite(this.#env, namespace, site, "settings", settings))) told.add(site.name);
    });
    const listed = before.listed || (await succeeds(askDirectory(this.#env, namespace)));

    const now = this.#stored() as Stored;
    // A later change has begun an announcement of its own.
    if (now.settings.version !== settings.version) return;
    const untoldSites = now.untoldSites.filter((site) => !told.has(site));
    const after: Stored = { settings, untoldSites, listed: listed || now.listed };
    this.#records.put("namespace", after);
    if (after.listed && untoldSites.length === 0) await this.#storage.deleteAlarm();
  }
}
