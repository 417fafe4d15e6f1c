import type { Column } from "../results.ts";

export const SYSTEM: Column = { key: "system", label: "system" };
export const DETECTOR: Column = { key: "system", label: "detector" };
export const RING: Column = { key: "ring", label: "ring" };

export const LATENCY_COLUMNS: readonly Column[] = [
  { key: "p50", label: "p50", unit: "ms" },
  { key: "p99", label: "p99", unit: "ms" },
  { key: "max", label: "slowest", unit: "ms" },
  { key: "samples", label: "samples" },
];

export const MESSAGE_COLUMNS: readonly Column[] = [
  { key: "locking", label: "locking messages" },
  { key: "detection", label: "detection messages" },
];

export const KINDS: Column = { key: "kinds", label: "detection messages by kind" };

export const TRANSMIT_COLUMNS: readonly Column[] = [
  { key: "transmits", label: "Transmit steps" },
  { key: "bound", label: "paper's bound" },
];
