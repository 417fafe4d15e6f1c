import type { Handle, Label } from "@unknot/core";
import { duration, table } from "../terminal.ts";
import type { Attempt, Story } from "./demo-scene.ts";

export function narrate(story: Story): string[] {
  const { cast, deadlock, attempts } = story;
  const ring = [...deadlock.cycle, ...deadlock.cycle.slice(0, 1)].map((member) => member.name);
  return [
    ...section(
      ["1. Three transactions each hold a key, and ask for the next one's. No site sees the whole cycle."],
      cast.map(({ name, priority, holds, wants }) => [
        name,
        `priority ${priority}`,
        `holds ${holds}`,
        `wants ${wants}`,
      ]),
    ),
    ...section(
      [
        "2. A waiter draws a label, and takes over a higher one from whoever it waits for. The lowest",
        "   priority seen travels with the label. Whoever gets its own priority back is in a cycle.",
      ],
      [["SITE", "STEP", "WHO", "LABEL", "LOWEST", ""], ...stepRows(story)],
    ),
    ...section(
      [`3. The cycle is ${ring.join(" → ")}. Only the lowest priority fails, and its client retries.`],
      attempts.map((attempt) => [attempt.name, outcomeOf(attempt)]),
    ),
    "",
    `The victim was told ${duration(closedForMs(story))} after the cycle closed. No timeout was involved.`,
  ];
}

function section(heading: readonly string[], rows: readonly (readonly string[])[]): string[] {
  return ["", ...heading, "", ...table(rows).map((line) => `   ${line}`)];
}

function stepRows({ steps, deadlock }: Story): string[][] {
  const names = new Map(deadlock.cycle.map((member) => [member.transaction, member.name]));
  const nameOf = (handle: Handle | undefined): string => (handle && names.get(handle)) ?? "";
  const labelOf = ({ counter, transaction }: Label): string => `${counter}.${nameOf(transaction)}`;
  const wanted = new Map(deadlock.cycle.map((member) => [member.transaction, member.key]));
  return steps.flatMap((step) => {
    if (step.type === "confirm")
      return [[step.site, "Confirm", "", "", "", "every wait and hold still stands"]];
    if (step.type !== "block" && step.type !== "transmit" && step.type !== "detect") return [];
    const [title, remark] =
      step.type === "block"
        ? ["Block", `waits for ${wanted.get(step.transaction)}`]
        : step.type === "transmit"
          ? ["Transmit", `from ${nameOf(step.holder)}`]
          : ["Detect", `its own priority, back from ${nameOf(step.holder)}`];
    return [[step.site, title, nameOf(step.transaction), labelOf(step.label), nameOf(step.lowest), remark]];
  });
}

function outcomeOf({ attempt, outcome }: Attempt): string {
  if (outcome === "deadlock") return "gets a DeadlockError, and lets go of its key";
  return attempt > 1 ? "runs again, gets both keys and finishes" : "gets both keys and finishes";
}

/** All three sites run on this machine, so their clocks agree. */
function closedForMs({ steps, deadlock }: Story): number {
  return deadlock.at - Math.max(...steps.filter((step) => step.type === "wait").map((step) => step.at));
}
