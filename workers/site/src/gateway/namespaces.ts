import type { NamespaceList } from "@unknot/protocol";
import { namespaceName, validate } from "@unknot/protocol/schemas";
import { askDirectory, putSettings } from "../objects.ts";
import { errorResponse } from "./answers.ts";
import type { Handlers } from "./handler.ts";
import { settingsOf } from "./layout.ts";

export const namespaceHandlers = {
  listNamespaces: async ({ env }) =>
    Response.json({ namespaces: await askDirectory(env, null) } satisfies NamespaceList),

  getSettings: async ({ env, path }) => Response.json(await settingsOf(env, path.ns)),

  async putSettings({ env, path, body }) {
    const outcome = await putSettings(env, validate(namespaceName, path.ns, "A namespace's name"), body);
    if ("error" in outcome) return errorResponse(outcome.error);
    return Response.json(outcome.settings, { status: outcome.created ? 201 : 200 });
  },
} satisfies Partial<Handlers>;
