import { fitsUtf8, WIRE_LIMITS } from "./limits.ts";

export interface ValueProblem {
  readonly code: "invalid_request" | "too_large";
  /** Goes on from the word "value". */
  readonly message: string;
}

/** Says why `value` cannot be stored, if JSON would not bring it back as it is, or it is past a limit. */
export function valueProblem(value: unknown): ValueProblem | undefined {
  const message = value === undefined ? "is missing; use delete to remove a value" : misfit(value, 0);
  if (message) return { code: "invalid_request", message };
  const { valueBytes } = WIRE_LIMITS;
  if (fitsUtf8(JSON.stringify(value), valueBytes)) return undefined;
  return { code: "too_large", message: `is over ${valueBytes} bytes of JSON; split it over several keys` };
}

function misfit(value: unknown, depth: number): string | undefined {
  if (value === null || typeof value === "string" || typeof value === "boolean") return undefined;
  if (typeof value === "number")
    return Number.isFinite(value) ? undefined : "holds a number that is not finite";
  const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (kind !== "Array" && kind !== "Object")
    return `holds something of type ${kind}, which JSON cannot express`;
  if (depth === WIRE_LIMITS.valueDepth) return `nests deeper than ${depth} levels; flatten it`;
  // JSON leaves an undefined field out, which reads back the same. In an array, it would become null.
  const inner = Array.isArray(value)
    ? value
    : Object.values(value as object).filter((field) => field !== undefined);
  for (const item of inner) {
    const problem = misfit(item, depth + 1);
    if (problem) return problem;
  }
  return undefined;
}
