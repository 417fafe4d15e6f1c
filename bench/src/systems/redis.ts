import { Redis } from "ioredis";
import Redlock, { ExecutionError } from "redlock";
import { findProgram, freePort, HOST, scratchFolder, startServer, versionOf } from "./server.ts";
import { type Peer, polling } from "./system.ts";

const LEASE_MS = 30_000;

function redlock(name: string, durable: boolean): Peer {
  return {
    name,
    durable,
    async start(resources) {
      const program = findProgram("redis-server", "redis-server");
      const [cwd, port] = [await scratchFolder(resources), await freePort()];
      const persistence = durable ? ["--appendonly", "yes", "--appendfsync", "always"] : [];
      const args = ["--bind", HOST, "--port", String(port), "--save", "", ...persistence];
      await startServer(resources, { program, args, cwd, ready: /Ready to accept connections/ });

      const redis = new Redis({ host: HOST, port, enableAutoPipelining: true });
      resources.defer(() => redis.disconnect());
      await redis.ping();
      const locks = new Redlock([redis], { retryCount: 0 });
      const system = polling(async (key) => {
        try {
          const lock = await locks.acquire([key], LEASE_MS);
          return () => lock.release();
        } catch (error) {
          if (error instanceof ExecutionError) return undefined;
          throw error;
        }
      });
      return { version: `Redis ${await versionOf(program)}`, ...system };
    },
  };
}

export const REDLOCK = redlock("Redlock", false);
export const REDLOCK_DURABLE = redlock("Redlock, fsync always", true);
