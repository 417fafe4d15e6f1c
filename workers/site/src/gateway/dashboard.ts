import { assets } from "@unknot/dashboard/assets";
import { Hono } from "hono";
import { etag } from "hono/etag";

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  // A form that the script failed to catch must not put the token in a URL.
  "form-action 'none'",
  "frame-ancestors 'none'",
  // With no policy to make them, no string can become markup or script.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join("; ");

/** The page and its files. They hold no data, so they need no token: the page asks for one. */
export const dashboard = new Hono();

for (const asset of assets) {
  dashboard.get(asset.path, etag(), (context) =>
    context.body(asset.body, 200, {
      "content-type": asset.type,
      etag: asset.etag,
      "cache-control": "no-cache",
      "content-security-policy": POLICY,
      "x-content-type-options": "nosniff",
      "referrer-policy": "same-origin",
    }),
  );
}
