import { WIRE_LIMITS } from "@unknot/protocol";
import { isText } from "./options.ts";

/** Begins the key of a long name. No name's own escaped form can begin with it. */
const DIGEST_MARK = "\\#";
const DIGEST_LENGTH = 64;
/** Of a long name, this many code units stay readable. Escaped, each takes at most six bytes. */
const HEAD_LENGTH = 100;

export const MAX_PREFIX_BYTES = 256;

/** JSON's escapes make any string well-formed, lone surrogates included, and keep two strings apart. */
function escaped(name: string): string {
  return JSON.stringify(name).slice(1, -1);
}

/** The key that stands for a Web Locks name, which may be any string of any length. */
export async function keyOfName(prefix: string, name: string): Promise<string> {
  const text = escaped(name);
  if (isText(prefix + text, WIRE_LIMITS.keyBytes)) return prefix + text;
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
  const hex = Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return prefix + DIGEST_MARK + hex + escaped(name.slice(0, HEAD_LENGTH));
}

/** Only the head of a long name can be had back. Undefined for a key that no name stands behind. */
export function nameOfKey(prefix: string, key: string): string | undefined {
  const text = key.slice(prefix.length);
  const isLong = text.startsWith(DIGEST_MARK);
  try {
    return JSON.parse(`"${isLong ? `${text.slice(DIGEST_MARK.length + DIGEST_LENGTH)}…` : text}"`);
  } catch {
    return undefined;
  }
}
