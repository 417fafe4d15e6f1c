import { Admin, UnknotError } from "@unknot/client/admin";
import { createContext } from "preact";

/** The gateway that served the page. */
export const GATEWAY = new URL(".", location.href);

const TIMEOUT_MS = 15_000;

export interface Session {
  readonly namespace: string;
  /** Empty until the gateway has asked for one. */
  readonly token: string;
  readonly paused: boolean;
  /** Called with the gateway's reason when it wants a token, or another one. */
  readonly askForToken: (reason: string) => void;
}

export const SessionContext = createContext<Session>(undefined as never);

export function adminOf(namespace: string, token: string): Admin {
  return new Admin(GATEWAY, { namespace, token, timeoutMs: TIMEOUT_MS });
}

export function wantsToken(error: unknown): error is UnknotError {
  return error instanceof UnknotError && error.code === "unauthorized";
}
