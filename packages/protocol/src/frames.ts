/**
 * The WebSocket at `GET /v1/{ns}/sites/{site}/socket` serves the transactions whose home is that site.
 * Every frame is text: a JSON array. Operations of a frame are applied in order, and each is answered
 * when it is ready, so a waiting `acquire` holds up nothing behind it.
 */
import type { ClientCall, Result } from "@unknot/core";
import type { WireError } from "./errors.ts";

export const SOCKET_PROTOCOL = "unknot.v1";

/** Browsers cannot set a header on a WebSocket, so a token may ride as a subprotocol, in base64url. */
export const BEARER_PROTOCOL_PREFIX = "unknot.bearer.";

/** The body of the matching HTTP route, with `op`, `transaction` and a `ref` that the answer repeats. */
export type Operation = ClientCall & { readonly ref: number };

export type ServerItem =
  | { readonly ref: number; readonly result: Result }
  /** A null `ref`: the frame, or an item of it, was too malformed to carry one. */
  | { readonly ref: number | null; readonly error: WireError }
  /** The site has restarted behind the open socket: send again whatever is unanswered. */
  | { readonly resend: true };

export type ServerFrame = readonly ServerItem[];
