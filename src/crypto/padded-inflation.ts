import { Readable, Writable, type Duplex } from "node:stream";
import { createInflate, createInflateRaw, type ZlibOptions } from "node:zlib";

/** openpgp passes each chunk through a dozen streams, so zlib's usual 16 KiB would cost more than the inflating. */
const CHUNK_BYTES = 256 << 10;

const INFLATERS = new Map<string, (options: ZlibOptions) => Duplex>([
  ["deflate", createInflate],
  ["deflate-raw", createInflateRaw],
]);

let activeCalls = 0;
const standard = globalThis.DecompressionStream;
const lenient = new Proxy(standard, {
  construct(target, [format]: ConstructorParameters<typeof standard>) {
    const inflater = INFLATERS.get(format)?.({ chunkSize: CHUNK_BYTES });
    return inflater ? asWebStreams(inflater) : new target(format);
  },
});

/** Node 20's `Duplex.toWeb` takes a limit in bytes for one in chunks, and would hold 16,384 of them on each side. */
function asWebStreams(duplex: Duplex): object {
  const writer = Writable.toWeb(duplex).getWriter();
  return {
    readable: Readable.toWeb(duplex, { strategy: { highWaterMark: 2 } }),
    writable: new WritableStream<Uint8Array>({
      write: (chunk) => writer.write(chunk),
      close: () => writer.close(),
      abort: (reason) => writer.abort(reason),
    }),
  };
}

/**
 * Needed for compatibility. Sequoia adds padding after the compressed data, which Node 24's DecompressionStream rejects.
 * openpgp has no option to use another, so a lenient one replaces the global while a message is opened.
 */
export async function allowingPadding<Result>(open: () => Promise<Result>): Promise<Result> {
  if (activeCalls++ === 0) globalThis.DecompressionStream = lenient;
  try {
    return await open();
  } finally {
    if (--activeCalls === 0) globalThis.DecompressionStream = standard;
  }
}
