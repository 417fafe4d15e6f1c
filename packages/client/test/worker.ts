/** An application's Worker, for the tests to run in workerd. */
import { type Client, connect, type ServiceBinding } from "../src/index.ts";

let shared: Client | undefined;
let inside = 0;

export default {
  async fetch(request: Request, env: { UNKNOT: ServiceBinding; TOKEN: string }): Promise<Response> {
    const [, kind, namespace] = new URL(request.url).pathname.split("/");
    const options = { namespace, token: env.TOKEN };
    if (kind === "shared") shared ??= connect(env.UNKNOT, options);
    await using own = connect(env.UNKNOT, { ...options, transport: "socket" });
    const locks = kind === "shared" ? (shared as Client) : own;
    return await locks.withLock("a/k", async ({ token }) => {
      inside++;
      await new Promise((resolve) => setTimeout(resolve, 2));
      return Response.json({ token, inside: inside-- });
    });
  },
};
