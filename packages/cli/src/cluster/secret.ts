/** A secret that no client could send would lock everyone out. */
export function refuseUnsendable(secret: string): void {
  if (/^[!-~]([ -~]*[!-~])?$/.test(secret)) return;
  throw new Error("the token cannot be sent in a header; use printable ASCII, with no space at either end");
}

/** Whoever holds a token can try secrets against its signature at leisure. */
export const SAFE_SECRET_LENGTH = 32;

/** `UNKNOT_TOKEN` may hold either the secret or a token signed with it. */
export function isSignedToken(text: string): boolean {
  return /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/.test(text);
}
