import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { tempFile } from "./programs.js";

/** `statusOf` gives the answer to an event, or nothing for silence. */
export async function webhookReceiver(statusOf = () => 204) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const { type } = JSON.parse(body);
    const status = statusOf(type);
    requests.push({ name: request.url.slice(1), headers: request.headers, body, type, status });
    if (status) response.writeHead(status).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const hook = (name, secret = "whsec_c2VjcmV0") => ({
    name,
    url: `http://127.0.0.1:${server.address().port}/${name}`,
    secret: { file: tempFile("secret", `${secret}\n`) },
  });
  return { requests, hook };
}

/** A hub that stops before it has recorded an answer sends that event again, under the same id. */
export const withoutRepeats = (requests) => [
  ...new Map(requests.map((each) => [each.headers["webhook-id"], each])).values(),
];
