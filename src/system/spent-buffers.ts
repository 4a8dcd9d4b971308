// V8 collects garbage when its heap fills, and a buffer's bytes are outside the heap. So a thread that streams a large
// file has up to 64 MB of spent buffers at any time. Collecting the young generation frees them, in about a millisecond.
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

type Collect = (options?: { type: "minor" }) => void;

const BYTES_PER_COLLECTION = 2 << 20;
/** Until a thread has streamed this much, there is little to gain. */
const FIRST_COLLECTION_BYTES = 16 << 20;

/** The first is after 64 MB, and the next after each 256 MB more. */
const COLLECTIONS_BEFORE_SHRINKING = { first: 24, next: 128 };
/** A larger heap belongs to work on records, which needs its room, and would be slow to shrink. */
const SMALL_HEAP_BYTES = 64 << 20;

let untilShrinking = COLLECTIONS_BEFORE_SHRINKING.first;
let untilCollection = FIRST_COLLECTION_BYTES;
let collect: Collect | undefined;

/** Call it for each piece of a file that is streamed. */
export function noteStreamed(bytes: number): void {
  untilCollection -= bytes;
  if (untilCollection > 0) return;
  untilCollection = BYTES_PER_COLLECTION;
  collector()({ type: "minor" });
  if (--untilShrinking > 0) return;
  untilShrinking = COLLECTIONS_BEFORE_SHRINKING.next;
  if (getHeapStatistics().used_heap_size < SMALL_HEAP_BYTES) shrinkHeap();
}

/**
 * Loading the code grows a thread's young generation to 32 MB, which streaming does not need. On Node 20, only the
 * inspector's collection gives it back. The session is within this thread, and opens no port.
 */
function shrinkHeap(): void {
  if (!process.features.inspector) return;
  const session = new (process.getBuiltinModule("node:inspector").Session)();
  session.connect();
  session.post("HeapProfiler.collectGarbage", () => setImmediate(() => session.disconnect()));
}

/** For buffers that were held too long to be young. It takes tens of milliseconds. */
export function freeOldBuffers(): void {
  collector()();
}

function collector(): Collect {
  if (collect) return collect;
  // The flag gives `gc` only to contexts that are made afterwards.
  setFlagsFromString("--expose-gc");
  return (collect = runInNewContext("gc") as Collect);
}
