// A shared resource that checks fencing tokens: a counter, served on loopback.
//   node counter.ts [PORT]
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

let value = 0;
let highestToken = 0;

const server = createServer((request, response) => {
  const query = new URLSearchParams(request.url?.split("?")[1]);
  const token = Number(query.get("token") ?? Number.NaN);
  const next = request.method === "PUT" ? Number(query.get("value") ?? Number.NaN) : value;
  if (!Number.isSafeInteger(token) || !Number.isSafeInteger(next)) {
    response.writeHead(400).end("Send GET /?token=N or PUT /?token=N&value=N.");
  } else if (token < highestToken) {
    response.writeHead(409).end(`The token ${token} is stale: ${highestToken} has been here.`);
  } else {
    // A read raises the fence too, or a late write could land between a new holder's read and its write.
    highestToken = token;
    value = next;
    response.end(String(value));
  }
});

server.listen(Number(process.argv[2] ?? 8788), "127.0.0.1", () => {
  console.log(`The counter is at http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
