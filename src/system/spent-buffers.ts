// V8 collects garbage when its heap fills, and a buffer's bytes are outside the heap. So a thread that streams a large
// file has up to 64 MB of spent buffers at any time. Collecting the young generation frees them, in about a millisecond.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

type Collect = (options?: { type: "minor" }) => void;

const BYTES_PER_COLLECTION = 2 << 20;
/** Until a thread has streamed this much, there is little to gain. */
const FIRST_COLLECTION_BYTES = 16 << 20;

let untilCollection = FIRST_COLLECTION_BYTES;
let collect: Collect | undefined;

/** Call it for each piece of a file that is streamed. */
export function noteStreamed(bytes: number): void {
  untilCollection -= bytes;
  if (untilCollection > 0) return;
  untilCollection = BYTES_PER_COLLECTION;
  collector()({ type: "minor" });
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
