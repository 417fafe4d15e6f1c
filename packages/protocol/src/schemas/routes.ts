import * as z from "zod";
import { WIRE_LIMITS } from "../limits.ts";
import { acquireFields, beginFields, cancelFields, holdFields, key, keyPrefix, name } from "./fields.ts";
import { settingsChange } from "./settings.ts";

export interface Route {
  readonly method: "GET" | "PUT" | "POST" | "DELETE";
  /** With `{parameters}`, as OpenAPI writes them. */
  readonly path: string;
  readonly summary: string;
  /** A route without one takes no fields. */
  readonly body?: z.ZodType;
  /** A route without one takes no parameters. */
  readonly query?: z.ZodType;
}

export const NO_FIELDS = z.strictObject({});

export const namespaceName = name;

const locksQuery = z
  .strictObject({
    key: key.describe("Exactly this key.").optional(),
    prefix: keyPrefix.optional(),
    cursor: z.string().describe("From the previous page.").optional(),
    limit: z
      .string()
      .regex(/^\d+$/, "must be a whole number")
      .transform(Number)
      .pipe(z.int().min(1).max(WIRE_LIMITS.locksPerPage))
      .optional(),
    contended: z.enum(["true", "false"]).describe("Only keys that someone waits for.").optional(),
  })
  .refine(
    (query) => query.key === undefined || Object.keys(query).length === 1,
    "has key and other parameters; key names one lock, so give it alone",
  );

const NAMESPACE = "/v1/{ns}";
const TRANSACTION = `${NAMESPACE}/transactions/{id}`;
const HANDLE = `${NAMESPACE}/handles/{handle}`;

/** Every route under `/v1`. The gateway mounts and validates from this table alone. */
export const ROUTES = {
  listNamespaces: { method: "GET", path: "/v1", summary: "List the namespaces" },
  putSettings: {
    method: "PUT",
    path: NAMESPACE,
    summary: "Create a namespace, or change its detector",
    body: settingsChange,
  },
  getSettings: { method: "GET", path: NAMESPACE, summary: "Read a namespace's settings" },
  begin: {
    method: "POST",
    path: `${NAMESPACE}/transactions`,
    summary: "Begin a transaction",
    body: z.strictObject({
      ...beginFields,
      home: name.describe("Best the site of its first key. Default: any.").optional(),
      id: z.string().describe("Drawn by the client, which makes the call safe to repeat.").optional(),
    }),
  },
  acquire: {
    method: "POST",
    path: `${TRANSACTION}/acquire`,
    summary: "Take a lock, or go on waiting for it",
    body: z.strictObject(acquireFields),
  },
  release: {
    method: "POST",
    path: `${TRANSACTION}/release`,
    summary: "Free a lock",
    body: z.strictObject(holdFields),
  },
  downgrade: {
    method: "POST",
    path: `${TRANSACTION}/downgrade`,
    summary: "Turn an exclusive lock into a shared one",
    body: z.strictObject(holdFields),
  },
  cancel: {
    method: "POST",
    path: `${TRANSACTION}/cancel`,
    summary: "Withdraw a request",
    body: z.strictObject(cancelFields),
  },
  renew: { method: "POST", path: `${TRANSACTION}/renew`, summary: "Renew the lease" },
  end: { method: "DELETE", path: TRANSACTION, summary: "End a transaction and free its locks" },
  socket: {
    method: "GET",
    path: `${NAMESPACE}/sites/{site}/socket`,
    summary: "Open a WebSocket for the transactions whose home is this site",
  },
  listLocks: { method: "GET", path: `${NAMESPACE}/locks`, summary: "List locks", query: locksQuery },
  listDeadlocks: { method: "GET", path: `${NAMESPACE}/deadlocks`, summary: "List recent deadlocks" },
  getStats: { method: "GET", path: `${NAMESPACE}/stats`, summary: "Read the counters" },
  getTrace: { method: "GET", path: `${NAMESPACE}/trace`, summary: "Read the latest steps of detection" },
  getTransaction: { method: "GET", path: HANDLE, summary: "Look at a transaction by its handle" },
  kill: { method: "DELETE", path: HANDLE, summary: "End a transaction by its handle" },
} as const satisfies Record<string, Route>;

export type RouteName = keyof typeof ROUTES;

/** A route's `body` or `query`, once it is valid. */
export type RouteInput<Name extends RouteName, Part extends "body" | "query"> =
  (typeof ROUTES)[Name] extends Record<Part, infer Schema> ? z.output<Schema> : unknown;
