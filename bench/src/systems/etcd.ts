import { Etcd3 } from "etcd3";
import { findProgram, freePort, HOST, scratchFolder, startServer, versionOf } from "./server.ts";
import { type Peer, polling } from "./system.ts";

const LEASE_SECONDS = 30;

/**
 * The client's own `lock()` grants and revokes a lease for each lock, which is three commits. This is the
 * same comparison under one lease that is kept alive, which is two, as etcd's Go client does it.
 */
export const ETCD: Peer = {
  name: "etcd",
  durable: true,
  async start(resources) {
    const program = findProgram("etcd", "etcd-server");
    const cwd = await scratchFolder(resources);
    const [clients, members] = [`http://${HOST}:${await freePort()}`, `http://${HOST}:${await freePort()}`];
    const args = [
      "--data-dir=data",
      `--listen-client-urls=${clients}`,
      `--advertise-client-urls=${clients}`,
      `--listen-peer-urls=${members}`,
      `--initial-advertise-peer-urls=${members}`,
      `--initial-cluster=default=${members}`,
    ];
    await startServer(resources, { program, args, cwd, ready: /ready to serve client requests/ });

    // gRPC would otherwise send even loopback traffic to a proxy that the environment names.
    const client = new Etcd3({ hosts: clients, grpcOptions: { "grpc.enable_http_proxy": 0 } });
    resources.defer(() => client.close());
    const lease = client.lease(LEASE_SECONDS);
    resources.defer(() => lease.release());
    const leaseId = await lease.grant();
    const system = polling(async (key) => {
      const put = client.put(key).value("").lease(leaseId);
      const { succeeded, header } = await client.if(key, "Create", "==", 0).then(put).commit();
      if (!succeeded) return undefined;
      return () => client.if(key, "Create", "==", header.revision).then(client.delete().key(key)).commit();
    });
    return { version: await versionOf(program), ...system };
  },
};
