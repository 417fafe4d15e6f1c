import { type Operation, type ServerItem, WIRE_LIMITS } from "@unknot/protocol";
import type { Endpoint, Socket } from "./endpoint.ts";

export interface SocketOwner {
  opened(): void;
  received(item: ServerItem): void;
  /** Once, and never after `close`. */
  broke(): void;
}

/** One WebSocket to one site, from its opening to its end. It turns operations into frames and back. */
export class SiteSocket {
  readonly createdAt = performance.now();
  /** When a frame last came in, or 0. */
  heardAt = 0;
  readonly #owner: SocketOwner;
  #socket: Socket | undefined;
  #state: "opening" | "open" | "closed" = "opening";

  constructor(endpoint: Endpoint, site: string, owner: SocketOwner) {
    this.#owner = owner;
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
    try {
      this.#socket?.send(frame);
    } catch {
      this.#break();
    }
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
    this.heardAt = performance.now();
    try {
      for (const item of JSON.parse(frame as string) as ServerItem[]) this.#owner.received(item);
    } catch {
      this.#break();
    }
  }

  #break(): void {
    if (this.#state === "closed") return;
    this.close();
    this.#owner.broke();
  }
}
