// How far V8 lets a heap grow past what is live before it collects all of it. The setting is one for the whole process, so
// only batchdock's own command changes it, and a program around the library keeps its own.
import { getHeapStatistics, setFlagsFromString } from "node:v8";

/** Left alone on a machine with much memory, a heap grows to four times what is live. */
const TIGHT_PERCENT = 30;
/** V8 counts dead buffers as growth, and frees them cheaply only once there are 32 MB. With less room, each 15 MB costs a full collection. */
const TRANSFER_ROOM_BYTES = 96 << 20;
/** Any new flag voids Node's compiled copy of its own modules, so the first waits until the threads have loaded theirs. */
const TIGHTEN_AFTER_MS = 2000;

let tighten: NodeJS.Timeout | undefined;
let isRoomy = false;
let tasksRunning = 0;

function allowGrowth(percent: number): void {
  setFlagsFromString(`--heap-growing-percent=${Math.ceil(percent)}`);
}

export function keepHeapsTight(): void {
  tighten = setTimeout(() => {
    isRoomy = false;
    allowGrowth(TIGHT_PERCENT);
  }, TIGHTEN_AFTER_MS).unref();
}

/** A worker thread's heap would get the room too, and a large file's memory counts for more than a transfer's speed. */
export async function withTightHeaps<Result>(task: () => Promise<Result>): Promise<Result> {
  tasksRunning++;
  try {
    return await task();
  } finally {
    tasksRunning--;
  }
}

/** For each large piece of a file that this thread passes on. The room lasts until a little after the last. */
export function makeRoomForTransfer(bytes: number): void {
  if (!tighten || tasksRunning > 0 || bytes < 1 << 16) return;
  tighten.refresh();
  if (!isRoomy) allowGrowth(Math.max(TIGHT_PERCENT, (100 * TRANSFER_ROOM_BYTES) / getHeapStatistics().used_heap_size));
  isRoomy = true;
}
