import { bodyOf, type Reply, type TestNamespace, type TestTransaction } from "./driver.ts";

/** One transaction for each entry of `sites`, at home there. Each holds a key, and waits for the next one's. */
export async function closeRing(
  namespace: TestNamespace,
  sites: readonly string[],
  label = "ring",
): Promise<TestTransaction[]> {
  const keyOf = (index: number): string => `${sites[index % sites.length]}/${label}-${index % sites.length}`;
  const members = await Promise.all(
    sites.map(async (home, index) => {
      const member = await namespace.begin({ home, name: `${label}-${index}`, priority: index });
      await member.lock(keyOf(index));
      return member;
    }),
  );
  await Promise.all(members.map((member, index) => member.ask(keyOf(index + 1))));
  return members;
}

/** Each member ends once its request is decided. Returns the errors of those that failed. */
export async function unwind(members: readonly TestTransaction[]): Promise<Reply["body"][]> {
  const outcomes = await Promise.all(
    members.map(async (member) => {
      const outcome = await member.outcome();
      bodyOf(await member.end());
      return outcome;
    }),
  );
  return outcomes.filter(({ status }) => status !== 200).map(({ body }) => body.error);
}
