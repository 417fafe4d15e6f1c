// Adds one to the counter, by a read and a write under a lock. Run several at once.
//   node increment.ts [--pause]
// With --pause it stops itself between the two, as a long garbage collection would. Resume it with `fg`.
import { connect } from "unknot";

const {
  UNKNOT_URL = "http://127.0.0.1:8787",
  UNKNOT_TOKEN,
  COUNTER_URL = "http://127.0.0.1:8788",
} = process.env;
const pauses = process.argv.includes("--pause");

async function counter(method: string, query: string): Promise<number> {
  const response = await fetch(`${COUNTER_URL}/?${query}`, { method });
  if (!response.ok) throw new Error(await response.text());
  return Number(await response.text());
}

const locks = connect(UNKNOT_URL, { token: UNKNOT_TOKEN, leaseMs: pauses ? 2_000 : 30_000 });
try {
  await locks.withLock("counter", async ({ token }) => {
    const value = await counter("GET", `token=${token}`);
    console.log(`Read ${value} with the token ${token}.`);
    if (pauses) process.kill(process.pid, "SIGSTOP");
    // The lease may have run out by now, and no check here could rule that out. The counter decides.
    console.log(`Wrote ${await counter("PUT", `token=${token}&value=${value + 1}`)}.`);
  });
} catch (error) {
  // After a lost lease, what the callback threw is the cause of a LeaseLostError.
  const { message, cause } = error as Error;
  console.error(cause instanceof Error ? `${message} ${cause.message}` : message);
  process.exitCode = 1;
}
