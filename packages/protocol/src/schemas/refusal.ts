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

export { quote } from "@unknot/core";
