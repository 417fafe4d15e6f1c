/** Schedules that lock services get wrong, each with its right outcome under every detector. */
import { expect } from "vitest";
import { type Layout, Play } from "./play.ts";
import type { Stage } from "./stage.ts";

type Schedule = (stage: Stage, layout: Layout) => Promise<void>;

function ring(size: number, isAtOnce: boolean): Schedule {
  return async (stage, layout) => {
    const members = Array.from({ length: size }, (_, index) => index);
    const weakest = Math.floor(size / 3);
    const play = new Play(stage, layout, { [`T${weakest}`]: { priority: -1 } });
    await play.run(members.map((index) => `T${index}:Xk${index}`).join(" "));
    const requests = members.map((index) => `T${index}:Xk${(index + 1) % size}`);
    await (isAtOnce ? Promise.all(requests.map((step) => play.ask(step))) : play.run(requests.join(" ")));

    expect(await play.finish()).toEqual([`T${weakest}`]);
    const told = play.victims.get(`T${weakest}`).cycle.map(({ name, key }) => [name, key]);
    const fromVictim = members.map((index) => (weakest + index) % size);
    expect(told).toEqual(fromVictim.map((index) => [`T${index}`, play.key(`k${(index + 1) % size}`)]));
  };
}

const RINGS = [2, 3, 4, 5, 8, 64].flatMap((size) => [
  [`a ring of ${size}, in turn, costs one victim`, ring(size, false)],
  [`a ring of ${size}, all at once, costs one victim`, ring(size, true)],
]);

export const SCHEDULES: Record<string, Schedule> = {
  ...Object.fromEntries(RINGS),

  async "two upgraders cost one victim"(stage, layout) {
    const play = new Play(stage, layout, { A: { priority: 1 } });
    await play.run("A:Sa B:Sa A:Xa B:Xa");
    expect(await play.finish()).toEqual(["B"]);
  },

  async "a lone upgrader goes ahead of the queue"(stage, layout) {
    const play = new Play(stage, layout);
    await play.run("A:Sa B:Xa");
    expect(await play.ask("A:Xa")).toBe("granted");
    expect(await play.finish()).toEqual([]);
  },

  async "a cycle made by the queues costs no victim"(stage, layout) {
    const play = new Play(stage, layout);
    await play.run("A:Sa B:Sb C:Xa D:Xb A:Sb B:Sa");
    expect(await play.finish()).toEqual([]);
  },

  async "a reader jumps two writers"(stage, layout) {
    const play = new Play(stage, layout);
    await play.run("A:Xa B:Sb B:Xa C:Xb D:Xb A:Sb");
    expect(await play.outcome("A")).toBe("granted");
    expect(await play.finish()).toEqual([]);
  },

  async "an idle co-holder delays nothing and is untouched"(stage, layout) {
    const play = new Play(stage, layout);
    await play.run("A:Sa B:Sa C:Xc C:Xa B:Xc");
    const victim = await play.victimAmong("B", "C");
    expect(await play.view("A")).toMatchObject({ locks: 1, waitsFor: null });
    expect(await play.finish()).toEqual([victim]);
  },

  async "a blocked co-holder does not hide a cycle"(stage, layout) {
    const play = new Play(stage, layout);
    await play.run("A:Sa B:Sa C:Xc D:Xd A:Xd C:Xa B:Xc");
    const victim = await play.victimAmong("B", "C");
    expect(await play.status("A")).toBe("waiting");
    expect(await play.finish()).toEqual([victim]);
  },

  async "a bystander in the queue is never the victim"(stage, layout) {
    const play = new Play(stage, layout, { C: { priority: -5 }, A: { priority: -1 } });
    await play.run("A:Xa B:Xb C:Xc C:Xa B:Xa A:Xb");
    expect(await play.finish()).toEqual(["A"]);
  },

  async "a cycle closed after a hand-over costs one victim"(stage, layout) {
    const play = new Play(stage, layout, { C: { priority: -1 } });
    await play.run("A:Xa B:Xb C:Xc B:Xa C:Xa");
    await play.end("A");
    expect(await play.outcome("B")).toBe("granted");
    await play.run("B:Xc");
    expect(await play.finish()).toEqual(["C"]);
  },

  async "a stale edge costs no victim"(stage, layout) {
    const play = new Play(stage, layout);
    // A begins elsewhere, so its release must travel, and keeps a key beside a, so it stays known there.
    await play.run("B:Xb A:Xc A:Xa A:X~a B:Xa");
    await stage.delayWithdrawals(true);
    const released = play.release("A", "a");
    await stage.until("A's home has let go", async () => (await play.view("A")).locks === 2);
    await play.run("A:Xb");
    await released;
    await stage.delayWithdrawals(false);
    expect(await play.finish()).toEqual([]);
  },

  async "a condensed edge costs no victim"(stage, layout) {
    const play = new Play(stage, layout);
    await play.run("A:Xa B:Xb C:Xc A:Xb B:Xc");
    await stage.delayWithdrawals(true);
    const ended = play.end("B");
    await stage.until("B's home has ended it", async () => !(await play.view("B"))?.locks);
    await play.run("C:Xa");
    await ended;
    await stage.delayWithdrawals(false);
    expect(await play.finish()).toEqual([]);
  },

  async "a cancel in flight costs no victim"(stage, layout) {
    const play = new Play(stage, layout, { A: { priority: -1 } });
    await play.run("A:Xa B:Xb C:Xc A:Xb B:Xc");
    await stage.delayWithdrawals(true);
    const cancelled = play.cancel("B");
    await stage.until("B's home has given up", async () => (await play.view("B")).waitsFor === null);
    await play.run("C:Xa");
    await cancelled;
    await stage.delayWithdrawals(false);
    expect(await play.finish()).toEqual([]);
  },
};

export const MOMENTS = ["before", "during", "after"] as const;

/** A ring through sites a, b and c, around whose closing request `name` restarts. */
export async function restartAroundClosing(stage: Stage, name: string, moment: string, layout: Layout) {
  const play = new Play(stage, layout, { B: { priority: -1 } });
  await play.run("A:Xa B:Xb C:Xc A:Xb B:Xc");
  if (moment === "before") await stage.restart(name);
  await Promise.all([play.ask("C:Xa"), moment === "during" && stage.restart(name)]);
  if (moment === "after") await stage.restart(name);
  expect(await play.finish()).toEqual(["B"]);
}

/** Whatever a ring through sites a, b and c involves. */
export function restartable(kind: string, layout: Layout): string[] {
  if (layout === "one site") return ["a"];
  return kind === "hierarchical" ? ["a", "b", "c", "root", "root/0", "root/1"] : ["a", "b", "c"];
}
