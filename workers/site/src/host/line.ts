import { callStub, type ObjectAddress, stubOf, timedOut } from "@unknot/platform";

const TIMEOUT_MS = 5_000;
const LOOK_EVERY_MS = 500;

interface Connection {
  readonly stub: DurableObjectStub;
  readonly controller: AbortController;
}

/**
 * Calls one object, one call at a time. A stub, a signal and a timer for each would be a tenth of its cost, so
 * calls that follow each other closely share them.
 */
export class Line {
  readonly #address: ObjectAddress;
  #connection: Connection | undefined;
  #call: { readonly since: number; readonly fail: (error: unknown) => void } | undefined;
  #isWatched = false;

  constructor(address: ObjectAddress) {
    this.#address = address;
  }

  async call<Answer>(path: string, body: string): Promise<Answer> {
    this.#connection ??= { stub: stubOf(this.#address), controller: new AbortController() };
    const { stub, controller } = this.#connection;
    if (!this.#isWatched) this.#watch();
    try {
      return await new Promise<Answer>((resolve, fail) => {
        this.#call = { since: Date.now(), fail };
        callStub<Answer>(stub, path, body, controller.signal).then(resolve, fail);
      });
    } catch (error) {
      // Many errors break a stub for good.
      this.#connection = undefined;
      controller.abort();
      throw error;
    } finally {
      this.#call = undefined;
    }
  }

  #watch(): void {
    this.#isWatched = true;
    setTimeout(() => {
      this.#isWatched = false;
      this.#connection = undefined;
      if (!this.#call) return;
      if (Date.now() - this.#call.since >= TIMEOUT_MS) this.#call.fail(timedOut(TIMEOUT_MS));
      else this.#watch();
    }, LOOK_EVERY_MS);
  }
}
