import {
  type Envelope,
  type Event,
  isDetectors,
  type Message,
  type SiteName,
  type SiteSettings,
} from "@unknot/core";
import {
  type CallError,
  DEPTH_PARAMETER,
  FAN_OUT,
  isDepthError,
  logFailure,
  PEER_VERSION,
} from "@unknot/platform";
import { siteAddress, sitePath } from "../objects.ts";
import { Line } from "./line.ts";
import type { LinkContext } from "./links.ts";

/** Both in UTF-16 code units of JSON, which for all but unusual keys are bytes. */
const BATCH_SIZE = 1_048_576;
/** For all links together. Past it, a link may still queue a little, lest a slow peer cut off the others. */
const QUEUE_SIZE = 4 * BATCH_SIZE;
const LEAST_QUEUE_SIZE = 16_384;

const RETRY_DELAYS_MS = [10, 100];

/** The body of a call between sites, and of its answer. */
export interface Batch {
  readonly version: number;
  readonly from: SiteName;
  readonly order: number;
  readonly messages: readonly Message[];
}

interface Queued {
  readonly kind: string;
  readonly json: string;
}

interface Link {
  readonly site: SiteSettings;
  line?: Line;
  queue: Queued[];
  queuedSize: number;
  busy: boolean;
  failures: number;
}

/**
 * Carries messages to other sites: one call at a time to each, with all that gathered meanwhile.
 * It tries briefly and then drops, because the core repeats whatever still matters.
 */
export class PeerLinks {
  queuedSize = 0;
  readonly #context: LinkContext;
  readonly #self: SiteName;
  readonly #links: Map<SiteName, Link>;
  /** Links with messages and no call in flight, in the order they will be served. */
  readonly #ready = new Set<Link>();
  #inFlight = 0;

  constructor(context: LinkContext, self: SiteName, sites: readonly SiteSettings[]) {
    this.#context = context;
    this.#self = self;
    this.#links = new Map(
      sites.map((site) => [site.name, { site, queue: [], queuedSize: 0, busy: false, failures: 0 }]),
    );
  }

  enqueue({ to, message }: Envelope): void {
    const link = this.#links.get(to);
    // A detector must not crowd out the claims.
    const room = isDetectors(message) ? QUEUE_SIZE / 2 : QUEUE_SIZE;
    if (!link || (this.queuedSize >= room && link.queuedSize >= LEAST_QUEUE_SIZE)) return;
    const json = JSON.stringify(message);
    link.queue.push({ kind: message.kind, json });
    this.#resize(link, json.length);
    if (!link.busy) this.#ready.add(link);
  }

  flush(): void {
    for (const link of this.#ready) {
      if (this.#inFlight >= FAN_OUT) return;
      if (!this.#context.hops.allows(1)) {
        this.#context.startNewChain();
        return;
      }
      void this.#call(link);
    }
  }

  /** Applies a peer's batch. What is queued for that peer rides back in the answer, which costs no hop. */
  receive(batch: Batch): Promise<string> {
    const link = this.#links.get(batch.from);
    return new Promise((resolve) =>
      this.#apply(batch, () => resolve(this.#encode(link ? this.#take(link) : [], "answer"))),
    );
  }

  #apply({ from, order, messages }: Batch, stepped?: () => void): void {
    this.#context.tracer.witness(order);
    const events = messages.map((message): Event => ({ type: "message", from, message }));
    if (events.length > 0) this.#context.deliver(events, from, stepped);
    else stepped?.();
  }

  async #call(link: Link): Promise<void> {
    const { env, namespace, hops } = this.#context;
    const sent = this.#take(link);
    this.#ready.delete(link);
    link.busy = true;
    this.#inFlight++;
    try {
      const path = `${sitePath("peer", namespace, link.site)}?${DEPTH_PARAMETER}=${hops.depth + 1}`;
      link.line ??= new Line(siteAddress(env, namespace, link.site));
      this.#apply(await link.line.call<Batch>(path, this.#encode(sent, "fetch")));
      link.failures = 0;
    } catch (error) {
      await this.#recover(link, sent, error as CallError);
    }
    this.#inFlight--;
    link.busy = false;
    if (link.queue.length > 0) this.#ready.add(link);
    this.flush();
  }

  async #recover(link: Link, sent: readonly Queued[], error: CallError): Promise<void> {
    const delayMs = RETRY_DELAYS_MS[link.failures++];
    if (delayMs === undefined || error.overloaded || error.timedOut) {
      link.failures = 0;
      const { namespace } = this.#context;
      logFailure("messages_dropped", String(error), { namespace, site: this.#self, to: link.site.name });
      return;
    }
    link.queue = [...sent, ...link.queue];
    for (const { json } of sent) this.#resize(link, json.length);
    if (isDepthError(error)) this.#context.hops.exhaust();
    else await scheduler.wait(delayMs);
  }

  #resize(link: Link, change: number): void {
    link.queuedSize += change;
    this.queuedSize += change;
  }

  #take(link: Link): Queued[] {
    let count = 0;
    let size = 0;
    while (count < link.queue.length && size < BATCH_SIZE)
      size += (link.queue[count++] as Queued).json.length;
    this.#resize(link, -size);
    if (count === link.queue.length) this.#ready.delete(link);
    return link.queue.splice(0, count);
  }

  #encode(messages: readonly Queued[], as: "fetch" | "answer"): string {
    const { counters, tracer } = this.#context;
    const head = `"version":${PEER_VERSION},"from":"${this.#self}","order":${tracer.order}`;
    const text = `{${head},"messages":[${messages.map(({ json }) => json).join(",")}]}`;
    const kinds = messages.map(({ kind }) => kind);
    return counters.sent(text, kinds, as);
  }
}
