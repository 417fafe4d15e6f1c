/**
 * Every call that this Worker makes to its own objects. Paths are constants and bodies are built from
 * validated values, so nothing of a caller's request can select what an object does.
 */
import type {
  Answer,
  Call,
  DeadlockRecord,
  Handle,
  LockQuery,
  LockView,
  Settings,
  SiteSettings,
  TransactionView,
} from "@unknot/core";
import { type CallError, callObject, type ObjectAddress, stubOf } from "@unknot/platform";
import type { SiteStats, Trace, WireError } from "@unknot/protocol";
import type { SettingsChange } from "@unknot/protocol/schemas";
import type { Env } from "./env.ts";

export const DEFAULT_NAMESPACE = "default";

const TIMEOUT_MS = 10_000;
const RETRY_DELAYS_MS = [10, 100];

/** What a site can be asked, besides its peers' batches and a socket. */
export interface SiteRequests {
  call(call: Call): Answer;
  settings(settings: Settings): null;
  locks(query: LockQuery): LockView[];
  lock(key: string): LockView | null;
  transaction(handle: Handle): TransactionView | null;
  deadlocks(nothing: null): DeadlockRecord[];
  stats(nothing: null): SiteStats;
  trace(nothing: null): Trace["steps"];
}

export type PutOutcome =
  { readonly settings: Settings; readonly created: boolean } | { readonly error: WireError };

export function siteAddress(env: Env, namespace: string, site: SiteSettings): ObjectAddress {
  return { objects: env.SITES, name: `${namespace}/${site.name}`, locationHint: site.locationHint };
}

/** A site learns who it is from its first request. */
export function sitePath(request: string, namespace: string, site: SiteSettings): string {
  return `/${request}/${namespace}/${site.name}`;
}

export function askSite<Name extends keyof SiteRequests>(
  env: Env,
  namespace: string,
  site: SiteSettings,
  request: Name,
  input: Parameters<SiteRequests[Name]>[0],
): Promise<ReturnType<SiteRequests[Name]>> {
  // A call may be parked for as long as its poll, which the site times.
  const timeoutMs = request === "call" ? undefined : TIMEOUT_MS;
  return ask(siteAddress(env, namespace, site), sitePath(request, namespace, site), input, timeoutMs);
}

export async function openSocket(env: Env, namespace: string, site: SiteSettings): Promise<WebSocket> {
  const url = `http://object${sitePath("socket", namespace, site)}`;
  const response = await stubOf(siteAddress(env, namespace, site)).fetch(url, {
    headers: { upgrade: "websocket" },
  });
  if (!response.webSocket) throw new Error(await response.text());
  return response.webSocket;
}

export function getSettings(env: Env, namespace: string): Promise<Settings | null> {
  return ask({ objects: env.NAMESPACES, name: namespace }, "/get", { namespace }, TIMEOUT_MS);
}

export function putSettings(env: Env, namespace: string, change: SettingsChange): Promise<PutOutcome> {
  return ask({ objects: env.NAMESPACES, name: namespace }, "/put", { namespace, change }, TIMEOUT_MS);
}

/** Lists the namespaces, or with a name, adds one. */
export function askDirectory(env: Env, add: string | null): Promise<string[]> {
  return ask({ objects: env.DIRECTORY, name: "directory" }, "/", add, TIMEOUT_MS);
}

/** Every request is safe to repeat, so a restart behind it need not reach the caller. */
async function ask<Value>(
  address: ObjectAddress,
  path: string,
  input: unknown,
  timeoutMs?: number,
): Promise<Value> {
  const body = JSON.stringify(input);
  for (let attempt = 0; ; attempt++) {
    try {
      return await callObject(address, path, body, timeoutMs);
    } catch (error) {
      const { retryable, overloaded } = error as CallError;
      const delayMs = RETRY_DELAYS_MS[attempt];
      if (!retryable || overloaded || delayMs === undefined) throw error;
      await scheduler.wait(delayMs);
    }
  }
}
