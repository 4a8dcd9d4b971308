import type { Original } from "../../contract/delivery.js";
import type { FileRow } from "../../store/tables.js";
import { KeyedQueue } from "../../system/keyed-queue.js";

/** A smaller file is staged before another thread would start. */
const LARGE_BYTES = 32e6;

const byArrival = new KeyedQueue();

/**
 * Stages the outputs of a large file that is passed on one after another. Each would otherwise get a thread of its
 * own, so memory would grow with the number of receivers. The outputs of other files do not wait.
 */
export function inTurn<Result>(
  { cause }: FileRow,
  original: Original | undefined,
  stage: () => Promise<Result>,
): Promise<Result> {
  const isLarge = original?.part.file_id === cause && original.part.size >= LARGE_BYTES;
  return cause !== null && (isLarge || byArrival.isBusy(cause)) ? byArrival.run(cause, stage) : stage();
}
