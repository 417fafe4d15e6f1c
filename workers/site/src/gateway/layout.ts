import { placement, type Settings, type SiteName, type SiteSettings } from "@unknot/core";
import { fanOut } from "@unknot/platform";
import { type ErrorCode, NAME_PATTERN } from "@unknot/protocol";
import { quote, Refusal } from "@unknot/protocol/schemas";
import type { Env } from "../env.ts";
import { askNamespace, noSuchNamespace } from "../objects.ts";

const LAYOUTS_KEPT = 1_000;
const SITES_NAMED = 8;

/** A namespace's sites. They never change, deletion included, so a gateway may keep them for ever. */
export class Layout {
  readonly sites: readonly SiteSettings[];
  readonly #namespace: string;
  readonly #byName: Map<SiteName, SiteSettings>;
  readonly #place: (key: string) => SiteName;

  constructor({ namespace, sites }: Settings) {
    this.sites = sites;
    this.#namespace = namespace;
    this.#byName = new Map(sites.map((site) => [site.name, site]));
    this.#place = placement(sites);
  }

  site(name: string, code: ErrorCode = "not_found"): SiteSettings {
    const site = this.#byName.get(name);
    if (site) return site;
    const names = [...this.#byName.keys()];
    const some = names.slice(0, SITES_NAMED).join(", ") + (names.length > SITES_NAMED ? ", …" : "");
    throw new Refusal(code, `The namespace "${this.#namespace}" has no site ${quote(name)}; it has ${some}.`);
  }

  siteOfKey(key: string): SiteSettings {
    return this.site(this.#place(key));
  }

  /** The sites on which a key that begins with `prefix` can live. */
  sitesOfPrefix(prefix: string): readonly SiteSettings[] {
    const slash = prefix.indexOf("/");
    const named = slash > 0 ? this.#byName.get(prefix.slice(0, slash)) : undefined;
    return named ? [named] : this.sites;
  }

  /** The answers of all sites, in the order of the sites. */
  async gather<Value>(ask: (site: SiteSettings) => Promise<Value>): Promise<Value[]> {
    const answers: Value[] = [];
    await fanOut([...this.sites.entries()], async ([index, site]) => {
      answers[index] = await ask(site);
    });
    return answers;
  }
}

const layouts = new Map<string, Layout>();

export async function settingsOf(env: Env, namespace: string): Promise<Settings> {
  const registration = NAME_PATTERN.test(namespace) ? await askNamespace(env, namespace, "get", null) : null;
  if (!registration || registration.deleted) throw noSuchNamespace(namespace);
  return registration.settings;
}

export async function layoutOf(env: Env, namespace: string): Promise<Layout> {
  const known = layouts.get(namespace);
  if (known) return known;
  const layout = new Layout(await settingsOf(env, namespace));
  if (layouts.size >= LAYOUTS_KEPT) layouts.delete(layouts.keys().next().value as string);
  layouts.set(namespace, layout);
  return layout;
}
