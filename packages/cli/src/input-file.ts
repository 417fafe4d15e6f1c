import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";
import { WIRE_LIMITS } from "@unknot/protocol";
import { quote, validate } from "@unknot/protocol/schemas";
import { printParseErrorCode, visit } from "jsonc-parser";
import type * as z from "zod";

const MAX_MIB = 32;
const MAX_BYTES = MAX_MIB * 2 ** 20;

const READ_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder, not a file",
  EACCES: "you may not read it",
};

const SYNTAX_FAULTS: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  PropertyNameExpected: "expected a name in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: "expected the end of the file",
  InvalidCommentToken: "JSON has no comments",
  UnexpectedEndOfString: "a string is not closed",
};

/**
 * Reads a JSON file that a person wrote: UTF-8, or UTF-16 with a byte-order mark, with any line ends.
 * An error begins with the path, and names the line and column or the field.
 *
 * @example
 * const limits = await readJsonFile("limits.json", z.strictObject({ most: z.int() }));
 */
export async function readJsonFile<Schema extends z.ZodType>(
  path: string,
  schema: Schema,
): Promise<z.output<Schema>> {
  try {
    const text = decode(await buffer(createReadStream(path, { end: MAX_BYTES })));
    checkSyntax(text);
    return validate(schema, JSON.parse(text), "the file");
  } catch (cause) {
    const { code = "", message } = cause as NodeJS.ErrnoException;
    throw new Error(`${path}: ${READ_FAULTS[code] ?? message}`, { cause });
  }
}

function decode(bytes: Buffer): string {
  if (bytes.length > MAX_BYTES) throw new Error(`the file is over ${MAX_MIB} MiB, which is the limit`);
  const mark = bytes.toString("hex", 0, 2);
  const encoding = mark === "fffe" ? "UTF-16LE" : mark === "feff" ? "UTF-16BE" : "UTF-8";
  const text = new TextDecoder(encoding).decode(bytes);
  // Zero bytes are valid UTF-8, but in a JSON file they mean UTF-32, or UTF-16 without its mark.
  if (text.includes("\0"))
    throw new Error("the file has zero bytes, so it is not UTF-8 text; save it as UTF-8");
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw faultAt(text, text.indexOf("\uFFFD"), `this is not ${encoding}; save the file as UTF-8`);
  }
}

/** `JSON.parse` does not always say where a fault is, and lets a repeated name hide the first. */
function checkSyntax(text: string): void {
  if (text.trim() === "") throw new Error("the file is empty");
  const open: Set<string>[] = [];
  const enter = (offset: number): void => {
    if (open.push(new Set()) <= WIRE_LIMITS.jsonDepth) return;
    throw faultAt(text, offset, `this is nested more than ${WIRE_LIMITS.jsonDepth} deep`);
  };
  const leave = (): void => void open.pop();
  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: leave,
      onArrayEnd: leave,
      onObjectProperty(name, offset) {
        // Schemas skip this one name, so what it holds would be lost without a word.
        if (name === "__proto__") throw faultAt(text, offset, `${quote(name)} cannot be a name`);
        if (open.at(-1)?.has(name)) throw faultAt(text, offset, `${quote(name)} is given twice; keep one`);
        open.at(-1)?.add(name);
      },
      onError(code, offset, length) {
        const fault = SYNTAX_FAULTS[printParseErrorCode(code)] ?? "this is not JSON";
        const found = length === 0 ? "the end of the file" : quote(text.slice(offset, offset + length));
        const afterComma = /^[\]}]/.test(text.slice(offset)) && text.slice(0, offset).trimEnd().endsWith(",");
        throw faultAt(
          text,
          offset,
          afterComma ? `remove the comma before ${found}` : `${fault}, at ${found}`,
        );
      },
    },
    { disallowComments: true },
  );
}

function faultAt(text: string, offset: number, fault: string): Error {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return new Error(`line ${lines.length}, column ${(lines.at(-1) as string).length + 1}: ${fault}`);
}
