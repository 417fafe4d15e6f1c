import { placement, type Settings, type SiteName } from "@unknot/core";
import type { Endpoint } from "./endpoint.ts";
import { isUnavailable } from "./errors.ts";
import { backOffMs, sleep } from "./time.ts";

/** A cluster that has never answered is more likely a wrong address than a restart, so this is short. */
const FIRST_CONTACT_MS = 2_000;
const ANSWER_WITHIN_MS = 10_000;

/** A namespace's sites never change, so this is fetched once. */
export interface Layout {
  readonly sites: readonly SiteName[];
  readonly siteOf: (key: string) => SiteName;
}

export async function fetchLayout(endpoint: Endpoint, retryForMs: number): Promise<Layout> {
  const giveUpAt = performance.now() + Math.min(retryForMs, FIRST_CONTACT_MS);
  for (let failures = 0; ; failures++) {
    try {
      const signal = AbortSignal.timeout(ANSWER_WITHIN_MS);
      const { sites } = await endpoint.request<Settings>(
        "GET",
        `/v1/${endpoint.namespace}`,
        undefined,
        signal,
      );
      if (!Array.isArray(sites)) throw endpoint.unreachable("it answers, but not as Unknot does");
      return { sites: sites.map((site) => site.name), siteOf: placement(sites) };
    } catch (error) {
      if (!isUnavailable(error) || performance.now() >= giveUpAt) throw error;
    }
    await sleep(backOffMs(failures, 50, 500));
  }
}
