import { Checker, SimCluster } from "../../src/index.ts";

/** A checked cluster, and transactions whose calls are each answered before the next is made. */
export function setUp(sites, detector = { kind: "priority-labels" }, network = undefined) {
  const cluster = new SimCluster({ sites, detector, network });
  const checker = new Checker(cluster);
  let begun = 0;

  function begin(home, options = {}) {
    const transaction = `transaction-${++begun}`;
    const call = (op, fields = {}) => {
      const { result, error } = cluster.ask(home, { op, transaction, ...fields });
      return result ?? error;
    };
    const { handle } = call("begin", { leaseMs: 600_000, ...options });
    cluster.agenda.runFor(1);
    let request = { seq: 0 };
    const next = (key, fields) => {
      request = { key, seq: request.seq + 1, pollMs: 0, ...fields };
      return request;
    };
    return {
      handle,
      call,
      /** Returns once the request is granted, queued or failed. */
      ask: (key, fields = {}) => call("acquire", next(key, fields)),
      /** Returns at once, with no time passed. */
      send: (key, fields = {}) => cluster.call(home, { op: "acquire", transaction, ...next(key, fields) }),
      status() {
        const answer = call("acquire", request);
        return answer.status ?? answer.code;
      },
    };
  }

  /** Member n has its home and its key at `places[n]`. Calling `close(n)` makes it ask for the next key. */
  function ring(places, optionsOf = () => ({})) {
    const keyOf = (index) => `${places[index % places.length]}/ring${index % places.length}`;
    const members = places.map((home, index) => begin(home, optionsOf(index)));
    for (const [index, member] of members.entries()) member.ask(keyOf(index));
    return { members, close: (index) => members[index].send(keyOf(index + 1)) };
  }

  const deadlocks = () => [...cluster.nodes.values()].flatMap((node) => node.site.deadlocks());
  return { cluster, checker, begin, ring, deadlocks, pass: (ms) => cluster.agenda.runFor(ms) };
}

export const siteNames = (count) => Array.from({ length: count }, (_, index) => `s${index}`);
