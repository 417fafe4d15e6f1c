/** The package ships types, but its `exports` hide them. */
declare module "redlock" {
  export class ExecutionError extends Error {}

  export default class Redlock {
    constructor(clients: Iterable<import("ioredis").Redis>, settings: { retryCount: number });
    acquire(resources: string[], durationMs: number): Promise<{ release(): Promise<unknown> }>;
  }
}
