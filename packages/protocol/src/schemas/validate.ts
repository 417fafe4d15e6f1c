import type * as z from "zod";
import { quote, Refusal } from "./refusal.ts";

type Issue = z.core.$ZodIssue;

const ISSUES_SHOWN = 3;

const TYPE_NAMES: Readonly<Record<string, string>> = {
  int: "a whole number",
  array: "an array",
  object: "an object",
  boolean: "true or false",
};

/**
 * Returns `value` as the schema reads it, or throws a {@link Refusal} that names the field and the cause.
 *
 * @example
 * validate(ROUTES.acquire.body, { key: 7 }, "The body"); // throws: key must be a string, not 7.
 */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  subject: string,
): z.output<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  // Parsed again, so that only bad input pays for good messages.
  const { issues } = schema.safeParse(value, { error: cause }).error ?? parsed.error;
  const sentences = issues
    .flatMap(narrow)
    // A misspelt field explains the missing one, so it goes first.
    .toSorted((one, other) => Number(isUnknownField(other)) - Number(isUnknownField(one)))
    .slice(0, ISSUES_SHOWN)
    .map((issue) => `${fieldName(issue.path) || subject} ${issue.message}.`);
  const isTooLarge = issues.some((issue) => issue.code === "custom" && issue.params?.code === "too_large");
  throw new Refusal(isTooLarge ? "too_large" : "invalid_request", sentences.join(" "));
}

function isUnknownField(issue: Issue): boolean {
  return issue.code === "unrecognized_keys";
}

/** Of a union's branches, only the one of the value's own type has anything useful to say. */
function narrow(issue: Issue): Issue[] {
  if (issue.code !== "invalid_union") return [issue];
  const meant = issue.errors.find((branch) =>
    branch.every((inner) => inner.code !== "invalid_type" || inner.path.length > 0),
  );
  return meant?.flatMap((inner) => narrow({ ...inner, path: [...issue.path, ...inner.path] })) ?? [issue];
}

function fieldName(path: readonly PropertyKey[]): string {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`));
  return steps.join("").replace(/^\./, "");
}

function cause(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      return mustBe(TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`, issue.input);
    case "invalid_value":
      return mustBe(oneOf(issue.values), issue.input);
    case "invalid_union": {
      const { discriminator, options } = issue as { discriminator?: string; options?: unknown[] };
      if (!discriminator || !options) return undefined;
      return mustBe(oneOf(options), (issue.input as Record<string, unknown>)[discriminator]);
    }
    case "too_small":
      return mustBe(`at least ${issue.minimum}`, issue.input);
    case "too_big":
      return mustBe(`at most ${issue.maximum}`, issue.input);
    case "unrecognized_keys": {
      const known = Object.keys((issue.inst as z.ZodObject).shape);
      const unknown = issue.keys.slice(0, ISSUES_SHOWN).map(quote).join(", ");
      return `has the unknown field ${unknown}; it takes ${known.join(", ") || "no fields"}`;
    }
    default:
      return undefined;
  }
}

function oneOf(values: readonly unknown[]): string {
  return `one of ${values.map(show).join(", ")}`;
}

function mustBe(wanted: string, input: unknown): string {
  return input === undefined ? `is missing; it must be ${wanted}` : `must be ${wanted}, not ${show(input)}`;
}

function show(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (Array.isArray(value)) return "an array";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}
