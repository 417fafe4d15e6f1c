import { ERROR_STATUS, type WireError } from "@unknot/protocol";
import { quote, Refusal } from "@unknot/protocol/schemas";

/**
 * Old and new code run side by side for minutes after a deploy, so every call from one object to
 * another states this version. An object refuses any other, and the sender treats that as loss.
 */
export const PEER_VERSION = 1;

export interface ObjectAddress {
  readonly objects: DurableObjectNamespace;
  readonly name: string;
  readonly jurisdiction: string | undefined;
  readonly locationHint?: string | undefined;
}

/** Always a new stub, because many errors break one for good. */
export function stubOf({ objects, name, jurisdiction, locationHint }: ObjectAddress): DurableObjectStub {
  const confined = jurisdiction ? objects.jurisdiction(jurisdiction as DurableObjectJurisdiction) : objects;
  return confined.getByName(name, { locationHint: locationHint as DurableObjectLocationHint | undefined });
}

/** The platform's flags on a failed call. */
export interface CallError extends Error {
  readonly retryable?: boolean;
  readonly overloaded?: boolean;
  readonly timedOut?: boolean;
}

/** Posts JSON to an object and reads its JSON answer. Any status but 200 is thrown. */
export async function callObject<Answer>(
  address: ObjectAddress,
  path: string,
  body: string,
  timeoutMs?: number,
): Promise<Answer> {
  if (timeoutMs === undefined) return callStub(stubOf(address), path, body);

  const controller = new AbortController();
  return within(timeoutMs, callStub<Answer>(stubOf(address), path, body, controller.signal), () => {
    controller.abort();
    throw timedOut(timeoutMs);
  });
}

export async function callStub<Answer>(
  stub: DurableObjectStub,
  path: string,
  body: string,
  signal?: AbortSignal,
): Promise<Answer> {
  const response = await stub.fetch(`http://object${path}`, { method: "POST", body, signal });
  if (response.status !== 200) throw await errorOf(response);
  const text = await response.text();
  try {
    return JSON.parse(text);
  } catch {
    throw platformError(response.status, text);
  }
}

export function timedOut(timeoutMs: number): CallError {
  return Object.assign(new Error(`no answer in ${timeoutMs} ms`), { timedOut: true });
}

/** Lets a {@link Refusal} cross from an object to its caller, where {@link errorOf} revives it. */
export async function answerWith(serve: () => Promise<Response>): Promise<Response> {
  try {
    return await serve();
  } catch (error) {
    if (error instanceof Refusal) return refusalResponse(error);
    throw error;
  }
}

function refusalResponse(refusal: Refusal): Response {
  return Response.json(refusal, { status: ERROR_STATUS[refusal.code] });
}

/** The object's refusal, or else the platform's own error, which is not JSON and says nothing of the request. */
export async function errorOf(response: Response): Promise<Error> {
  const text = await response.text();
  try {
    const { code, message }: WireError = JSON.parse(text);
    if (Object.hasOwn(ERROR_STATUS, code) && typeof message === "string") return new Refusal(code, message);
  } catch {
    // It is reported below, with its text.
  }
  return platformError(response.status, text);
}

function platformError(status: number, text: string): Error {
  return new Error(`the platform answered HTTP ${status} in an object's place: ${quote(text)}`);
}

/** The outcome of `work`, or else of `late`. Leaves no timer behind to keep an object awake. */
export async function within<Value>(
  limitMs: number,
  work: Promise<Value>,
  late: () => Value,
): Promise<Value> {
  const { promise: expiry, resolve } = Promise.withResolvers<void>();
  const timer = setTimeout(resolve, limitMs);
  try {
    return await Promise.race([work, expiry.then(late)]);
  } finally {
    clearTimeout(timer);
  }
}

export function refuseOtherVersion(version: unknown): Response | undefined {
  if (version === PEER_VERSION) return undefined;
  return refusalResponse(
    new Refusal("unavailable", `The object speaks peer version ${PEER_VERSION}, not ${version}.`),
  );
}

/** The platform lets six calls await their headers at once. */
export const FAN_OUT = 6;

/** Visits every item, at most {@link FAN_OUT} at a time. A failure stops the rest. */
export async function fanOut<Item>(
  items: readonly Item[],
  visit: (item: Item) => Promise<void>,
): Promise<void> {
  let next = 0;
  const work = async (): Promise<void> => {
    try {
      while (next < items.length) await visit(items[next++] as Item);
    } finally {
      next = items.length;
    }
  };
  await Promise.all(Array.from({ length: FAN_OUT }, work));
}
