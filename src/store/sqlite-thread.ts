// Holds a connection on behalf of the thread that serves SFTP, which must never wait for a lock or a sync.
import { parentPort, workerData } from "node:worker_threads";
import { codeOf, messageOf } from "../system/errors.js";
import { SqliteConnection, type SqliteFile, type SqliteResult } from "./sqlite-connection.js";

export type SqliteRequest = { sql: string; parameters: readonly unknown[] } | "close";
export type SqliteReply = { result: SqliteResult } | { message: string; code: string | undefined };

let connection: SqliteConnection | undefined;

parentPort?.on("message", (request: SqliteRequest) => {
  if (request === "close") {
    connection?.close();
    parentPort?.close();
    return;
  }
  let reply: SqliteReply;
  try {
    connection ??= new SqliteConnection(workerData as SqliteFile);
    reply = { result: connection.run(request.sql, request.parameters) };
  } catch (error) {
    reply = { message: messageOf(error), code: codeOf(error) };
  }
  parentPort?.postMessage(reply);
});
