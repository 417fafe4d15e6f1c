// A Worker of one's own around the package's. .ci/check-package checks its types, and has wrangler bundle it.
import { connect } from "unknot";
import coordinator from "unknot/coordinator";
import site, { type Env } from "unknot/site";

export { CoordinatorObject } from "unknot/coordinator";
export { ArchiveObject, DirectoryObject, NamespaceObject, SiteObject } from "unknot/site";

coordinator satisfies ExportedHandler<{ COORDINATORS: DurableObjectNamespace }>;

export default {
  async fetch(request, env, context) {
    // @ts-expect-error: there is no such binding.
    void env.NOTHING;
    await connect(env.UNKNOT, { token: env.UNKNOT_TOKEN }).withLock("k", () => null);
    return site.fetch(request, env, context);
  },
} satisfies ExportedHandler<Env & { UNKNOT: Fetcher }>;
