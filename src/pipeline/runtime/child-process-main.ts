// The entry point of a child process that runs one task.
import type { ChildTask } from "./child-process.js";
import { failureOf } from "../processing/task-reply.js";
import { Threads } from "./threads.js";

// The task runs in a worker thread, so this thread notices at once when the hub has died. The task must stop then,
// because the next hub will start it again.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
// A service manager or a terminal signals every process, but the hub waits for its work in progress.
for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => undefined);

process.once("message", ({ request, workerHeapBytes }: ChildTask) => {
  void new Threads({ workers: 1, workerHeapBytes })
    .run(request)
    .catch(failureOf)
    .then((reply) => process.send?.(reply));
});
