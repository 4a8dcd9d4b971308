import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { THREAD_ARGUMENTS } from "../system/thread-arguments.js";
import type { SqliteFile, SqliteResult } from "./sqlite-connection.js";
import type { SqliteReply, SqliteRequest } from "./sqlite-thread.js";

/** A connection in a separate thread. It takes one request at a time. */
export class ThreadConnection {
  private readonly thread: Worker;

  constructor(file: SqliteFile) {
    this.thread = new Worker(new URL("./sqlite-thread.js", import.meta.url), {
      execArgv: THREAD_ARGUMENTS,
      workerData: file,
    });
  }

  run(sql: string, parameters: readonly unknown[] = []): Promise<SqliteResult> {
    return this.ask({ sql, parameters });
  }

  /** Starts a read transaction, so that a copy sees one snapshot whatever is committed meanwhile. */
  async holdState(): Promise<void> {
    await this.run("begin");
    await this.run("select count(*) from site");
  }

  async copyTo(target: string): Promise<void> {
    await this.ask({ copyTo: target });
  }

  async close(): Promise<void> {
    this.thread.postMessage("close" satisfies SqliteRequest);
    await once(this.thread, "exit");
  }

  private async ask(request: SqliteRequest): Promise<SqliteResult> {
    this.thread.postMessage(request);
    const [reply] = (await once(this.thread, "message")) as [SqliteReply];
    if ("result" in reply) return reply.result;
    throw Object.assign(new Error(reply.message), { code: reply.code });
  }
}
