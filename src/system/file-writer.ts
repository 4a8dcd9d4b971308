import type { FileHandle } from "node:fs/promises";
import type { Bytes } from "./bytes.js";

const WRITE_BYTES = 1 << 20;
const FLUSH_BYTES = 8 << 20;

/** Where a file will be synced, the disk works on a large one meanwhile, so that little is left for the sync. */
export class FileWriter {
  private unflushed = 0;
  private flush: Promise<void> = Promise.resolve();
  private isFlushing = false;

  constructor(
    private readonly file: FileHandle,
    private readonly options = { willSync: true },
  ) {}

  async write(chunks: Buffer[], position: number): Promise<void> {
    for (let [left, at] = [chunks.filter((chunk) => chunk.length > 0), position]; left.length > 0;) {
      const { bytesWritten } = await this.file.writev(left, at);
      at += bytesWritten;
      this.unflushed += bytesWritten;
      left = after(left, bytesWritten);
    }
    if (this.unflushed < FLUSH_BYTES || this.isFlushing || !this.options.willSync) return;
    this.unflushed = 0;
    this.isFlushing = true;
    // Linux tells of a failed write only once, so a failure is kept for `sync`, and no other flush follows it.
    this.flush = this.file.datasync().then(() => void (this.isFlushing = false));
    this.flush.catch(() => undefined);
  }

  /** From the file's start to its sync. The next chunks are made while the last ones are written. */
  async writeAll(content: Bytes): Promise<void> {
    let [held, start, end]: [Buffer[], number, number] = [[], 0, 0];
    let writing = Promise.resolve();
    for await (const chunk of content) {
      held.push(chunk);
      end += chunk.length;
      if (end - start < WRITE_BYTES) continue;
      await writing;
      writing = this.write(held, start);
      // The next `await` reports it.
      writing.catch(() => undefined);
      [held, start] = [[], end];
    }
    await writing;
    await this.write(held, start);
    if (this.options.willSync) await this.sync();
  }

  async sync(): Promise<void> {
    await this.flush;
    await this.file.sync();
  }
}

function after(chunks: Buffer[], bytes: number): Buffer[] {
  let skip = bytes;
  return chunks.flatMap((chunk) => {
    const rest = skip >= chunk.length ? [] : [chunk.subarray(Math.max(0, skip))];
    skip -= chunk.length;
    return rest;
  });
}
