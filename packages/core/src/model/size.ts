/** What any JSON value takes of the heap, at most. */
export function sizeOf(value: unknown): number {
  if (typeof value === "string") return 16 + 2 * value.length;
  if (typeof value !== "object" || value === null) return 0;
  let bytes = 24;
  if (Array.isArray(value)) for (const each of value) bytes += 12 + sizeOf(each);
  else for (const name in value) bytes += 12 + sizeOf(value[name as never]);
  return bytes;
}

const BEYOND_ASCII = /[\u0080-\uffff]/;

/** Most text need not be encoded for it. */
export function utf8Length(text: string): number {
  return BEYOND_ASCII.test(text) ? new TextEncoder().encode(text).length : text.length;
}

/** The bytes that something takes up inside a row. */
export function storedBytes(value: unknown): number {
  return utf8Length(JSON.stringify(value));
}
