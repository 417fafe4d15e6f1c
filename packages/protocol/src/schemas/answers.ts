/** The shapes of answers, for the OpenAPI document. `satisfies` holds each to the type that is sent. */
import type { Results, Settings, TransactionView } from "@unknot/core";
import * as z from "zod";
import type { DeadlockList, LocksPage, NamespaceList, Stats } from "../answers.ts";
import { ERROR_STATUS, type ErrorCode, type WireError } from "../errors.ts";
import { type Readiness, SITE_STATES } from "../recovery.ts";
import { mode } from "./fields.ts";
import { lookAhead, reporting, tree, victimPolicy } from "./settings.ts";

const handle = z.string().describe("A transaction's public name. It grants no rights.");
const who = { transaction: handle, name: z.string().nullable() };
const lockable = {
  key: z.string(),
  isPrefix: z.literal(true).describe("The lock is a scan's, on all keys that begin with `key`.").optional(),
};
const via = z.object(lockable).describe("The lock that is in the way, where that only overlaps this one.");
const permits = z.int().describe("If more than one may hold it.").optional();
const wait = { ...lockable, site: z.string(), mode };
const outer = z.object(who).describe("Awaits this nested call, and holds the key of the member before.");
const cycle = z
  .array(z.object({ ...who, ...wait, via: via.optional(), permits, outer: outer.optional() }))
  .describe("Who waits for what, victim first.");
const heldBy = {
  ...who,
  heldMs: z.number().describe("Since its grant."),
  via: via.optional(),
  keptForMs: z.number().describe("It has freed the key, and this is left of its `minHoldMs`.").optional(),
};
const endsInMs = z.number().describe("When a `maxHoldMs` will end the transaction.").optional();
const echoed = z.string().describe("The call's `echo`, if this is the home's own answer.").optional();
const counts = z.record(z.string(), z.number());

export const error = z.object({
  error: z.object({
    code: z.enum(Object.keys(ERROR_STATUS) as ErrorCode[]),
    message: z.string().describe("Names the cause and the mend."),
    cycle: cycle.optional(),
    startedAt: z.number().describe("With `deadlock`: to pass to the retry.").optional(),
    holders: z.array(z.object(heldBy)).describe("With `lock_timeout`: the first few.").optional(),
    reason: z
      .enum(["ended", "committed", "lease_expired", "killed", "stolen", "restored", "unknown"])
      .optional(),
  }),
  echoed,
}) satisfies z.ZodType<{ error: WireError }>;

export const namespaces = z.object({ namespaces: z.array(z.string()) }) satisfies z.ZodType<NamespaceList>;

export const settings = z.object({
  namespace: z.string(),
  version: z.int(),
  sites: z.array(z.object({ name: z.string(), locationHint: z.string().optional() })),
  detector: z.discriminatedUnion("kind", [
    z.object({ kind: z.enum(["wait-die", "none"]) }),
    z.object({ kind: z.literal("priority-labels"), lookAhead }),
    z.object({ kind: z.literal("labels"), victim: victimPolicy, lookAhead }),
    z.object({ kind: z.literal("blocking-pairs"), victim: victimPolicy }),
    z.object({ kind: z.literal("hierarchical"), victim: victimPolicy, tree, reporting }),
  ]),
}) satisfies z.ZodType<Settings>;

export const deleted = z.object({ deleted: z.literal(true) });

const info = z.object({
  id: z.string().describe("Lets its bearer act on the transaction; keep it secret."),
  handle,
  home: z.string(),
  name: z.string().nullable(),
  priority: z.number(),
  leaseMs: z.number(),
  startedAt: z.number(),
});

export const begun = info.extend({ echoed }) satisfies z.ZodType<Results["begin"]>;

const moreGrant = z.object({ key: z.string(), token: z.int() });

export const granted = z.object({
  status: z.literal("granted"),
  token: z.int().describe("The fencing token. A key's tokens only rise."),
  mode,
  endsInMs,
  more: z.array(moreGrant).optional(),
  begun: info.optional(),
  echoed,
}) satisfies z.ZodType<Results["acquire"]>;

export const waiting = z.object({
  status: z.literal("waiting"),
  begun: info.optional(),
  echoed,
}) satisfies z.ZodType<Results["acquire"]>;

const value = z.unknown().describe("Left out if the key has none.").optional();

export const read = granted.extend({
  value,
  more: z
    .array(
      moreGrant.extend({
        value,
        isUnread: z.literal(true).describe("There was no room for its value.").optional(),
      }),
    )
    .optional(),
  mayWrite: z.literal(true).describe("Small writes to these keys would be taken now.").optional(),
}) satisfies z.ZodType<Results["get"]>;

const pageFields = {
  entries: z
    .array(z.tuple([z.string(), z.unknown()]))
    .describe("Keys and their values, in the order of the keys' UTF-8 bytes."),
  next: z.string().describe("There may be more, even if this page is empty: pass it as `cursor`.").optional(),
};

export const scanned = granted.omit({ more: true }).extend(pageFields) satisfies z.ZodType<Results["scan"]>;

export const snapshotOpen = waiting.extend({ status: z.literal("open") }) satisfies z.ZodType<
  Results["snapshot"]
>;

export const page = z.object({ ...pageFields, echoed }) satisfies z.ZodType<Results["view"]>;

export const committed = z.object({ committed: z.literal(true), echoed }) satisfies z.ZodType<
  Results["commit"]
>;
export const released = z.object({ released: z.boolean(), echoed }) satisfies z.ZodType<Results["release"]>;
export const downgraded = z.object({ downgraded: z.boolean(), echoed }) satisfies z.ZodType<
  Results["downgrade"]
>;
export const cancelled = z.object({ cancelled: z.boolean(), echoed }) satisfies z.ZodType<Results["cancel"]>;
export const renewed = z.object({ leaseMs: z.number(), endsInMs, echoed }) satisfies z.ZodType<
  Results["renew"]
>;
export const ended = z.object({ ended: z.literal(true) }) satisfies z.ZodType<Results["end"]>;

const label = z.object({ counter: z.number(), transaction: handle });

export const locks = z.object({
  locks: z.array(
    z.object({
      ...lockable,
      site: z.string(),
      permits,
      holders: z.array(
        z.object({
          ...z.object(heldBy).omit({ heldMs: true }).shape,
          since: z.number().describe("When it was granted.").optional(),
          mode,
          token: z.int(),
          awaits: z.array(handle).describe("Its nested calls that wait for a lock.").optional(),
        }),
      ),
      waiters: z.array(z.object({ ...who, mode, since: z.number(), label: label.optional() })),
      behind: z
        .array(z.object({ ...who, via }))
        .describe("Who asked earlier for a lock that overlaps, and goes first.")
        .optional(),
      holderCount: z.int().describe("With `key` and `limit`.").optional(),
      waiterCount: z.int().describe("With `key` and `limit`.").optional(),
    }),
  ),
  cursor: z.string().describe("There if another page follows.").optional(),
}) satisfies z.ZodType<LocksPage>;

export const deadlocks = z.object({
  deadlocks: z.array(
    z.object({
      cycle,
      length: z.int(),
      victim: handle,
      detector: z.string(),
      foundAt: z.string().describe("The site or coordinator that raised the suspicion."),
      at: z.number(),
      waitedMs: z.number(),
    }),
  ),
}) satisfies z.ZodType<DeadlockList>;

export const transaction = z.object({
  ...who,
  priority: z.number(),
  startedAt: z.number(),
  expiresAt: z.number(),
  locks: z.int(),
  waitsFor: z.object(wait).nullable(),
}) satisfies z.ZodType<TransactionView>;

const transport = { messages: counts, fetches: z.int(), bytes: z.int() };

const health = z.record(
  z.string(),
  z.object({
    state: z.enum(SITE_STATES),
    problem: z.string().optional(),
    mend: z.string().describe("The command to run.").optional(),
  }),
);

export const readiness = z.object({ ready: z.boolean(), sites: health }) satisfies z.ZodType<Readiness>;

export const created = settings.extend({
  inherits: z
    .object({ values: z.array(z.string()).describe("The sites that have some."), dumps: z.int() })
    .describe("What an earlier namespace of this name has left, if anything.")
    .optional(),
});

export const stats = z.object({
  health,
  sites: z.record(
    z.string(),
    z.object({
      ...transport,
      counts,
      gauges: z.object({ transactions: z.int(), keys: z.int(), waiters: z.int(), parkedCalls: z.int() }),
      trafficFrom: counts,
      usage: z.object({ rowsWritten: z.int(), requests: z.int(), frames: z.int(), alarms: z.int() }),
      storage: z.object({ rows: z.int(), alarmSet: z.boolean(), isFull: z.boolean() }),
      memory: z.object({ bytes: z.number(), room: z.number() }),
      victimWait: z.object({ boundsMs: z.array(z.number()), counts: z.array(z.int()), sumMs: z.number() }),
    }),
  ),
  coordinators: z.record(z.string(), z.object({ ...transport, received: z.int() })),
  messages: counts,
}) satisfies z.ZodType<Omit<Stats, "sites">>;

export const trace = z.object({
  steps: z.array(z.looseObject({ type: z.string(), site: z.string(), at: z.number(), order: z.number() })),
});

export const metrics = z.string();
