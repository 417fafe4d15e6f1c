import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { signToken } from "@unknot/protocol/tokens";
import { build } from "esbuild";
import { afterAll, describe, expect, test } from "vitest";
import { startTestCluster, until } from "../../../test/support/cluster.ts";
import { Admin } from "../src/admin.ts";
import { connect } from "../src/index.ts";

const SDK = join(import.meta.dirname, "../src/index.ts");
const token = "a secret, with /signs/ that a subprotocol cannot hold?";

const { outputFiles, metafile } = await build({
  entryPoints: [join(import.meta.dirname, "worker.ts")],
  bundle: true,
  write: false,
  metafile: true,
  format: "esm",
  target: "es2024",
  platform: "browser",
});
const cluster = await startTestCluster({
  token,
  extraWorkers: [
    {
      name: "application",
      modules: true,
      script: outputFiles[0].text,
      compatibilityDate: "2026-12-01",
      serviceBindings: { UNKNOT: "unknot" },
      bindings: { TOKEN: token },
    },
  ],
});
afterAll(() => cluster.close());

const framesIn = async (namespace) =>
  (await new Admin(cluster.url, { namespace, token }).stats()).sites.a.usage.frames;

test("a bundle holds no third-party code, and none of the server's", () => {
  const [{ inputs }] = Object.values(metafile.outputs);
  const foreign = Object.keys(inputs).filter(
    (path) => inputs[path].bytesInOutput > 0 && !/client\//.test(path),
  );
  expect(foreign.filter((path) => !/(limits|values|placement|model|ids|frames)\.ts$/.test(path))).toEqual([]);
});

describe("in a Worker, by service binding", () => {
  const ask = async (path) => {
    const worker = await cluster.miniflare.getWorker("application");
    const response = await worker.fetch(`http://application${path}`);
    return response.json();
  };

  test("one client serves many requests at once", async () => {
    const { name } = await cluster.namespace();
    const answers = await Promise.all(Array.from({ length: 8 }, () => ask(`/shared/${name}`)));
    expect(answers.map((answer) => answer.inside)).toEqual(Array(8).fill(1));
    expect(new Set(answers.map((answer) => answer.token)).size).toBe(8);
    expect(await ask(`/shared/${name}`)).toMatchObject({ inside: 1 });
  });

  test("a client of one request can use a socket", async () => {
    const { name } = await cluster.namespace();
    await until("a frame has arrived", async () => {
      expect(await ask(`/socket/${name}`)).toMatchObject({ inside: 1 });
      return framesIn(name);
    });
  });
});

describe.concurrent("a Node process exits by itself", () => {
  test.for([
    ["after a lone lock", "await locks.withLock('a/k', () => {});"],
    ["after a socket was used", "await Promise.all([1, 2, 3].map(() => locks.withLock('a/k', () => {})));"],
    [
      "with a transaction that holds nothing",
      "const tx = await locks.begin(); await tx.lock('k'); await tx.release('k');",
    ],
    [
      "but not while it holds a lock",
      "await locks.withLock('k', () => once(AbortSignal.timeout(800), 'abort'));",
    ],
  ])("%s", async ([, body]) => {
    const { name: namespace } = await cluster.namespace();
    // Any timer of so long a lease would outlast the test.
    const options = JSON.stringify({ namespace, token, leaseMs: 3_600_000 });
    const script = `import { once } from "node:events"; import { connect } from ${JSON.stringify(SDK)};
      const locks = connect("${cluster.url}", ${options}); ${body} console.log("done");`;
    const run = promisify(execFile)(process.execPath, ["--input-type=module", "-e", script], {
      timeout: 60_000,
    });
    expect((await run).stdout).toBe("done\n");
  });
});

describe("a token", () => {
  test.each([undefined, "wrong"])("that is %s is refused", async (given) => {
    const refused = connect(cluster.url, { token: given }).withLock("k", () => {});
    await expect(refused).rejects.toMatchObject({ code: "unauthorized" });
  });

  test("that may only read is told so", async () => {
    const reader = await signToken(token, {
      namespace: "default",
      right: "read",
      expiresAt: Date.now() + 600_000,
    });
    const refused = connect(cluster.url, { token: reader, transport: "socket" }).withLock("k", () => {});
    await expect(refused).rejects.toMatchObject({ code: "forbidden" });
  });

  test("opens a socket, and can be replaced when it expires, with no lock lost", async () => {
    const { name: namespace } = await cluster.namespace();
    const expiresAt = Math.ceil(Date.now() / 1_000) * 1_000 + 1_000;
    const expiring = await signToken(token, { namespace, right: "lock", expiresAt });
    let connections = 0;
    // The first fetches the layout, and the second is the socket.
    const current = () => (++connections === 2 ? expiring : token);
    await using locks = connect(cluster.url, { namespace, token: current, transport: "socket" });
    const tx = await locks.begin();
    await tx.lock("a/k");
    await until("the first token has expired", () => tx.renew().then(() => Date.now() > expiresAt));
    await tx.renew();
    expect(connections).toBeGreaterThan(2);
    const before = await framesIn(namespace);
    await until(
      "a new socket is in use",
      async () => (await tx.renew().then(() => framesIn(namespace))) > before,
    );
  });
});
