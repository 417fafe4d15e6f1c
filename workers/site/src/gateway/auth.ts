import { BEARER_PROTOCOL_PREFIX } from "@unknot/protocol";
import { Refusal } from "@unknot/protocol/schemas";
import type { MiddlewareHandler } from "hono";
import type { Env } from "../env.ts";
import { fromBase64Url, offeredProtocols } from "./request.ts";

/** With `UNKNOT_TOKEN` set, lets through only its bearers. */
export const requireToken: MiddlewareHandler<{ Bindings: Env }> = async (context, next) => {
  const expected = context.env.UNKNOT_TOKEN;
  if (expected) {
    const given = bearerOf(context.req.raw);
    if (given === undefined) {
      throw new Refusal("unauthorized", "This cluster needs a token; send Authorization: Bearer <token>.");
    }
    if (!isSame(given, expected)) throw new Refusal("unauthorized", "The token is not this cluster's.");
  }
  await next();
};

function bearerOf(request: Request): string | undefined {
  const inHeader = /^Bearer +(.+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
  if (inHeader) return inHeader;
  const protocol = offeredProtocols(request).find((name) => name.startsWith(BEARER_PROTOCOL_PREFIX));
  return protocol && fromBase64Url(protocol.slice(BEARER_PROTOCOL_PREFIX.length));
}

/** In a time that depends on the guess alone: a guess of the wrong length is compared with itself. */
function isSame(given: string, expected: string): boolean {
  const guess = new TextEncoder().encode(given);
  const secret = new TextEncoder().encode(expected);
  const sameLength = guess.length === secret.length;
  return crypto.subtle.timingSafeEqual(guess, sameLength ? secret : guess) && sameLength;
}
