import { type Operation, type ServerItem, WIRE_LIMITS } from "@unknot/protocol";
import type { Clock } from "../time.ts";
import type { Endpoint } from "./endpoint.ts";
import type { Socket } from "./web-socket.ts";

/** A frame costs a site far more than an operation does, and one that never runs out of them hears nobody else. */
const FRAMES_AHEAD = 16;
const FRAME_GAP_MS = 4;
/** Half of so many operations still outweigh the write that they share. */
const HALVED_FROM = 48;
/** A crowd that takes its locks and frees them once is left whole. */
const BURST_FRAMES = 2;
/** From an answer until the call that follows it has left. */
const TURNS_TO_SEND = 4;

export interface SocketOwner {
  unanswered(): number;
  opened(): void;
  received(item: ServerItem): void;
  /** Once, and never after `close` or `retire`. */
  broke(): void;
}

/** One WebSocket to one site, from its opening to its end. It turns operations into frames and back. */
export class SiteSocket {
  readonly createdAt: number;
  /** When a sound frame last came in. */
  heardAt = Number.NEGATIVE_INFINITY;
  readonly #clock: Clock;
  readonly #owner: SocketOwner;
  #socket: Socket | undefined;
  #state: "opening" | "open" | "closed" = "opening";
  /** The calls that would still take an answer from it, though they have been sent again. */
  #lateCalls = 0;
  #isRetired = false;
  #framesAhead = 0;
  #nextFrameAt = 0;
  #lockstepFrames = 0;

  constructor(endpoint: Endpoint, site: string, owner: SocketOwner) {
    this.#owner = owner;
    this.#clock = endpoint.clock;
    this.createdAt = endpoint.clock.now();
    const opened = (): void => {
      if (this.#state === "opening") this.#state = "open";
      if (this.isOpen) owner.opened();
    };
    const closed = (): void => this.#break();
    endpoint
      .openSocket(site, { opened, closed, received: (frame) => this.#receive(frame) })
      .then((socket) => {
        this.#socket = socket;
        if (this.#state === "closed") this.close();
        else if (this.isOpen) owner.opened();
      }, closed);
  }

  get isOpen(): boolean {
    return this.#state === "open" && this.#socket !== undefined;
  }

  /** How long to gather operations, once many frames have gone out and none has come back. */
  get pauseMs(): number {
    return this.#framesAhead < FRAMES_AHEAD ? 0 : this.#nextFrameAt - this.#clock.now();
  }

  /** In order, in as few frames as the limits allow. */
  send(operations: readonly Operation[]): void {
    const frame = operations.length <= WIRE_LIMITS.operationsPerFrame && JSON.stringify(operations);
    // A UTF-16 code unit takes at most three bytes.
    if (!frame || (frame.length * 3 > WIRE_LIMITS.frameBytes && operations.length > 1)) {
      const half = operations.length >> 1;
      this.send(operations.slice(0, half));
      this.send(operations.slice(half));
      return;
    }
    if (++this.#framesAhead >= FRAMES_AHEAD) this.#nextFrameAt = this.#clock.now() + FRAME_GAP_MS;
    try {
      this.#socket?.send(frame);
    } catch {
      this.#break();
    }
  }

  countLate(change: 1 | -1): void {
    this.#lateCalls += change;
    if (this.#isRetired) this.retire();
  }

  /** It sends no more. Until its late calls are over it passes results on, and then it closes. */
  retire(): void {
    this.#isRetired = true;
    if (this.#lateCalls === 0) this.close();
  }

  close(): void {
    this.#state = "closed";
    try {
      this.#socket?.close();
    } catch {
      // Workers throw if it has closed already.
    }
  }

  #receive(frame: unknown): void {
    if (this.#state === "closed") return;
    const items = itemsOf(frame);
    if (!items) {
      this.#break();
      return;
    }
    this.heardAt = this.#clock.now();
    this.#framesAhead = 0;
    // Callers that are all answered at once ask again at once, so client and site would only ever take turns. Half
    // of the answers are held back until the site has the other half's next calls to work on.
    const isLockstep = items.length >= HALVED_FROM && items.length >= this.#owner.unanswered();
    if (isLockstep && ++this.#lockstepFrames > BURST_FRAMES)
      this.#passLater(items.splice(items.length >> 1), TURNS_TO_SEND);
    this.#pass(items);
  }

  #passLater(items: readonly ServerItem[], turns: number): void {
    if (turns === 0) this.#pass(items);
    else this.#clock.soon(() => this.#passLater(items, turns - 1));
  }

  #pass(items: readonly ServerItem[]): void {
    for (const item of items)
      if (this.#state === "open" && (!this.#isRetired || "result" in item)) this.#owner.received(item);
  }

  #break(): void {
    if (this.#state === "closed") return;
    this.close();
    if (!this.#isRetired) this.#owner.broke();
  }
}

/** Nothing, for a frame that is not a site's. */
function itemsOf(frame: unknown): ServerItem[] | undefined {
  try {
    const items = JSON.parse(frame as string);
    const isSound = (item: Record<string, { message?: unknown }>): boolean =>
      "resend" in item || ("ref" in item && (item.result ? true : typeof item.error?.message === "string"));
    return items.every(isSound) ? items : undefined;
  } catch {
    return undefined;
  }
}
