import { type Handle, homeOf, type LockView } from "@unknot/core";
import { count, type Named, nameOf } from "../format.ts";
import { labelText, type Picture, type PictureEdge, type PictureNode } from "./picture.ts";
import { partiesOf, type Waits } from "./waits.ts";

const KEYS_DRAWN = 8;
/** Of a key's holders, and of its waiters. The rest share one node. */
const PARTIES_DRAWN = 3;

export interface Excerpt extends Picture {
  readonly keys: number;
}

/**
 * The part of the graph that is worth drawing, however large the whole: the first of `wanted`, each with
 * the chain of waits that it hangs on, and always the waits that `focus` is part of.
 */
export function excerptOf(waits: Waits, wanted: readonly LockView[], focus: Handle | undefined): Excerpt {
  const locks = chooseLocks(waits, wanted, focus);
  const roles = Map.groupBy(locks.flatMap(partiesOf), (party) => party.transaction);
  const chain = focus === undefined ? [] : waits.chain(focus);
  const onChain = new Set([focus, ...chain.map((link) => link.holder?.transaction)]);
  // Who is on two keys joins them, and is the last to be folded away.
  const weight = ({ transaction }: Named): number =>
    Number(onChain.has(transaction)) * 2 + Number((roles.get(transaction)?.length ?? 0) > 1);

  const nodes = new Map<string, PictureNode>();
  const draw = (lock: LockView, role: "holders" | "waiters"): string[] => {
    const parties: readonly Named[] = lock[role];
    const room = parties.length > PARTIES_DRAWN ? PARTIES_DRAWN - 1 : PARTIES_DRAWN;
    const shown = parties.toSorted((one, other) => weight(other) - weight(one)).slice(0, room);
    const drawn = shown.map((party) => nodeOf(party, waits, (handle) => roles.get(handle)?.[0]));
    if (parties.length > room) drawn.push(crowdOf(lock, role, parties.length - room));
    for (const node of drawn) nodes.set(node.id, { ...node, marked: node.id === focus });
    return drawn.map((node) => node.id);
  };
  const pairs = locks.flatMap((lock) => {
    const holders = draw(lock, "holders");
    return draw(lock, "waiters").flatMap((from) =>
      holders.filter((to) => to !== from).map((to) => ({ from, to })),
    );
  });

  const edges = pairs.map(({ from, to }): PictureEdge => {
    if (reaches(pairs, to, from)) return { from, to, tone: "cycle" };
    return { from, to, tone: onChain.has(from) && onChain.has(to) ? "marked" : "plain" };
  });
  const onCycle = new Set(edges.filter((edge) => edge.tone === "cycle").map((edge) => edge.from));
  return {
    nodes: [...nodes.values()].map((node) => (onCycle.has(node.id) ? { ...node, tone: "cycle" } : node)),
    edges,
    keys: locks.length,
  };
}

function chooseLocks(waits: Waits, wanted: readonly LockView[], focus: Handle | undefined): LockView[] {
  const chosen = new Set<LockView>();
  const follow = (lock: LockView | undefined): void => {
    if (!lock || chosen.has(lock) || chosen.size >= KEYS_DRAWN) return;
    chosen.add(lock);
    for (const holder of lock.holders) follow(waits.of(holder.transaction)?.lock);
  };
  if (focus !== undefined) {
    follow(waits.of(focus)?.lock);
    follow(waits.locks.find((lock) => lock.holders.some((holder) => holder.transaction === focus)));
  }
  for (const lock of wanted) follow(lock);
  return [...chosen];
}

function nodeOf(party: Named, waits: Waits, find: (handle: Handle) => Named | undefined): PictureNode {
  const wait = waits.of(party.transaction);
  const label = wait?.waiter.label;
  return {
    id: party.transaction,
    site: homeOf(party.transaction),
    title: nameOf(party),
    detail: wait ? `wants ${wait.lock.key}` : "running",
    badge: label && labelText(label.counter, nameOf(find(label.transaction) ?? label)),
    tone: wait ? "waiting" : "running",
  };
}

function crowdOf(lock: LockView, role: "holders" | "waiters", size: number): PictureNode {
  return {
    id: `${role} of ${lock.key}`,
    site: lock.site,
    title: `${count(size)} more`,
    detail: `${role === "holders" ? "hold" : "want"} ${lock.key}`,
    tone: "crowd",
  };
}

function reaches(edges: readonly Omit<PictureEdge, "tone">[], start: string, goal: string): boolean {
  const seen = new Set([start]);
  for (const id of seen) {
    for (const edge of edges) if (edge.from === id) seen.add(edge.to);
  }
  return seen.has(goal);
}
