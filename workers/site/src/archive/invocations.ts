import { isDepthError } from "@unknot/platform";
import type { ArchiveHost, Task } from "@unknot/recovery";
import { awaited, promised } from "./tasks.ts";

/** A call is made from at most so many invocations. One more is enough, unless others use it up first. */
const ATTEMPTS = 5;

/**
 * Lets the archive's work outlast an invocation. Over many sites or files, one request or one turn of a job
 * needs more subrequests than an invocation has. So a call that is refused for that waits for a new alarm.
 */
export class Invocations {
  readonly #storage: DurableObjectStorage;
  /** Present while calls wait. */
  #nextAlarm: PromiseWithResolvers<void> | undefined;
  #turn: Promise<void> | undefined;
  #endAlarm: (() => void) | undefined;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  /** The same host, whose calls are made again if the platform refuses to send them. */
  outlast(host: Omit<ArchiveHost, "setAlarm">): ArchiveHost {
    const { get, put, list, delete: remove } = host.bucket;
    return {
      ...host,
      bucket: {
        get: this.#lasting(get),
        put: this.#lasting(put),
        list: this.#lasting(list),
        delete: this.#lasting(remove),
      },
      site: (name) => this.#lasting(host.site(name)) as ReturnType<ArchiveHost["site"]>,
      markArchived: this.#lasting(host.markArchived),
      isDeleted: this.#lasting(host.isDeleted),
      setAlarm: (at) => this.#setAlarm(at),
    };
  }

  /** Takes a turn, or carries on the one that the last alarm had to leave. */
  alarm(turn: () => Task): Promise<void> {
    this.#nextAlarm?.resolve();
    this.#nextAlarm = undefined;
    return new Promise((resolve, reject) => {
      this.#endAlarm = resolve;
      this.#turn ??= promised(turn()).finally(() => {
        this.#turn = undefined;
      });
      this.#turn.then(resolve, reject);
    });
  }

  #lasting<Input extends unknown[], Value>(call: (...input: Input) => Task<Value>): typeof call {
    return (...input) =>
      awaited(async () => {
        for (let attempt = 1; ; attempt++) {
          try {
            return await promised(call(...input));
          } catch (error) {
            if (!isDepthError(error) || attempt === ATTEMPTS) throw error;
            await this.#startAnother();
          }
        }
      });
  }

  /** While calls wait, the alarm stays due. The turn that it runs sets it again. */
  #setAlarm(at: number): void {
    if (this.#nextAlarm) return;
    void (at === Infinity ? this.#storage.deleteAlarm() : this.#storage.setAlarm(at));
  }

  #startAnother(): Promise<void> {
    this.#setAlarm(Date.now());
    this.#nextAlarm ??= Promise.withResolvers();
    // No alarm fires until the last has returned.
    this.#endAlarm?.();
    return this.#nextAlarm.promise;
  }
}
