// The program of a process that runs one task.
import type { ProcessOrder } from "./child-process.js";
import { failureOf } from "../processing/task-reply.js";
import { Threads } from "./threads.js";

// The task has a thread, so this one is free to notice at once that the hub has gone. The work must not go on beside the next hub's.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
// A service manager or a terminal signals every process, and the hub lets its work in hand end.
for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => undefined);

process.once("message", ({ request, workerHeapBytes }: ProcessOrder) => {
  void new Threads({ workers: 1, workerHeapBytes })
    .run(request)
    .catch(failureOf)
    .then((reply) => process.send?.(reply));
});
