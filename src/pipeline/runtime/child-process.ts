import { fork } from "node:child_process";
import { THREAD_ARGUMENTS } from "../../system/thread-arguments.js";
import type { TaskReply } from "../processing/task-reply.js";
import type { TaskRequest } from "../processing/tasks.js";

export interface ChildTask {
  request: TaskRequest;
  workerHeapBytes: number;
}

/**
 * Runs one task in a child process. A thread that is refused memory ends its whole process, which must not be the
 * hub's.
 */
export function runInChildProcess(task: ChildTask): Promise<TaskReply> {
  return new Promise((resolve, reject) => {
    const child = fork(new URL("./child-process-main.js", import.meta.url), {
      execArgv: THREAD_ARGUMENTS,
      serialization: "advanced",
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    let reply: TaskReply | undefined;
    child.on("error", reject);
    child.on("message", (message: TaskReply) => {
      reply = message;
      child.disconnect();
    });
    child.on("exit", (status, signal) => {
      if (reply) resolve(reply);
      else reject(new Error(`Its process ended with ${signal ?? `status ${status}`}, most likely for lack of memory.`));
    });
    child.send(task);
  });
}
