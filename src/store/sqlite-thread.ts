// Holds a connection on behalf of the thread that serves SFTP, which must never wait for a query or a sync.
import { parentPort, workerData } from "node:worker_threads";
import { codeOf, messageOf } from "../system/errors.js";
import { SqliteConnection, type SqliteFile, type SqliteResult } from "./sqlite-connection.js";

type Work = { sql: string; parameters: readonly unknown[] } | { copyTo: string };
export type SqliteRequest = Work | "close";
export type SqliteReply = { result: SqliteResult } | { message: string; code: string | undefined };

let connection: SqliteConnection | undefined;

async function replyTo(work: Work): Promise<SqliteReply> {
  try {
    connection ??= new SqliteConnection(workerData as SqliteFile);
    if ("sql" in work) return { result: connection.run(work.sql, work.parameters) };
    await connection.copyTo(work.copyTo);
    return { result: { rows: [] } };
  } catch (error) {
    return { message: messageOf(error), code: codeOf(error) };
  }
}

parentPort?.on("message", (request: SqliteRequest) => {
  if (request !== "close") return void replyTo(request).then((reply) => parentPort?.postMessage(reply));
  connection?.close();
  parentPort?.close();
});
