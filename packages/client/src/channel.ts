import { type ClientCall, PATIENCE_MS, type Result, type SiteName } from "@unknot/core";
import type { Operation, ServerItem } from "@unknot/protocol";
import type { Endpoint } from "./endpoint.ts";
import { errorOf, isUnavailable, type UnknotError } from "./errors.ts";
import { SiteSocket } from "./site-socket.ts";
import { Alarm, backOffMs } from "./time.ts";

/** `auto` opens a socket once there is traffic to batch; `socket` opens one at once; `http` never does. */
export type Transport = "auto" | "socket" | "http";

/** An open socket keeps Node running, so one that has been quiet for this long is closed. */
const LINGER_MS = 500;
const OPEN_WITHIN_MS = 3_000;
/** Longer than a home holds an answer back for a silent site, so that such an answer gets through. */
const LONGEST_SLACK_MS = 2 * PATIENCE_MS;
/** Taking and freeing one lock needs no socket: the handshake would cost more than it saves. */
const LONE_CALLS = 2;

/** After the I/O of this turn where the runtime can say so, which gathers more into one frame. */
const afterThisTick: (task: () => void) => unknown =
  (globalThis as { setImmediate?: (task: () => void) => unknown }).setImmediate ??
  ((task) => queueMicrotask(task));

export interface Patience {
  /** How long the home may rightly keep the call before it answers. */
  readonly parksMs: number;
  /** How much later than that the call is sent again. Doubles with each silence. */
  readonly slackMs: number;
  /** How long to go on after the first failure. */
  readonly retryForMs: number;
  /** When to give up at the latest, by `performance.now()`. */
  readonly giveUpAt: number;
}

/** An operation, from when it is made until it is answered, withdrawn or given up. */
export class Call {
  readonly operation: Operation;
  readonly patience: Patience;
  readonly answer: Promise<Result>;
  /** No later than its first sending, so it is safe to count a lease from. */
  readonly madeAt = performance.now();
  resolve!: (result: Result) => void;
  reject!: (error: unknown) => void;
  /** Where it is now. An HTTP request is known by the controller that stops it. */
  route: "outbox" | "backing-off" | SiteSocket | AbortController = "outbox";
  sentAt = 0;
  dueAt = Number.POSITIVE_INFINITY;
  giveUpAt: number;
  /** How often it has been refused as `unavailable`, and how often it has gone unanswered. */
  failures = 0;
  silences = 0;
  failure: UnknotError | undefined;

  constructor(operation: Operation, patience: Patience) {
    this.operation = operation;
    this.patience = patience;
    this.giveUpAt = patience.giveUpAt;
    this.answer = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }
}

/**
 * Gets calls to one home site, and their answers back. Every operation is safe to repeat, so the one
 * remedy for a closed socket, a silent one, a failed request and a restarted site is to send it again.
 */
export class Channel {
  readonly #endpoint: Endpoint;
  readonly #site: SiteName;
  readonly #transport: Transport;
  readonly #calls = new Map<number, Call>();
  readonly #alarm = new Alarm((now) => this.#sweep(now));
  #outbox: Call[] = [];
  #flushing = false;
  #lastRef = 0;
  #requests = 0;
  /** Calls since the channel was last quiet. */
  #burst = 0;
  #activeAt = 0;
  #socket: SiteSocket | undefined;
  #socketFailures = 0;
  #noSocketUntil = 0;

  constructor(endpoint: Endpoint, site: SiteName, transport: Transport) {
    this.#endpoint = endpoint;
    this.#site = site;
    this.#transport = transport;
  }

  /** Takes `operation` over, and gives it its `ref`. */
  call(operation: ClientCall, patience: Patience): Call {
    const ref = ++this.#lastRef;
    (operation as { ref?: number }).ref = ref;
    const call = new Call(operation as Operation, patience);
    this.#burst = call.madeAt - this.#activeAt > LINGER_MS && this.#calls.size === 0 ? 1 : this.#burst + 1;
    this.#calls.set(ref, call);
    this.#alarm.ringBy(call.giveUpAt);
    this.#post(call);
    return call;
  }

  /** Fails the call here, and sends it no more. The site may have it all the same. */
  withdraw(call: Call, error: unknown): void {
    if (this.#forget(call)) call.reject(error);
  }

  /** Closes the socket without lingering. Calls that are still out go on without it. */
  hangUp(): void {
    this.#dropSocket();
    if (this.#calls.size === 0) this.#alarm.clear();
  }

  #post(call: Call): void {
    this.#reroute(call, "outbox", Number.POSITIVE_INFINITY);
    this.#outbox.push(call);
    if (this.#flushing) return;
    this.#flushing = true;
    afterThisTick(this.#flush);
  }

  readonly #flush = (): void => {
    this.#flushing = false;
    const calls = this.#outbox.filter((call) => this.#calls.has(call.operation.ref));
    this.#outbox = [];
    if (calls.length === 0) return;
    const now = performance.now();
    const socket = this.#socket ?? this.#openSocket(now, calls.length);
    if (socket?.isOpen) {
      for (const call of calls) this.#sent(call, socket, now);
      socket.send(calls.map((call) => call.operation));
      return;
    }
    // While a socket opens, a lone call goes ahead by HTTP. A crowd waits for it, and keeps its order.
    const waits =
      socket && (this.#transport === "socket" || calls.length > 1 || this.#requests >= LONE_CALLS);
    for (const call of calls) {
      if (waits) {
        this.#reroute(call, "outbox", Math.min(call.dueAt, now + call.patience.slackMs));
        this.#outbox.push(call);
      } else this.#request(call, now);
    }
  };

  #sent(call: Call, route: SiteSocket | AbortController, now: number): void {
    const { parksMs, slackMs } = call.patience;
    call.sentAt = now;
    this.#reroute(call, route, now + parksMs + Math.min(slackMs * 2 ** call.silences, LONGEST_SLACK_MS));
  }

  #reroute(call: Call, route: Call["route"], dueAt: number): void {
    const before = call.route;
    call.route = route;
    call.dueAt = dueAt;
    this.#alarm.ringBy(dueAt);
    if (before instanceof AbortController) before.abort();
  }

  #request(call: Call, now: number): void {
    const { op, transaction, ref: _, ...fields } = call.operation;
    const base = `/v1/${this.#endpoint.namespace}/transactions`;
    const [method, path, body] =
      op === "begin"
        ? ["POST", base, { ...fields, id: transaction }]
        : op === "end"
          ? ["DELETE", `${base}/${transaction}`, undefined]
          : ["POST", `${base}/${transaction}/${op}`, fields];
    const controller = new AbortController();
    const finish = (): boolean => {
      this.#requests--;
      if (call.route !== controller) return false;
      // It is over, so there is nothing left to abort.
      call.route = "backing-off";
      return true;
    };
    this.#sent(call, controller, now);
    this.#requests++;
    this.#endpoint.request<Result>(method, path, body, controller.signal).then(
      (result) => finish() && this.#succeed(call, result),
      (error) => finish() && this.#fail(call, error),
    );
  }

  #openSocket(now: number, batchSize: number): SiteSocket | undefined {
    const busy = batchSize > 1 || this.#burst > LONE_CALLS;
    const wanted = this.#transport === "socket" || (this.#transport === "auto" && busy);
    if (!wanted || now < this.#noSocketUntil) return undefined;
    this.#socket = new SiteSocket(this.#endpoint, this.#site, {
      opened: this.#flush,
      received: (item) => this.#receive(item),
      broke: () => this.#dropSocket(),
    });
    this.#alarm.ringBy(now + OPEN_WITHIN_MS);
    return this.#socket;
  }

  #dropSocket(): void {
    const socket = this.#socket;
    if (!socket) return;
    this.#socket = undefined;
    socket.close();
    if (socket.heardAt > 0) this.#socketFailures = 0;
    // One that never answered may be barred on this network: leave it to HTTP for a while.
    else if (this.#calls.size > 0) {
      this.#noSocketUntil = performance.now() + backOffMs(this.#socketFailures++, 500, 30_000);
    }
    this.#resend(socket);
    if (!this.#flushing) this.#flush();
  }

  #resend(socket: SiteSocket | undefined): void {
    for (const call of this.#calls.values()) if (call.route === socket) this.#post(call);
  }

  #receive(item: ServerItem): void {
    if ("resend" in item) {
      this.#resend(this.#socket);
      return;
    }
    const call = this.#calls.get(item.ref as number);
    if (!call) return;
    if ("result" in item) this.#succeed(call, item.result);
    // The token that opened the socket has expired, but the client may have a newer one by now.
    else if (item.error.code === "unauthorized") this.#dropSocket();
    else this.#fail(call, errorOf(item.error));
  }

  #succeed(call: Call, result: Result): void {
    if (this.#forget(call)) call.resolve(result);
  }

  #fail(call: Call, error: unknown): void {
    if (!isUnavailable(error)) this.withdraw(call, error);
    else if (call.route !== "outbox") {
      const now = performance.now();
      const pauseMs = backOffMs(call.failures, 20, Math.min(call.patience.slackMs, 1_000));
      this.#noteFailure(call, error, now);
      this.#reroute(call, "backing-off", now + pauseMs);
    }
  }

  #noteFailure(call: Call, error: UnknotError | undefined, now: number): void {
    if (error) call.failures++;
    else call.silences++;
    call.failure = error;
    call.giveUpAt = Math.min(call.giveUpAt, now + call.patience.retryForMs);
    this.#alarm.ringBy(call.giveUpAt);
  }

  #forget(call: Call): boolean {
    if (!this.#calls.delete(call.operation.ref)) return false;
    this.#reroute(call, "outbox", Number.POSITIVE_INFINITY);
    if (this.#calls.size > 0) return true;
    this.#activeAt = performance.now();
    if (this.#socket) this.#alarm.ringBy(this.#activeAt + LINGER_MS);
    else this.#alarm.clear();
    return true;
  }

  #sweep(now: number): void {
    let silent = false;
    let next = Number.POSITIVE_INFINITY;
    for (const call of this.#calls.values()) {
      if (now >= call.giveUpAt) {
        this.withdraw(call, call.failure ?? this.#endpoint.unreachable("it does not answer"));
        continue;
      }
      if (now >= call.dueAt && call.route === "outbox") {
        silent = true;
        continue;
      }
      if (now >= call.dueAt) {
        if (call.route instanceof SiteSocket && call.route.heardAt < call.sentAt) silent = true;
        if (call.route !== "backing-off") this.#noteFailure(call, undefined, now);
        this.#post(call);
      }
      next = Math.min(next, call.dueAt, call.giveUpAt);
    }
    const socket = this.#socket;
    if (socket) {
      const closeAt = Math.min(
        socket.isOpen ? Number.POSITIVE_INFINITY : socket.createdAt + OPEN_WITHIN_MS,
        this.#calls.size > 0 ? Number.POSITIVE_INFINITY : this.#activeAt + LINGER_MS,
      );
      if (silent || now >= closeAt) this.hangUp();
      else next = Math.min(next, closeAt);
    }
    this.#alarm.ringBy(next);
  }
}
