import type { SiteName } from "@unknot/core";
import * as z from "zod";
import type { Operation, ServerItem } from "../frames.ts";
import { fitsUtf8, WIRE_LIMITS } from "../limits.ts";
import {
  acquireFields,
  beginFields,
  cancelFields,
  commitFields,
  deleteFields,
  getFields,
  holdFields,
  putFields,
  refuseClashingTerms,
  refuseUnclearView,
  resumeFields,
  scanFields,
  snapshotFields,
  viewFields,
} from "./fields.ts";
import { parseAnyDepth, refuseDeepNesting } from "./json.ts";
import { homeOfId } from "./owners.ts";
import { Refusal } from "./refusal.ts";
import { validate } from "./validate.ts";

const envelope = { ref: z.int(), transaction: z.string() };

const operation = z.compile(
  z.discriminatedUnion("op", [
    z.strictObject({ op: z.literal("begin"), ...envelope, ...beginFields }),
    z
      .strictObject({ op: z.literal("acquire"), ...envelope, ...acquireFields })
      .superRefine(refuseClashingTerms),
    z.strictObject({ op: z.literal("release"), ...envelope, ...holdFields }),
    z.strictObject({ op: z.literal("downgrade"), ...envelope, ...holdFields }),
    z.strictObject({ op: z.literal("cancel"), ...envelope, ...cancelFields }),
    z.strictObject({ op: z.literal("renew"), ...envelope }),
    z.strictObject({ op: z.literal("resume"), ...envelope, ...resumeFields }),
    z.strictObject({ op: z.literal("end"), ...envelope }),
    z.strictObject({ op: z.literal("get"), ...envelope, ...getFields }),
    z.strictObject({ op: z.literal("put"), ...envelope, ...putFields }),
    z.strictObject({ op: z.literal("delete"), ...envelope, ...deleteFields }),
    z.strictObject({ op: z.literal("scan"), ...envelope, ...scanFields }),
    z.strictObject({ op: z.literal("snapshot"), ...envelope, ...snapshotFields }),
    z.strictObject({ op: z.literal("view"), ...envelope, ...viewFields }).superRefine(refuseUnclearView),
    z.strictObject({ op: z.literal("commit"), ...envelope, ...commitFields }),
  ]),
);

export interface ParsedFrame {
  readonly operations: Operation[];
  /** The answers to what was refused. One bad item does not stop the others. */
  readonly refused: ServerItem[];
}

/** Reads a frame that arrived on the socket of `site`. */
export function parseFrame(frame: string | ArrayBuffer, namespace: string, site: SiteName): ParsedFrame {
  try {
    const parsed: ParsedFrame = { operations: [], refused: [] };
    for (const item of itemsOf(frame)) {
      try {
        parsed.operations.push(operationOf(item, namespace, site));
      } catch (error) {
        parsed.refused.push(refusalOf(item, error));
      }
    }
    // No valid operation is deep, so only a faulty frame pays for the scan.
    if (parsed.refused.length > 0) refuseDeepNesting(frame as string, "The frame");
    return parsed;
  } catch (error) {
    return { operations: [], refused: [refusalOf(null, error)] };
  }
}

function refusalOf(item: unknown, error: unknown): ServerItem {
  if (!(error instanceof Refusal)) throw error;
  const ref = (item as { ref?: unknown } | null)?.ref;
  return { ref: Number.isFinite(ref) ? (ref as number) : null, error: error.toJSON() };
}

function itemsOf(frame: string | ArrayBuffer): unknown[] {
  const { frameBytes, operationsPerFrame } = WIRE_LIMITS;
  if (typeof frame !== "string") throw new Refusal("invalid_request", "The frame is binary; send JSON text.");
  if (!fitsUtf8(frame, frameBytes)) {
    throw new Refusal("too_large", `The frame is over ${frameBytes} bytes; split it.`);
  }
  const items = parseAnyDepth(frame, "The frame");
  if (!Array.isArray(items))
    throw new Refusal("invalid_request", "The frame must be an array of operations.");
  if (items.length > operationsPerFrame) {
    throw new Refusal("too_large", `The frame has over ${operationsPerFrame} operations; split it.`);
  }
  return items;
}

function operationOf(item: unknown, namespace: string, site: SiteName): Operation {
  const valid = validate(operation, item, "The operation");
  const home = homeOfId(valid.transaction, namespace);
  if (home === site) return valid;
  throw new Refusal(
    "not_found",
    `The transaction's home is "${home}", but this socket serves "${site}"; use the socket of its home.`,
  );
}
