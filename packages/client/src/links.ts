import type { SiteName } from "@unknot/core";
import { Channel, type Transport } from "./channel.ts";
import type { Endpoint } from "./endpoint.ts";
import { LeaseKeeper } from "./lease-keeper.ts";

/** The sockets and timers that transactions share. In a Worker they belong to the request that made them. */
export class Links {
  readonly endpoint: Endpoint;
  readonly keeper = new LeaseKeeper();
  readonly retryForMs: number;
  readonly #transport: Transport;
  readonly #channels = new Map<SiteName, Channel>();

  constructor(endpoint: Endpoint, transport: Transport, retryForMs: number) {
    this.endpoint = endpoint;
    this.retryForMs = retryForMs;
    this.#transport = transport;
  }

  channelTo(site: SiteName): Channel {
    let channel = this.#channels.get(site);
    if (!channel) {
      channel = new Channel(this.endpoint, site, this.#transport);
      this.#channels.set(site, channel);
    }
    return channel;
  }

  hangUp(): void {
    for (const channel of this.#channels.values()) channel.hangUp();
  }
}
