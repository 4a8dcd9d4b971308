import { MessageChannel } from "node:worker_threads";
import { Piscina } from "piscina";
import type { Config } from "../../config/schema.js";
import type { Admit } from "../processing/admission.js";
import { THREAD_ARGUMENTS } from "../../system/thread-arguments.js";
import { ConcurrencyLimit } from "../../system/concurrency-limit.js";
import type { TaskReply } from "../processing/task-reply.js";
import type { TaskRequest, ThreadRequest } from "../processing/tasks.js";

/** A new thread costs 50 MB and most of a second, so one starts only once tasks have queued for longer than that. */
const NEW_THREAD_AFTER_MS = 1500;

/** The worker threads. Piscina alone would start one for every task that finds the others busy. */
export class Threads {
  private readonly pool: Piscina<ThreadRequest, TaskReply>;
  private readonly limit = new ConcurrencyLimit(() => this.pool.threads.length, NEW_THREAD_AFTER_MS);

  constructor({ workers, workerHeapBytes }: Pick<Config["intake"], "workers" | "workerHeapBytes">) {
    this.pool = new Piscina({
      filename: new URL("../processing/thread-main.cjs", import.meta.url).href,
      execArgv: THREAD_ARGUMENTS,
      minThreads: 1,
      // Two more than arrivals can use, so that slow files delay neither a job nor an output.
      maxThreads: workers + 2,
      idleTimeout: 60_000,
      // Past this a worker is ended, which fails its task and leaves the daemon alive.
      resourceLimits: { maxOldGenerationSizeMb: Math.floor(workerHeapBytes / 2 ** 20) },
    });
    // A worker that dies between tasks is replaced.
    this.pool.on("error", () => undefined);
  }

  async run(request: TaskRequest, admit: Admit = () => true): Promise<TaskReply> {
    const { port1: here, port2: admission } = new MessageChannel();
    here.on("message", (bytes: number) => here.postMessage(admit(bytes)));
    try {
      return await this.limit.run(() => this.pool.run({ ...request, admission }, { transferList: [admission] }));
    } finally {
      here.close();
    }
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
