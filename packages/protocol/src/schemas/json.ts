import { WIRE_LIMITS } from "../limits.ts";
import { quote, Refusal } from "./refusal.ts";

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: false });

/** Reads a request's body. An empty one is `{}`. */
export function decodeJson(bytes: Uint8Array): unknown {
  let text: string;
  try {
    text = decoder.decode(bytes);
  } catch {
    throw new Refusal("invalid_request", "The body is not valid UTF-8; encode it as UTF-8.");
  }
  return text.trim() === "" ? {} : parseJson(text, "The body");
}

export function parseJson(text: string, subject: string): unknown {
  refuseDeepNesting(text, subject);
  return parseAnyDepth(text, subject);
}

export function refuseDeepNesting(text: string, subject: string): void {
  if (!nestsDeeperThan(text, WIRE_LIMITS.jsonDepth)) return;
  throw new Refusal(
    "invalid_request",
    `${subject} exceeds the JSON depth limit of ${WIRE_LIMITS.jsonDepth}; nest it less deeply.`,
  );
}

/** Only for text whose schema has no unbounded recursion. The parser itself has none. */
export function parseAnyDepth(text: string, subject: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Refusal("invalid_request", `${subject} is not valid JSON: ${(error as Error).message}.`);
  }
}

/** Checked on the text, so that nothing recursive ever meets a deep value. */
function nestsDeeperThan(text: string, limit: number): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (inString) {
      if (character === "\\") index++;
      else if (character === '"') inString = false;
    } else if (character === '"') inString = true;
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > limit) return true;
  }
  return false;
}

export function countValues(json: unknown): number {
  if (typeof json !== "object" || json === null) return 1;
  return Object.values(json).reduce((count: number, value) => count + countValues(value), 1);
}

/** Stricter than `URLSearchParams`, which would turn a badly encoded key into another key. */
export function parseQuery(url: string): Record<string, string> {
  const start = url.indexOf("?");
  if (start < 0) return {};
  const parameters = new Map<string, string>();
  for (const pair of url
    .slice(start + 1)
    .split("&")
    .filter(Boolean)) {
    const [name = "", ...rest] = pair.split("=").map(decodeComponent);
    if (parameters.has(name)) {
      throw new Refusal("invalid_request", `The query repeats ${quote(name)}; give it once.`);
    }
    parameters.set(name, rest.join("="));
  }
  return Object.fromEntries(parameters);
}

function decodeComponent(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll("+", " "));
  } catch {
    throw new Refusal(
      "invalid_request",
      `The query holds ${quote(text)}, which is not percent-encoded UTF-8.`,
    );
  }
}
