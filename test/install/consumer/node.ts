// An application that has installed the package. .ci/check-package checks its types, and then runs it.
import { connect, DeadlockError, LockManager, LockTimeoutError, UnknotError } from "unknot";
import { Admin, UnknotError as AdminError } from "unknot/admin";

declare const process: { argv: string[] };
const url = process.argv[2] as string;

function check(claim: string, holds: boolean): void {
  if (!holds) throw new Error(`not true: ${claim}`);
}

const locks = connect(url);
const first: number = await locks.withLock("k", async ({ token }) => {
  const refusal = await locks.withLock("k", () => null, { timeoutMs: 0 }).catch((error: unknown) => error);
  check("a held lock is refused", refusal instanceof LockTimeoutError);
  check("Admin sees it", (await new Admin(url).stats()).sites.a !== undefined);
  return token;
});
check("tokens rise", (await locks.transaction((tx) => tx.lock("k"))).token > first);
check("both entries share their errors", AdminError === UnknotError);
check("Web Locks are there", typeof LockManager === "function");
await locks.close();

/** Never called. If a type had decayed to `any`, the error expected here would not come. */
export function misuse(error: DeadlockError): void {
  // @ts-expect-error: there is no such mode.
  void locks.withLock("k", () => null, { mode: "sole" });
  // @ts-expect-error: a key is a string.
  void (error.cycle[0]?.key satisfies number | undefined);
  // @ts-expect-error: there is no such counter.
  void new Admin(url).stats().then((stats) => stats.nothing);
  check("it is an error", error instanceof DeadlockError);
}
