/** From least to most. Each includes those before it. */
export const RIGHTS = ["read", "lock", "admin"] as const;

export type Right = (typeof RIGHTS)[number];

export function includesRight(held: Right, needed: Right): boolean {
  return RIGHTS.indexOf(held) >= RIGHTS.indexOf(needed);
}
