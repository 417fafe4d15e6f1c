import type { ErrorCode, WireError } from "../errors.ts";

/** A request that is turned down. The message is for the caller, and names the cause and the mend. */
export class Refusal extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }

  toJSON(): WireError {
    return { code: this.code, message: this.message };
  }
}

const QUOTED_LENGTH = 80;

/** A caller's text as it may appear in a message: short, and with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text);
}
