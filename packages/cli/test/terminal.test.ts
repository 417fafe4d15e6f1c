import { expect, test, vi } from "vitest";
import { printable, printJson, quoted, table } from "../src/terminal.ts";

const HOSTILE = "\x1b[2J\x9b1m\r\n\x7f\u202e\u2066\u200b\u2028\ud800\u{e0041}";

test("what a terminal would obey or hide is escaped, and the rest is left", () => {
  expect(printable(HOSTILE)).toMatch(/^[ -~]+$/);
  expect(printable("é 鍵 🔒")).toBe("é 鍵 🔒");
});

test.each([HOSTILE, "", "two words", '"', "\\u001b"])("quoted text reads back exactly (%#)", (text) => {
  expect(JSON.parse(quoted(text))).toBe(text);
});

test("printed JSON is safe and still the same value", () => {
  using log = vi.spyOn(console, "log").mockImplementation(() => {});
  printJson({ [HOSTILE]: HOSTILE });
  expect(log.mock.lastCall[0]).toMatch(/^[ -~\n]+$/);
  expect(JSON.parse(log.mock.lastCall[0])).toEqual({ [HOSTILE]: HOSTILE });
});

test("a table aligns wide characters, and lets a very long cell overflow", () => {
  expect(
    table([
      ["鍵", "1"],
      ["key", "2"],
    ]),
  ).toEqual(["鍵   1", "key  2"]);
  expect(
    table([
      ["x".repeat(1_000), "1"],
      ["key", "2"],
    ])[1],
  ).toHaveLength(51);
});
