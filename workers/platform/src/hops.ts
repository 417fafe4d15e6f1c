/**
 * The platform ends a chain of calls at its 16th Worker or object. An object's call counts from its newest
 * unfinished incoming request, whatever caused the call, so a conversation between sites climbs until
 * one of them starts a new chain from an alarm.
 */
const PLATFORM_LIMIT = 16;

/** For what a site cannot see: Workers ahead of the gateway, and its own first call for the settings. */
const RESERVE = 4;

export const ALARM_DEPTH = 1;
export const GATEWAY_DEPTH = 2;
/** Gateway, namespace or archive object, site. */
export const ANNOUNCEMENT_DEPTH = 3;

/** The depth of a peer's call, as its sender reckons it. */
export const DEPTH_PARAMETER = "depth";

/** Too deep a chain, or too many calls from one invocation. A new invocation mends both. */
export function isDepthError(error: unknown): boolean {
  return /subrequest depth limit|too many (subrequests|API requests)/i.test(String(error));
}

/** Reckons how deep in a chain this object is. In doubt it errs high, which costs only an alarm. */
export class Hops {
  #newest = { depth: ALARM_DEPTH };
  readonly #unfinished = new Set<{ depth: number }>();

  get depth(): number {
    let { depth } = this.#newest;
    if (this.#unfinished.has(this.#newest)) return depth;
    for (const request of this.#unfinished) depth = Math.max(depth, request.depth);
    return depth;
  }

  allows(hops: number): boolean {
    return this.depth + hops <= PLATFORM_LIMIT - RESERVE;
  }

  /** Counts a request from its arrival until `handle` settles. */
  async during<Value>(depth: number, handle: () => Promise<Value>): Promise<Value> {
    const request = { depth };
    this.#newest = request;
    // Thousands of clients' calls may be parked, and the reserve covers them, so they are not kept.
    if (depth !== GATEWAY_DEPTH) this.#unfinished.add(request);
    try {
      return await handle();
    } finally {
      this.#unfinished.delete(request);
    }
  }

  /** For one that is over before anything is awaited, which saves the platform a promise. */
  arrive(depth: number): void {
    this.#newest = { depth };
  }

  /** The platform has refused a call, so the reckoning was too low. */
  exhaust(): void {
    this.#newest.depth = PLATFORM_LIMIT;
  }
}
