import { createHash } from "node:crypto";
import type { Cluster } from "@unknot/cli";
import { range } from "./statistics.ts";

const KEYS_PER_PART = 10_000;

const padded = (number: number): string => String(number).padStart(12, "0");

export const accountKey = (site: string, index: number): string => `${site}/accounts/${padded(index)}`;

export const accountValue = (index: number): object => ({ owner: `customer ${index}`, balance: index });

/** Writes a site's first dump straight into the bucket, in the format of docs/recovery.md. */
export async function seedDump(
  cluster: Cluster,
  namespace: string,
  site: string,
  keys: number,
): Promise<void> {
  const bucket = await cluster.miniflare.getR2Bucket("ARCHIVE");
  const write = async (format: string, name: string, value: object): Promise<object> => {
    const body = JSON.stringify(value);
    const sha256 = createHash("sha256").update(body).digest("hex");
    const header = JSON.stringify({ format, version: 1, name, sha256 });
    const stored = await bucket.put(`${namespace}/${name}`, `${header}\n${body}`);
    return { sha256, bytes: stored?.size, etag: stored?.etag };
  };
  const parts: object[] = [];
  for (let first = 0; first < keys; first += KEYS_PER_PART) {
    const entries = range(Math.min(KEYS_PER_PART, keys - first)).map((offset) => [
      accountKey(site, first + offset),
      JSON.stringify(accountValue(first + offset)),
    ]);
    const name = `parts/${site}/${padded(1)}/${padded(parts.length)}`;
    parts.push({ keys: entries.length, ...(await write("unknot-dump-part", name, { entries })) });
  }
  await write("unknot-dump", `dumps/${site}/${padded(1)}`, { at: Date.now(), parts });
}
