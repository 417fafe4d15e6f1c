import { once } from "node:events";
import { BEARER_PROTOCOL_PREFIX, SOCKET_PROTOCOL } from "../../packages/protocol/src/index.ts";
import type { Reply } from "./driver.ts";
import { until } from "./until.ts";

type Item = Reply["body"];

/** A site's WebSocket, with everything that it has received. */
export class TestSocket implements Disposable {
  readonly frames: Item[][] = [];
  readonly socket: WebSocket;
  closeCode: number | undefined;

  /** Fails if the socket is refused. */
  static async open(url: string, namespace: string, site: string, token?: string): Promise<TestSocket> {
    const bearer = token ? [BEARER_PROTOCOL_PREFIX + Buffer.from(token).toString("base64url")] : [];
    const address = `${url.replace("http", "ws")}/v1/${namespace}/sites/${site}/socket`;
    const opened = new TestSocket(new WebSocket(address, [SOCKET_PROTOCOL, ...bearer]));
    await Promise.race([once(opened.socket, "open"), once(opened.socket, "error")]);
    if (opened.socket.readyState !== WebSocket.OPEN) throw new Error("the socket was refused");
    return opened;
  }

  constructor(socket: WebSocket) {
    this.socket = socket;
    socket.addEventListener("message", ({ data }) => this.frames.push(JSON.parse(data)));
    socket.addEventListener("close", ({ code }) => {
      this.closeCode = code;
    });
  }

  send(...operations: unknown[]): void {
    this.socket.send(JSON.stringify(operations));
  }

  /** The first answer to `ref`. */
  answer(ref: number | null): Promise<Item> {
    return until(`ref ${ref} is answered`, () => this.frames.flat().find((item) => item.ref === ref));
  }

  [Symbol.dispose](): void {
    this.socket.close();
  }
}
