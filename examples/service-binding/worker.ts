// Books all of the seats asked for, or none: POST /?guest=ada&seat=1A&seat=1B
// It reaches Unknot through a service binding, so no call crosses the Internet.
import { connect } from "unknot";

interface Env {
  readonly UNKNOT: Fetcher;
  readonly UNKNOT_TOKEN: string;
  readonly SEATS: R2Bucket;
}

export default {
  async fetch(request, env): Promise<Response> {
    const query = new URL(request.url).searchParams;
    const guest = query.get("guest");
    const seats = query.getAll("seat");
    if (request.method !== "POST" || !guest || !seats.length || !seats.every(isSeat)) {
      return new Response("Send POST /?guest=ada&seat=1A&seat=1B\n", { status: 400 });
    }

    const locks = connect(env.UNKNOT, { token: env.UNKNOT_TOKEN });
    return locks.transaction(async (tx) => {
      // In the guest's order, so two bookings can deadlock. The victim's callback then runs again.
      for (const seat of seats) await tx.lock(`seats/${seat}`);
      for (const seat of seats) {
        if (await env.SEATS.head(seat)) return new Response(`${seat} is taken.\n`, { status: 409 });
      }
      for (const seat of seats) await env.SEATS.put(seat, guest);
      return new Response("Booked.\n", { status: 201 });
    });
  },
} satisfies ExportedHandler<Env>;

function isSeat(text: string): boolean {
  return /^\d{1,2}[A-K]$/.test(text);
}
