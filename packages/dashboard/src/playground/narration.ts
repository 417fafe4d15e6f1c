import type { Handle } from "@unknot/core";
import { duration } from "../format.ts";
import type { Step } from "./replay.ts";

/** A step of detection as a sentence. */
export function narrate(note: Step, name: (transaction: Handle) => string): string {
  const list = (transactions: readonly Handle[]): string =>
    new Intl.ListFormat("en-GB").format(transactions.map(name));
  const label = "label" in note ? `${note.label.counter} · ${name(note.label.transaction)}` : "";
  const lowest = "lowest" in note && note.lowest ? name(note.lowest) : undefined;

  switch (note.type) {
    case "wait":
      return `${name(note.transaction)} asks for ${note.key}, and waits for ${list(note.holders)}.`;
    case "block":
      return `${name(note.transaction)} draws a fresh label, ${label}, above its own and its holder's.`;
    case "transmit": {
      const priority = lowest ? ` The lowest priority it has met is that of ${lowest}.` : "";
      return `${name(note.transaction)} takes over the label ${label} from ${name(note.holder)}.${priority}`;
    }
    case "detect": {
      if (note.foreseen)
        return `${name(note.transaction)} sees that the waits ahead of ${name(note.holder)} lead back to it.`;
      const what = lowest ? "priority" : "label";
      return `${name(note.transaction)} sees its own ${what} come back from ${name(note.holder)}.`;
    }
    case "pair":
      return `Site ${note.site} learns that ${name(note.transaction)} cannot go on before ${name(note.blocker)} does.`;
    case "report": {
      const paths = note.paths.map((path) => path.map(name).join(" → ")).join(", ");
      return `Site ${note.site} tells the coordinator ${note.coordinator} of its paths: ${paths || "none"}.`;
    }
    case "suspect":
      return `A cycle through ${list(note.transactions)} is suspected at ${note.foundAt}. Nobody fails until it is confirmed.`;
    case "confirm":
      return `A walk round the cycle finds that the waits of ${list(note.transactions)} all still stand.`;
    case "refute":
      return "A walk round the cycle finds that a wait is gone, so the suspicion is dropped.";
    case "out-of-turn":
      return `${name(note.transaction)} waited only for its turn, and is granted ${note.key} ahead of it.`;
    case "deadlock": {
      const { victim, waitedMs } = note.deadlock;
      return `${name(victim)} has the lowest priority, so its request fails, after ${duration(waitedMs)} of waiting. The others can go on once it ends.`;
    }
  }
}
