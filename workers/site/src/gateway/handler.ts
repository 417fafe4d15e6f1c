import type { RouteInput, RouteName } from "@unknot/protocol/schemas";
import type { Env } from "../env.ts";
import type { Access } from "./auth.ts";

/** A request whose caller has the route's right, and whose body and query have passed their schemas. */
export interface Input<Name extends RouteName = RouteName> {
  readonly env: Env;
  readonly request: Request;
  readonly access: Access;
  /** The path's parameters. Each is there only if the route's path names it. */
  readonly path: Readonly<Record<"ns" | "id" | "site" | "handle", string>>;
  readonly body: RouteInput<Name, "body">;
  readonly query: RouteInput<Name, "query">;
}

export type Handlers = { readonly [Name in RouteName]: (input: Input<Name>) => Promise<Response> };
