import {
  NO_FIELDS,
  parseQuery,
  quote,
  ROUTES,
  type Route,
  type RouteName,
  validate,
} from "@unknot/protocol/schemas";
import { Hono } from "hono";
import type { Env } from "../env.ts";
import { errorResponse, failureResponse } from "./answers.ts";
import { requireToken } from "./auth.ts";
import { dashboard } from "./dashboard.ts";
import type { Handlers } from "./handler.ts";
import { inspectionHandlers } from "./inspection.ts";
import { namespaceHandlers } from "./namespaces.ts";
import { readBody } from "./request.ts";
import { transactionHandlers } from "./transactions.ts";

const handlers: Handlers = { ...namespaceHandlers, ...transactionHandlers, ...inspectionHandlers };

/** The public face of a cluster. It keeps no state but a cache of layouts. */
export const gateway = new Hono<{ Bindings: Env }>();

gateway.route("/", dashboard);
gateway.get("/healthz", (context) => context.json({ ok: true }));
gateway.use("/v1/*", requireToken);

for (const [name, route] of Object.entries(ROUTES) as [RouteName, Route][]) {
  gateway.on(route.method, route.path.replace(/\{(\w+)\}/g, ":$1"), async (context) => {
    const request = context.req.raw;
    const body = validate(route.body ?? NO_FIELDS, await readBody(request), "The body");
    const search = new URL(request.url).search.slice(1);
    const query = validate(route.query ?? NO_FIELDS, parseQuery(search), "The query");
    // The table ties each schema to its handler, which the type of this loop cannot say.
    return handlers[name]({ env: context.env, request, path: context.req.param(), body, query } as never);
  });
}

gateway.notFound(({ req }) =>
  errorResponse({ code: "not_found", message: `There is no route ${req.method} ${quote(req.path)}.` }),
);
gateway.onError(failureResponse);
