// Answers `queryNow` of databases.ts. It keeps its last connection, because making one costs far more than a query.
import { parentPort, workerData } from "node:worker_threads";
import pg from "pg";
import { connectionOptions } from "../../dist/store/postgres-connection.js";

const { replies, answered } = workerData;
let kept;

async function connectionTo(url) {
  // The server may have been restarted since.
  if (kept?.url === url && (await kept.client.query("").catch(() => undefined))) return kept.client;
  void kept?.client.end();
  kept = undefined;
  const client = new pg.Client(connectionOptions(url, "test")).on("error", () => undefined);
  await client.connect();
  kept = { url, client };
  return client;
}

parentPort.on("message", async ({ url, sql, parameters }) => {
  try {
    const { rows = [] } = await (await connectionTo(url)).query(sql, parameters);
    replies.postMessage({ rows });
  } catch (error) {
    replies.postMessage({ error: error.message });
  }
  Atomics.add(answered, 0, 1);
  Atomics.notify(answered, 0);
});
