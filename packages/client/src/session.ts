import {
  type AccessCall,
  type AcquireOptions,
  type AcquireResult,
  type BeginOptions,
  type ClientCall,
  DEFAULT_LEASE_MS,
  DEFAULT_POLL_MS,
  PATIENCE_MS,
  type Results,
  type SiteName,
  type TransactionInfo,
} from "@unknot/core";
import { newTransactionId } from "@unknot/protocol";
import type { Call, Channel, Patience } from "./channel.ts";
import { endedError, isUnavailable, LeaseLostError, UnknotError } from "./errors.ts";
import type { Leased } from "./lease-keeper.ts";
import type { Links } from "./links.ts";
import { abortable, ignore } from "./time.ts";

const NEVER = Number.POSITIVE_INFINITY;
/** A renewal is due after a third of the lease, and goes along with others from a quarter on. */
const RENEW_BY = 1 / 3;
const RENEW_FROM = 1 / 4;
/** The most that a healthy home is expected to be late with an answer. */
const SLACK_MS = 2_000;
/** How long the end of a transaction that holds nothing is tried again. Its caller is waiting. */
const END_RETRY_MS = 500;

type Without<Each, Field extends string> = Each extends unknown ? Omit<Each, Field> : never;

/** An operation that may have to wait for a lock. */
export type Request = Without<
  ({ readonly op: "acquire" } & AcquireOptions) | AccessCall,
  "seq" | "begin" | "pollMs"
>;

export interface Waiting {
  readonly signal?: AbortSignal | undefined;
  readonly onWait?: (() => void) | undefined;
}

export type Granted = Extract<AcquireResult, { status: "granted" }> & { readonly value?: unknown };

/** A transaction on the wire: its id, its lease, and the calls to its home. One request at a time. */
export class Session implements Leased {
  /** Known once an answer has said that the transaction has begun. */
  info: TransactionInfo | undefined;
  readonly #id: string;
  readonly #links: Links;
  readonly #channel: Channel;
  readonly #options: BeginOptions;
  readonly #leaseMs: number;
  readonly #onLost: (error: LeaseLostError) => void;
  readonly #calls: Call[] = [];
  #seq = 0;
  /** When the latest acknowledged call was sent. The home's lease began no earlier. */
  #renewedAt = performance.now();
  #renewing = false;
  #holding = false;
  #cancelling: Promise<void> | undefined;
  /** Why no more calls can be made. A normal end has no error, for one is dear to make. */
  #over: LeaseLostError | "ended" | undefined;

  constructor(links: Links, home: SiteName, options: BeginOptions, onLost: (error: LeaseLostError) => void) {
    this.#id = newTransactionId(links.endpoint.namespace, home);
    this.#links = links;
    this.#channel = links.channelTo(home);
    this.#options = options;
    this.#leaseMs = options.leaseMs ?? DEFAULT_LEASE_MS;
    this.#onLost = onLost;
  }

  /** Only while something is held can the client's own clock lose the lease. Otherwise the home decides. */
  setHolding(holding: boolean): void {
    if (holding === this.#holding || (holding && this.#over)) return;
    this.#holding = holding;
    this.#links.keeper.countHolder(holding ? 1 : -1);
    if (holding) this.#links.keeper.tendBy(this, this.#renewedAt + this.#leaseMs);
  }

  /** Asks until there is an outcome. If the caller stops waiting, the request is undone at the home. */
  async request(request: Request, { signal, onWait }: Waiting): Promise<Granted> {
    if (this.#cancelling) await abortable(this.#cancelling, signal);
    const seq = ++this.#seq;
    const { timeoutMs = NEVER } = request;
    const parksMs = Math.min(timeoutMs, DEFAULT_POLL_MS, this.#leaseMs / 2);
    // The home keeps the time. This bound is for a home that has fallen silent.
    const giveUpAt = performance.now() + timeoutMs + PATIENCE_MS + SLACK_MS;
    try {
      for (let announce = onWait; ; announce = undefined) {
        const begin = this.info ? undefined : this.#options;
        const call = this.#send(
          { ...request, transaction: this.#id, seq, begin, pollMs: announce && 0 },
          this.#patience(announce ? 0 : parksMs, giveUpAt),
        );
        const result = await this.#answerOf<AcquireResult>(call, signal);
        this.info ??= result.begun;
        if (result.status === "granted") {
          // A grant renews the lease too, but this clock cannot tell when it was made.
          const stale = performance.now() - this.#renewedAt > this.#leaseMs * (1 - RENEW_FROM);
          if (stale) await abortable(this.renew(), signal);
          signal?.throwIfAborted();
          return result;
        }
        announce?.();
      }
    } catch (error) {
      const refused = error instanceof UnknotError && !isUnavailable(error) && error !== signal?.reason;
      if (!this.#over) {
        if (!refused) this.#cancelling = this.#cancel(seq);
        this.#links.keeper.tendBy(this, this.#renewedAt + this.#leaseMs * RENEW_BY);
      }
      throw error;
    }
  }

  /** A call that waits for no lock. If it gets no answer, what is held is unknown, so the lease is given up. */
  async call<Body extends Without<ClientCall, "transaction">>(body: Body): Promise<Results[Body["op"]]> {
    const operation = { ...body, transaction: this.#id } as ClientCall;
    try {
      // Until an upgrade is undone, the home knows the hold by another token.
      if (this.#cancelling && "token" in body) await this.#cancelling;
      return await this.#answerOf(this.#send(operation, this.#patience(0, NEVER)));
    } catch (error) {
      if (!isUnavailable(error)) throw error;
      this.#loseTo(error, `No answer came to "${body.op}"`);
      throw this.#whyOver();
    }
  }

  async renew(): Promise<void> {
    // A first request that failed leaves it unknown whether the transaction has begun.
    if (this.info) await this.call({ op: "renew" });
    else this.info = await this.call({ op: "begin", ...this.#options });
  }

  /** Gives the lease up if its time is over, whether or not a timer has had the chance to say so. */
  checkLease(now: number = performance.now()): void {
    if (!this.#holding || now < this.#renewedAt + this.#leaseMs) return;
    const message = `No renewal was acknowledged within the lease of ${this.#leaseMs} ms, so others may hold its locks.`;
    this.lose(new LeaseLostError(message, "lease_expired"));
  }

  tend(now: number): number {
    this.checkLease(now);
    if (this.#over) return NEVER;
    if (!this.#renewing && now >= this.#renewedAt + this.#leaseMs * RENEW_FROM) void this.#renewAside();
    if (!this.#renewing) return this.#renewedAt + this.#leaseMs * RENEW_BY;
    return this.#holding ? this.#renewedAt + this.#leaseMs : NEVER;
  }

  lose(error: LeaseLostError): void {
    if (this.#over) return;
    this.#stop(error);
    this.#onLost(error);
  }

  /** From here on the home alone says whether the lease held. Safe to repeat. */
  async commit(archived: boolean | undefined): Promise<void> {
    const { retryForMs } = this.#links;
    // A request that its caller gave up must be undone before it could be committed.
    if (this.#cancelling) await this.#cancelling;
    if (this.#over instanceof LeaseLostError) throw this.#over;
    if (!this.#over) this.#stop("ended");
    const patience = this.#patience(0, NEVER, retryForMs);
    await this.#channel.call(
      { op: "commit", transaction: this.#id, handle: this.info?.handle, archived },
      patience,
    ).answer;
  }

  /** Never fails: what it cannot free, the lease will. */
  async end(): Promise<void> {
    const heldForMs = this.#holding ? Math.min(this.#leaseMs, this.#links.retryForMs) : 0;
    const patience = this.#patience(0, NEVER, Math.max(heldForMs, END_RETRY_MS));
    if (!this.#over) this.#stop("ended");
    await this.#channel.call({ op: "end", transaction: this.#id }, patience).answer.catch(ignore);
  }

  async #renewAside(): Promise<void> {
    this.#renewing = true;
    try {
      await this.renew();
    } catch (cause) {
      this.#loseTo(cause, "The lease could not be renewed");
    }
    this.#renewing = false;
    if (!this.#over) this.#links.keeper.tendBy(this, this.#renewedAt + this.#leaseMs * RENEW_BY);
  }

  async #cancel(seq: number): Promise<void> {
    try {
      // The request may still be on its way, and only a transaction that has begun can bar it.
      if (!this.info) await this.renew();
      await this.call({ op: "cancel", seq });
      this.#cancelling = undefined;
    } catch (cause) {
      this.#loseTo(cause, "A request could not be withdrawn");
    }
  }

  #loseTo(cause: unknown, what: string): void {
    if (this.#over) return;
    this.lose(new LeaseLostError(`${what}. ${(cause as Error).message}`, "unknown", { cause }));
  }

  #stop(why: LeaseLostError | "ended"): void {
    this.#over = why;
    this.setHolding(false);
    this.#links.keeper.forget(this);
    for (const call of this.#calls) this.#channel.withdraw(call, this.#whyOver());
  }

  #whyOver(): UnknotError {
    return this.#over instanceof LeaseLostError ? this.#over : endedError();
  }

  /** A holder goes on trying for as long as its lease may last. */
  #patience(parksMs: number, giveUpAt: number, retryForMs?: number): Patience {
    return {
      parksMs,
      // Soon enough for a second try within the lease.
      slackMs: Math.min(Math.max(this.#leaseMs / 5, 100), SLACK_MS),
      retryForMs: retryForMs ?? Math.max(this.#links.retryForMs, this.#holding ? this.#leaseMs : 0),
      giveUpAt,
    };
  }

  #send(operation: ClientCall, patience: Patience): Call {
    if (this.#over) throw this.#whyOver();
    const call = this.#channel.call(operation, patience);
    this.#calls.push(call);
    return call;
  }

  async #answerOf<Answer>(call: Call, signal?: AbortSignal): Promise<Answer> {
    try {
      const answer = await abortable(call.answer, signal);
      if (this.#over) throw this.#whyOver();
      this.#renewedAt = Math.max(this.#renewedAt, call.madeAt);
      this.#links.keeper.tendBy(this, this.#renewedAt + this.#leaseMs * RENEW_BY);
      return answer as Answer;
    } catch (error) {
      this.#channel.withdraw(call, error);
      if (error instanceof LeaseLostError && error !== signal?.reason) this.lose(error);
      throw error;
    } finally {
      this.#calls.splice(this.#calls.indexOf(call), 1);
    }
  }
}
