import type { Handle, SiteName } from "@unknot/core";

/** Names of namespaces and sites. They appear in paths, ids and keys, so they hold no separator. */
export const NAME_PATTERN = /^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$/;

const ID_PATTERN = /^([\w-]{1,64})\.([\w-]{1,64})\.[\w-]{22,64}$/;

/**
 * A transaction's id: `<namespace>.<home>.<secret>`. A client may draw its own, which makes `begin` safe
 * to repeat and lets it share a round trip with the first `acquire`.
 */
export function newTransactionId(
  namespace: string,
  home: SiteName,
  secret: string = crypto.randomUUID(),
): string {
  return `${namespace}.${home}.${secret}`;
}

/** A handle, with or without the last characters of its transaction's id. */
export const REFERENCE_PATTERN = /^[0-9a-z]{11}\.[\w-]{1,64}(~[\w-]{6})?$/;

/** Names a transaction as the outer one of another. Two clusters may issue one handle, but not one id. */
export function referenceTo(handle: Handle, id: string): string {
  return `${handle}~${id.slice(-6)}`;
}

export function parseTransactionId(id: string): { namespace: string; home: SiteName } | undefined {
  const [, namespace, home] = ID_PATTERN.exec(id) ?? [];
  return namespace && home ? { namespace, home } : undefined;
}
