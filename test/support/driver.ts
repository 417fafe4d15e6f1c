/** A thin driver of the HTTP API. Unlike the client, it retries and renews nothing. */
import type { AcquireOptions, BeginOptions, TransactionInfo } from "../../packages/core/src/index.ts";
import type { DeadlockList, LocksPage, Stats } from "../../packages/protocol/src/index.ts";
import { until } from "./until.ts";

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  // biome-ignore lint/suspicious/noExplicitAny: its shape is what tests are there to check
  readonly body: any;
}

export type Send = (method: string, path: string, body?: unknown) => Promise<Reply>;

/** Strings and bytes are sent as they are; any other body as JSON. */
export function sender(url: string, token?: string): Send {
  return async (method, path, body) => {
    const response = await fetch(url + path, {
      method,
      headers: token ? { authorization: `Bearer ${token}` } : {},
      body: typeof body === "string" || body instanceof Uint8Array ? body : JSON.stringify(body),
    });
    const isJson = response.headers.get("content-type")?.includes("json");
    const { status, headers } = response;
    return { status, headers, body: await (isJson ? response.json() : response.text()) };
  };
}

/** The body of a reply that must have this status. */
export function bodyOf(reply: Reply, status = 200): Reply["body"] {
  if (reply.status === status) return reply.body;
  throw new Error(`expected ${status}, but got ${reply.status} ${JSON.stringify(reply.body)}`);
}

export class TestNamespace {
  readonly name: string;
  /** Paths are relative to `/v1/{ns}`. */
  readonly send: Send;

  constructor(send: Send, name: string) {
    this.name = name;
    this.send = (method, path, body) => send(method, `/v1/${name}${path}`, body);
  }

  /** The lease is long by default, so that a slow machine ends no transaction. */
  async begin(
    options: BeginOptions & { readonly home?: string; readonly id?: string } = {},
  ): Promise<TestTransaction> {
    const reply = await this.send("POST", "/transactions", { leaseMs: 600_000, ...options });
    return new TestTransaction(this.send, bodyOf(reply, 201));
  }

  async locks(query = ""): Promise<LocksPage["locks"]> {
    return bodyOf(await this.send("GET", `/locks${query}`)).locks;
  }

  async deadlocks(): Promise<DeadlockList["deadlocks"]> {
    return bodyOf(await this.send("GET", "/deadlocks")).deadlocks;
  }

  async stats(): Promise<Stats> {
    return bodyOf(await this.send("GET", "/stats"));
  }
}

type Options = Omit<AcquireOptions, "key">;

export class TestTransaction {
  readonly info: TransactionInfo;
  readonly #send: Send;
  #seq = 0;
  #request: AcquireOptions | undefined;

  constructor(send: Send, info: TransactionInfo) {
    this.info = info;
    this.#send = send;
  }

  post(operation: string, body?: unknown): Promise<Reply> {
    return this.#send("POST", `/transactions/${this.info.id}/${operation}`, body);
  }

  /** Makes a new request, and returns once it is queued (202), granted or refused. */
  ask(key: string, options: Options = {}): Promise<Reply> {
    this.#request = { key, seq: ++this.#seq, ...options };
    return this.post("acquire", { pollMs: 0, ...this.#request });
  }

  /** Waits for the outcome of the last request. */
  outcome(): Promise<Reply> {
    return until(`the request for ${this.#request?.key} is decided`, async () => {
      const reply = await this.post("acquire", { ...this.#request, pollMs: 5_000 });
      return reply.status !== 202 && reply;
    });
  }

  /** Takes a lock, and returns its token. */
  async lock(key: string, options: Options = {}): Promise<number> {
    const reply = await this.ask(key, options);
    return bodyOf(reply.status === 202 ? await this.outcome() : reply).token;
  }

  end(): Promise<Reply> {
    return this.#send("DELETE", `/transactions/${this.info.id}`);
  }
}
