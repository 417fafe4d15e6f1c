import type { Answer, Call, CallId, Reply } from "@unknot/core";
import type { ServerFrame, ServerItem } from "@unknot/protocol";

export type Caller = { readonly socket: WebSocket; readonly ref: number } | ((answer: Answer) => void);

export interface Incoming {
  readonly call: Call;
  readonly caller: Caller;
}

/** Who awaits which reply. */
export class Callers {
  readonly #waiting = new Map<CallId, Caller>();
  #lastId = 0;

  get size(): number {
    return this.#waiting.size;
  }

  add(caller: Caller): CallId {
    this.#waiting.set(++this.#lastId, caller);
    return this.#lastId;
  }

  /** Each socket gets one frame, however many of its calls are answered. */
  answer(replies: readonly Reply[]): void {
    const frames = new Map<WebSocket, ServerItem[]>();
    for (const { id, answer } of replies) {
      const caller = this.#waiting.get(id);
      this.#waiting.delete(id);
      if (typeof caller === "function") caller(answer);
      else if (caller) {
        const frame = frames.get(caller.socket) ?? [];
        const { ref } = caller;
        frame.push("result" in answer ? { ref, result: answer.result } : { ref, error: answer.error });
        frames.set(caller.socket, frame);
      }
    }
    for (const [socket, frame] of frames) sendFrame(socket, frame);
  }

  answerAll(answer: Answer): void {
    this.answer([...this.#waiting.keys()].map((id) => ({ id, answer })));
  }
}

export function sendFrame(socket: WebSocket, frame: ServerFrame): void {
  try {
    socket.send(JSON.stringify(frame));
  } catch {
    // The socket has closed. That ends nothing: its client asks again on another.
  }
}
