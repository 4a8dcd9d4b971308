// A queue of the outbox has a problem while its first row has a failure. The two change in one transaction, so they
// agree after a restart and on every node.
import type { ProblemContext } from "./problem-events.js";
import { clearProblem } from "./problems.js";

export const QUEUE_PROBLEMS = "queue/";

export function clearQueueProblem(context: ProblemContext, queue: string, how: string): Promise<void> {
  return clearProblem(context, QUEUE_PROBLEMS + queue, how);
}
