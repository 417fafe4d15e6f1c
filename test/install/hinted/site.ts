import * as real from "../../../workers/site/src/index.ts";
import { spied, spiedObject } from "./spy.ts";

export * from "../../../workers/site/src/index.ts";
export const SiteObject = spiedObject(real.SiteObject, "site");
export const NamespaceObject = spiedObject(real.NamespaceObject, "namespace");

export default {
  fetch: (request, env, context) => real.default.fetch(request, spied(env, "gateway"), context),
};
