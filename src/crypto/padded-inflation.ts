import { Duplex } from "node:stream";
import { createInflate, createInflateRaw } from "node:zlib";

const INFLATERS = new Map<string, () => Duplex>([
  ["deflate", createInflate],
  ["deflate-raw", createInflateRaw],
]);

let borrowers = 0;
const standard = globalThis.DecompressionStream;
const lenient = new Proxy(standard, {
  construct(target, [format]: ConstructorParameters<typeof standard>) {
    const inflater = INFLATERS.get(format);
    return inflater ? Duplex.toWeb(inflater()) : new target(format);
  },
});

/**
 * Sequoia hides a message's size with padding after the compressed data. Node 24's DecompressionStream refuses that, and
 * openpgp can be given no other, so a lenient one takes its place while a message is opened.
 */
export async function allowingPadding<Result>(open: () => Promise<Result>): Promise<Result> {
  if (borrowers++ === 0) globalThis.DecompressionStream = lenient;
  try {
    return await open();
  } finally {
    if (--borrowers === 0) globalThis.DecompressionStream = standard;
  }
}
