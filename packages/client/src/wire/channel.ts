import { type ClientCall, PATIENCE_MS, type SiteName } from "@unknot/core";
import type { Operation, ServerItem } from "@unknot/protocol";
import { isUnavailable, type UnknotError } from "../errors.ts";
import { Roster } from "../roster.ts";
import { Alarm, abortable, backOffMs, type Clock, NEVER } from "../time.ts";
import { Call, type Patience } from "./call.ts";
import type { Gate } from "./connections.ts";
import { OutOfSubrequestsError } from "./endpoint.ts";
import type { Heard, Homes } from "./homes.ts";
import { Outage } from "./outage.ts";
import { SiteSocket } from "./site-socket.ts";

/** `auto` opens a socket once there is traffic to batch, and in a Worker with the first call; `socket` opens one at once; `http` never does. */
export type Transport = "auto" | "socket" | "http";

/** An open socket keeps Node running, so one that has been quiet for this long is closed. */
const LINGER_MS = 500;
const OPEN_WITHIN_MS = 3_000;
/** Longer than a home holds an answer back for a silent site, so that such an answer gets through. */
const LONGEST_SLACK_MS = 2 * PATIENCE_MS;
/** Taking and freeing one lock needs no socket: the handshake would cost more than it saves. */
const LONE_CALLS = 2;
/** A refusal may be a passing mood of a gateway, or of a token that is being replaced. */
const REFUSALS_BELIEVED = 3;

/**
 * Gets calls to one home site, and their answers back. Every operation is safe to repeat, so the one
 * remedy for a closed socket, a silent one, a failed request and a restarted site is to send it again.
 */
export class Channel {
  readonly #homes: Homes;
  readonly #clock: Clock;
  readonly #site: SiteName;
  readonly #transport: Transport;
  readonly #calls = new Roster<number, Call>();
  /** In a Worker. */
  readonly #gate: Gate | undefined;
  readonly #alarm: Alarm;
  readonly #outage: Outage;
  #outbox: Call[] = [];
  #flushing = false;
  /** The last frame had one call, so the next is not worth a turn of waiting for company. */
  #isAlone = false;
  #lastRef = 0;
  #requests = 0;
  /** Calls since the channel was last quiet. */
  #burst = 0;
  #activeAt = 0;
  /** Counted in a Worker, where their socket stays open, for each opening is a subrequest. */
  #holders = 0;
  #socket: SiteSocket | undefined;
  #socketFailures = 0;
  #noSocketUntil = 0;

  constructor(homes: Homes, site: SiteName, transport: Transport, gate: Gate | undefined) {
    this.#homes = homes;
    this.#clock = homes.endpoint.clock;
    this.#site = site;
    this.#transport = transport;
    this.#gate = gate;
    this.#outage = new Outage(this.#clock);
    this.#alarm = new Alarm(this.#clock, (now) => this.#sweep(now));
  }

  get hasSocket(): boolean {
    return this.#socket?.isOpen ?? false;
  }

  /** Opens a socket, where that may be. Says whether calls go by one already. */
  trySocket(): boolean {
    if (!this.#socket && this.#transport !== "http" && !this.#outage.isOn)
      this.#openSocket(this.#clock.now());
    return this.hasSocket;
  }

  countHolder(change: 1 | -1): void {
    if (this.#gate) this.#holders += change;
    if (this.#gate && this.#socket) this.#alarm.ringBy(this.#clock.now() + LINGER_MS);
  }

  /** Takes `operation` over, and gives it its `ref`. */
  call(operation: ClientCall, patience: Patience): Call {
    const ref = ++this.#lastRef;
    (operation as { ref?: number }).ref = ref;
    const call = new Call(operation as Operation, patience, this.#clock.now());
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
    this.#dropSocket(false);
    if (this.#calls.size === 0) this.#alarm.clear();
  }

  #post(call: Call): void {
    this.#reroute(call, "outbox", NEVER);
    this.#outbox.push(call);
    if (this.#flushing) return;
    this.#flushing = true;
    const pauseMs = this.#socket?.pauseMs ?? 0;
    if (pauseMs > 0) this.#clock.setTimeout(this.#flush, pauseMs);
    // A transaction whose callback has returned looks for stray calls for one turn, and its end should not miss the frame.
    else if (this.#socket && this.#calls.size > 1) this.#clock.soon(() => this.#clock.soon(this.#flush));
    else if (this.#socket && this.#isAlone) void Promise.resolve().then(this.#flush);
    else this.#clock.soon(this.#flush);
  }

  readonly #flush = (): void => {
    this.#flushing = false;
    const calls = this.#outbox.filter((call) => this.#calls.has(call.operation.ref));
    this.#outbox = [];
    if (calls.length === 0) return;
    const now = this.#clock.now();
    if (this.#outage.isOn && !this.hasSocket) {
      for (const call of calls) {
        this.#reroute(call, "backing-off", NEVER);
        this.#outage.hold(call);
      }
      this.#probe(now);
      return;
    }
    const isBusy = this.#gate || calls.length > 1 || this.#burst > LONE_CALLS;
    if (!this.#socket && (this.#transport === "socket" || (this.#transport === "auto" && isBusy)))
      this.#openSocket(now);
    const socket = this.#socket;
    if (socket?.isOpen) {
      // After a commit comes an end that nobody awaits, which may as well go with the next call.
      this.#isAlone = calls.length === 1 && calls[0]?.operation.op !== "commit";
      for (const call of calls) this.#sent(call, socket, now);
      socket.send(calls.map((call) => this.#homes.spoken(call.operation)));
      return;
    }
    // While a socket opens, a lone call goes ahead by HTTP. A crowd waits for it, and keeps its order.
    const waits =
      socket &&
      (this.#transport === "socket" ||
        calls.length > 1 ||
        (this.#gate ? this.#lastRef > 1 : this.#requests >= LONE_CALLS));
    for (const call of calls) {
      if (waits) {
        this.#reroute(call, "outbox", Math.min(call.dueAt, now + call.patience.slackMs));
        this.#outbox.push(call);
      } else void this.#request(call);
    }
  };

  #probe(now: number): void {
    const probe = this.#outage.takeProbe(now);
    this.#alarm.ringBy(this.#outage.nextProbeAt);
    if (!probe) return;
    probe.stopParking();
    void this.#request(probe);
  }

  /** The calls that are held share the fate of the one that has tried. */
  #failedToReach(error: UnknotError | undefined): void {
    this.#outage.fail();
    const now = this.#clock.now();
    for (const call of this.#outage.held) {
      if (error) call.failure = call.patience.refusals === "never" ? this.#asNoAnswer(error) : error;
      call.stopParking();
      this.#losePatience(call, now);
    }
  }

  #reached(): void {
    // Sockets were not to blame, and without one each of the calls would need a connection.
    if (this.#outage.isConfirmed) this.#noSocketUntil = 0;
    for (const call of this.#outage.end()) this.#post(call);
  }

  #sent(call: Call, route: SiteSocket | AbortController, now: number): void {
    const slackMs = Math.min(call.patience.slackMs * 2 ** call.silences, LONGEST_SLACK_MS);
    call.sentAt = now;
    call.sendings++;
    this.#reroute(call, route, now + call.parksMs + slackMs);
  }

  #reroute(call: Call, route: Call["route"], dueAt: number): void {
    const before = call.route;
    call.route = route;
    call.dueAt = dueAt;
    this.#alarm.ringBy(dueAt);
    if (before !== route && before instanceof AbortController && before !== call.late) before.abort();
  }

  /**
   * A site that is slow answers the first copy of a renewal first, and the lease may not last until the next.
   * A Worker has no connection to spare for that.
   */
  #keepListening(call: Call): void {
    const { route, operation } = call;
    if (operation.op !== "renew" || call.late || this.#gate || typeof route === "string") return;
    call.late = route;
    if (route instanceof SiteSocket) route.countLate(1);
  }

  async #request(call: Call): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    const send = async (): Promise<Heard> => {
      signal.throwIfAborted();
      this.#sent(call, controller, this.#clock.now());
      return await this.#homes.ask(call.operation, signal);
    };
    this.#reroute(call, controller, NEVER);
    this.#requests++;
    let heard: Heard;
    try {
      heard = await (this.#gate && call.isPoll ? this.#gate.pass(() => abortable(send(), signal)) : send());
    } catch (error) {
      // Anything else was thrown by the caller's function for the token.
      heard = { kind: isUnavailable(error) ? "nothing" : "refusal", error: error as UnknotError };
    }
    this.#requests--;
    if (call.route !== controller && (call.late !== controller || heard.kind !== "result")) return;
    // It is over, so there is nothing left to abort.
    if (call.route === controller) call.route = "backing-off";
    if (speaksOfOutage(call, heard)) this.#failedToReach(heard.error);
    else this.#reached();
    this.#hear(call, heard);
  }

  #openSocket(now: number): void {
    if (now < this.#noSocketUntil) return;
    this.#socket = new SiteSocket(this.#homes.endpoint, this.#site, {
      unanswered: () => this.#calls.size,
      opened: this.#flush,
      received: (item) => this.#receive(item),
      broke: () => this.#dropSocket(true),
    });
    this.#activeAt = now;
    this.#alarm.ringBy(now + LINGER_MS);
  }

  #dropSocket(hasFailed: boolean): void {
    const socket = this.#socket;
    if (!socket) return;
    const now = this.#clock.now();
    this.#socket = undefined;
    for (const call of this.#calls.values()) if (call.route === socket) this.#keepListening(call);
    socket.retire();
    if (socket.heardAt >= socket.createdAt) {
      this.#socketFailures = 0;
      if (hasFailed) this.#outage.fail();
    }
    // One that never answered may be barred on this network: leave it to HTTP for a while.
    else if (hasFailed || this.#calls.size > 0) {
      this.#noSocketUntil = now + backOffMs(this.#clock, this.#socketFailures++, 500, 30_000);
      this.#outage.suspect();
    }
    const error = hasFailed ? this.#homes.endpoint.unreachable("the connection broke") : undefined;
    for (const call of this.#calls.values()) {
      if (call.route !== socket) continue;
      // The first time, it is sent again at once. A socket that breaks again and again is an outage.
      if (error && call.sendings > 1) this.#backOff(call, error);
      else {
        call.stopParking();
        this.#post(call);
      }
    }
    if (!this.#flushing) this.#flush();
  }

  #receive(item: ServerItem): void {
    if ("resend" in item) {
      for (const call of this.#calls.values()) if (call.route === this.#socket) this.#post(call);
      return;
    }
    if ("result" in item) this.#reached();
    const call = this.#calls.get(item.ref as number);
    if (call) this.#hear(call, this.#homes.read(call.operation, item));
    // The token that opened the socket has expired, but the client may have a newer one by now.
    if ("error" in item && item.error.code === "unauthorized") this.#dropSocket(false);
  }

  #hear(call: Call, heard: Heard): void {
    if (heard.kind === "result") {
      if (this.#forget(call)) call.resolve(heard.result);
    } else if (
      heard.kind === "verdict" ||
      (heard.kind === "nothing" && heard.error instanceof OutOfSubrequestsError)
    ) {
      this.withdraw(call, heard.error);
    } else if (call.route === "outbox") {
      // A late answer to an earlier copy, and the next is about to leave.
    } else if (heard.kind === "again") {
      if (call.sendings === 1) this.#post(call);
      else this.#backOff(call, this.#homes.endpoint.unreachable("it does not take this client's calls"));
    } else if (heard.kind === "nothing") {
      this.#backOff(call, heard.error);
    } else if (call.patience.refusals === "never") {
      this.#backOff(call, this.#asNoAnswer(heard.error));
    } else {
      const isBelieved =
        ++call.refusals >= REFUSALS_BELIEVED && call.refusals > call.failures + call.silences;
      if (isBelieved && call.patience.refusals === "prompt") this.withdraw(call, heard.error);
      else this.#backOff(call, heard.error);
    }
  }

  #asNoAnswer(error: UnknotError): UnknotError {
    if (isUnavailable(error)) return error;
    return this.#homes.endpoint.unreachable(`the call was refused (${(error as Error)?.message})`, error);
  }

  #backOff(call: Call, error: UnknotError): void {
    const now = this.#clock.now();
    const pauseMs = backOffMs(this.#clock, call.failures++, 20, Math.min(call.patience.slackMs, 1_000));
    call.failure = error;
    this.#losePatience(call, now);
    this.#reroute(call, "backing-off", Math.min(now + pauseMs, call.giveUpAt));
  }

  #losePatience(call: Call, now: number): void {
    if (call.stopParking()) return;
    call.giveUpAt = Math.min(call.giveUpAt, now + call.patience.retryForMs);
    this.#alarm.ringBy(call.giveUpAt);
  }

  #forget(call: Call): boolean {
    if (!this.#calls.delete(call.operation.ref)) return false;
    this.#outage.held.delete(call);
    if (call.late instanceof SiteSocket) call.late.countLate(-1);
    else call.late?.abort();
    this.#reroute(call, "outbox", NEVER);
    if (this.#calls.size > 0) return true;
    this.#activeAt = this.#clock.now();
    if (this.#socket) this.#alarm.ringBy(this.#activeAt + LINGER_MS);
    else this.#alarm.clear();
    return true;
  }

  #sweep(now: number): void {
    let silent = false;
    let next = NEVER;
    for (const call of this.#calls.values()) {
      if (now >= call.giveUpAt) {
        this.withdraw(call, call.failure ?? this.#homes.endpoint.unreachable("it does not answer"));
        continue;
      }
      if (now >= call.dueAt && call.route === "outbox") {
        silent = true;
        continue;
      }
      if (now >= call.dueAt) {
        if (call.route instanceof SiteSocket && call.route.heardAt < call.sentAt) silent = true;
        if (call.route !== "backing-off") {
          if (call.route instanceof AbortController) this.#failedToReach(undefined);
          this.#keepListening(call);
          call.silences++;
          this.#losePatience(call, now);
        }
        this.#post(call);
      }
      next = Math.min(next, call.dueAt, call.giveUpAt);
    }
    const socket = this.#socket;
    if (socket) {
      const closeAt = Math.min(
        socket.isOpen ? NEVER : socket.createdAt + OPEN_WITHIN_MS,
        this.#calls.size + this.#holders > 0 ? NEVER : this.#activeAt + LINGER_MS,
      );
      if (silent || now >= closeAt) this.hangUp();
      else next = Math.min(next, closeAt);
    }
    this.#alarm.ringBy(next);
    this.#probe(now);
  }
}

/** A new request that is refused fails by itself, and soon. So does a call that its Worker may not make. */
function speaksOfOutage(call: Call, heard: Heard): heard is Extract<Heard, { kind: "nothing" | "refusal" }> {
  if (heard.kind === "refusal") return call.patience.refusals !== "prompt";
  return heard.kind === "nothing" && !(heard.error instanceof OutOfSubrequestsError);
}
