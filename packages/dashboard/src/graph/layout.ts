// A grid: a lane of rows for each site, and a column for each link of the longest chain. Edges run only
// in the gaps. General layouts with clusters let an edge pass behind a node, where it reads as two waits.
import type { SiteName } from "@unknot/core";
import type { Picture, PictureEdge } from "./picture.ts";

const NODE = { minWidth: 176, maxWidth: 280, height: 66 };
const GAP = { column: 64, row: 14, lane: 8 };
/** For a site's name, at the left of its lane. A longer one is cut. */
const CAPTION = { characterWidth: 8, minCharacters: 4, maxCharacters: 16 };
const TURN_RADIUS = 8;

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly captionWidth: number;
  readonly lanes: ReadonlyMap<SiteName, Box>;
  readonly nodes: ReadonlyMap<string, Box>;
}

type Point = readonly [x: number, y: number];

/** Fills `room` if it can. Only ids, sites and edges count, in any order: while they stay, nothing moves. */
export function layOut({ nodes, edges }: Picture, room: number): Layout {
  const targetsOf = (id: string): string[] =>
    edges
      .filter(({ from }) => from === id)
      .map(({ to }) => to)
      .sort();
  const ids = nodes.map((node) => node.id).sort();
  const depths = depthsOf(ids, targetsOf);
  const deepest = Math.max(0, ...depths.values());
  const siteOf = new Map(nodes.map((node) => [node.id, node.site]));

  // From the running end, so that each waiter can be put level with its holder where there is room.
  const rows = new Map<string, number>();
  const rowsOfSite = new Map([...siteOf.values()].sort().map((site) => [site, 0]));
  const levelOf = (id: string): number =>
    rows.get(targetsOf(id).find((target) => siteOf.get(target) === siteOf.get(id)) ?? id) ?? 0;
  const sites = [...rowsOfSite.keys()];
  // Waiters stand in the order of their holders, so that fewer edges cross.
  const holderHeight = (id: string): number => {
    const holder = targetsOf(id)[0] ?? id;
    return sites.indexOf(siteOf.get(holder) as SiteName) * ids.length + (rows.get(holder) ?? 0);
  };
  for (let depth = 0; depth <= deepest; depth++) {
    const free = new Map<SiteName, number>();
    const column = ids.filter((id) => depths.get(id) === depth);
    column.sort((one, other) => holderHeight(one) - holderHeight(other));
    for (const id of column) {
      const site = siteOf.get(id) as SiteName;
      const row = Math.max(free.get(site) ?? 0, levelOf(id));
      rows.set(id, row);
      free.set(site, row + 1);
      rowsOfSite.set(site, Math.max(rowsOfSite.get(site) ?? 0, row + 1));
    }
  }

  const characters = Math.max(CAPTION.minCharacters, ...sites.map((site) => site.length));
  const captionWidth = CAPTION.characterWidth * Math.min(CAPTION.maxCharacters, characters);
  const columns = deepest + 1;
  const fitting = Math.floor((room - captionWidth) / columns) - GAP.column;
  const nodeWidth = Math.max(NODE.minWidth, Math.min(NODE.maxWidth, fitting));
  const needed = captionWidth + columns * (nodeWidth + GAP.column);
  const width = Math.max(room, needed);
  const margin = captionWidth + Math.floor((width - needed + GAP.column) / 2);
  const leftOf = (column: number): number => margin + column * (nodeWidth + GAP.column);
  const topOf = (row: number): number => GAP.row + row * (NODE.height + GAP.row);

  const lanes = new Map<SiteName, Box>();
  let top = 0;
  for (const [site, count] of rowsOfSite) {
    lanes.set(site, { left: 0, top, width, height: topOf(count) });
    top += topOf(count) + GAP.lane;
  }
  const boxOf = (id: string): Box => ({
    width: nodeWidth,
    height: NODE.height,
    left: leftOf(deepest - (depths.get(id) ?? 0)),
    top: (lanes.get(siteOf.get(id) as SiteName) as Box).top + topOf(rows.get(id) ?? 0),
  });
  return {
    width,
    height: top - GAP.lane,
    captionWidth,
    lanes,
    nodes: new Map(ids.map((id) => [id, boxOf(id)])),
  };
}

/** The longest chain of waits from each node. An edge that closes a cycle does not count. */
function depthsOf(ids: readonly string[], targetsOf: (id: string) => string[]): Map<string, number> {
  const depths = new Map<string, number>();
  const visit = (id: string): number => {
    if (!depths.has(id)) {
      depths.set(id, -1);
      depths.set(id, 1 + Math.max(-1, ...targetsOf(id).map(visit)));
    }
    return depths.get(id) as number;
  };
  for (const id of ids) visit(id);
  return depths;
}

/** An SVG path from the waiter's right side to the holder's left. */
export function pathOf({ nodes }: Layout, { from, to }: PictureEdge): string {
  const waiter = nodes.get(from) as Box;
  const holder = nodes.get(to) as Box;
  const [startX, startY] = [waiter.left + waiter.width, waiter.top + waiter.height / 2];
  const [endX, endY] = [holder.left, holder.top + holder.height / 2];
  if (endX - startX === GAP.column) {
    const middle = (startX + endX) / 2 - TURN_RADIUS;
    return `M${startX},${startY} C${middle},${startY} ${middle},${endY} ${endX - TURN_RADIUS},${endY} L${endX},${endY}`;
  }
  // Further, or backwards: along the gap below the waiter's row, which is free in every column.
  const [exit, entry] = [startX + GAP.column / 4, endX - GAP.column / 3];
  const below = waiter.top + waiter.height + GAP.row / 2;
  return rounded([
    [startX, startY],
    [exit, startY],
    [exit, below],
    [entry, below],
    [entry, endY],
    [endX, endY],
  ]);
}

function rounded(corners: readonly Point[]): string {
  const towards = ([x, y]: Point, [otherX, otherY]: Point): Point => [
    x + TURN_RADIUS * Math.sign(otherX - x),
    y + TURN_RADIUS * Math.sign(otherY - y),
  ];
  const legs = corners.map((corner, index) => {
    const [before, after] = [corners[index - 1], corners[index + 1]];
    if (!before) return `M${corner}`;
    return after ? `L${towards(corner, before)} Q${corner} ${towards(corner, after)}` : `L${corner}`;
  });
  return legs.join(" ");
}
