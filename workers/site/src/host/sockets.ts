import { parseFrame, Refusal } from "@unknot/protocol/schemas";
import { expiredToken } from "@unknot/protocol/tokens";
import { type Env, fingerprintOfSecret } from "../env.ts";
import { EXPIRY_PARAMETER, noSuchNamespace, SECRET_PARAMETER } from "../objects.ts";
import { sendFrame } from "./callers.ts";
import type { SiteHost } from "./site-host.ts";

const CLOSE_CODES = { normal: 1000, broken: 1002, dismissed: 1008 } as const;

/** What let a socket in. One from the release 0.1.0 has no `secret`, or no attachment at all. */
interface Admission {
  readonly expiresAt?: number;
  readonly secret?: string;
}

/** A site's WebSockets. They outlive the object's memory and its secret, so each carries its admission. */
export class Sockets {
  readonly #state: DurableObjectState;
  /** An attachment is dear to read. */
  readonly #admissions = new WeakMap<WebSocket, Required<Admission>>();
  #secret = "";

  constructor(state: DurableObjectState, env: Env) {
    this.#state = state;
    void state.blockConcurrencyWhile(async () => {
      this.#secret = await fingerprintOfSecret(env);
    });
  }

  accept(query: URLSearchParams): Response {
    const secret = query.get(SECRET_PARAMETER) ?? this.#secret;
    // Either may be the one that is behind, so this is no verdict on the token.
    if (secret !== this.#secret) {
      throw new Refusal("unavailable", "The cluster's secret is being changed; connect again, or use HTTP.");
    }
    const expiresAt = Number(query.get(EXPIRY_PARAMETER) ?? Infinity);
    const { 0: client, 1: server } = new WebSocketPair();
    this.#state.acceptWebSocket(server);
    server.serializeAttachment({ expiresAt, secret } satisfies Admission);
    return new Response(null, { status: 101, webSocket: client });
  }

  announceRestart(): void {
    for (const socket of this.#state.getWebSockets()) sendFrame(socket, [{ resend: true }]);
  }

  /** The whole frame goes into one step, and so one commit. */
  receive(host: SiteHost, socket: WebSocket, frame: string | ArrayBuffer): void {
    host.counters.add("usage", "frames");
    const { operations, refused } = parseFrame(frame, host.namespace, host.name);
    if (refused.length > 0) sendFrame(socket, refused);

    const dismissal = this.#dismissalOf(host, socket);
    if (!dismissal) {
      host.call(
        operations.map((call) => ({ call, caller: { socket, ref: call.ref } })),
        socket,
      );
      return;
    }
    const error = dismissal.toJSON();
    if (operations.length > 0)
      sendFrame(
        socket,
        operations.map(({ ref }) => ({ ref, error })),
      );
    closeSocket(socket, "dismissed", error.code);
  }

  /** Why the socket would not be let in now, if it would not. */
  #dismissalOf(host: SiteHost, socket: WebSocket): Refusal | undefined {
    if (host.isDeleted) return noSuchNamespace(host.namespace);
    const { expiresAt, secret } = this.#admissions.get(socket) ?? this.#readAdmission(socket);
    if (secret !== this.#secret)
      return new Refusal("unauthorized", "The cluster's secret has changed; connect again with a new token.");
    return expiresAt <= Date.now() ? expiredToken() : undefined;
  }

  #readAdmission(socket: WebSocket): Required<Admission> {
    const { expiresAt = Infinity, secret }: Admission = socket.deserializeAttachment() ?? {};
    const admission = { expiresAt, secret: secret ?? this.#secret };
    if (secret === undefined) socket.serializeAttachment(admission);
    this.#admissions.set(socket, admission);
    return admission;
  }
}

export function closeSocket(socket: WebSocket, how: keyof typeof CLOSE_CODES, reason?: string): void {
  try {
    socket.close(CLOSE_CODES[how], reason);
  } catch {
    // It has closed already.
  }
}
