import type { Suite } from "../suite.ts";
import { contended } from "./contended.ts";
import { cost } from "./cost.ts";
import { counts } from "./counts.ts";
import { deadlock } from "./deadlock.ts";
import { distant } from "./distant.ts";
import { hops } from "./hops.ts";
import { loaded } from "./loaded.ts";
import { lock } from "./lock.ts";
import { messages } from "./messages.ts";
import { overhead } from "./overhead.ts";
import { primarySite } from "./primary-site.ts";
import { protocols } from "./protocols.ts";
import { recovery } from "./recovery.ts";
import { scale } from "./scale.ts";
import { scans } from "./scans.ts";
import { sweeps } from "./sweeps.ts";
import { transfers } from "./transfers.ts";
import { wideArea } from "./wide-area.ts";

/** In the order of the report. */
export const SUITES: readonly Suite[] = [
  deadlock,
  loaded,
  lock,
  overhead,
  contended,
  hops,
  scale,
  messages,
  cost,
  sweeps,
  primarySite,
  protocols,
  wideArea,
  transfers,
  distant,
  scans,
  recovery,
  counts,
];
