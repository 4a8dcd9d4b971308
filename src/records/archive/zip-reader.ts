import { fromRandomAccessReaderPromise, RandomAccessReader, type ZipFile } from "yauzl";
import { readAll, readRange, type Source } from "../../system/bytes.js";
import { Refusal } from "../../system/errors.js";
import { damaged } from "./inflate.js";

const WINDOW_BYTES = 1 << 16;
const END_RECORD = Buffer.from("PK\x05\x06", "latin1");
const ZIP64_END_RECORD = Buffer.from("PK\x06\x06", "latin1");
const END_RECORD_BYTES = 22;
/** Room for the end record, the longest comment, and a block of padding. */
const TAIL_BYTES = 1 << 17;

/** Gives yauzl a zip's directory and headers. It asks for a few bytes at a time, so they are read ahead. */
export class ZipReader extends RandomAccessReader {
  private window: { start: number; bytes: Buffer } = { start: 0, bytes: Buffer.alloc(0) };
  private readError: Error | undefined;

  constructor(private readonly source: Source) {
    super();
  }

  async open(): Promise<ZipFile> {
    const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
    return fromRandomAccessReaderPromise(this, await this.sizeWithoutPadding(), options);
  }

  /** yauzl trusts the count of entries. One that is damaged, or has overflowed, would silently lose files. */
  async checkAllListed(zip: ZipFile): Promise<void> {
    const next = await this.bytesAt(Number(zip.readEntryCursor), END_RECORD.length);
    if (!next.equals(END_RECORD) && !next.equals(ZIP64_END_RECORD))
      throw damaged("The zip archive's list of files is damaged");
  }

  /** What to throw for an error out of yauzl. One in reading the source is not the sender's fault. */
  explain(error: unknown): unknown {
    if (this.readError) return this.readError;
    if (error instanceof Refusal || !(error instanceof Error)) return error;
    if (error.message.includes("strong encryption")) return encrypted("The zip archive");
    if (error.message.includes("multi-disk"))
      return new Refusal("BAD_ARCHIVE", "The file is one part of a split zip archive. Send the archive in one piece.");
    return damaged("The zip archive is cut short or damaged");
  }

  override read(into: Buffer, offset: number, length: number, at: number, done: (error: Error | null) => void): void {
    this.bytesAt(at, length).then(
      (bytes) => done(bytes.copy(into, offset) < length ? new Error("unexpected end") : null),
      done,
    );
  }

  private async bytesAt(at: number, length: number): Promise<Buffer> {
    let { start, bytes } = this.window;
    if (at < start || at + length > start + bytes.length) {
      start = at;
      bytes = await readAll(readRange(this.source, at, Math.max(length, WINDOW_BYTES))).catch((error: unknown) => {
        throw (this.readError = error as Error);
      });
      this.window = { start, bytes };
    }
    return bytes.subarray(at - start, at - start + length);
  }

  /** A zip that was written in blocks ends in zeros. */
  private async sizeWithoutPadding(): Promise<number> {
    const { size } = this.source;
    const start = Math.max(0, size - TAIL_BYTES);
    const tail = await this.bytesAt(start, size - start);
    const record = tail.lastIndexOf(END_RECORD, -END_RECORD_BYTES);
    if (record < 0) return size;
    const end = record + END_RECORD_BYTES + tail.readUInt16LE(record + END_RECORD_BYTES - 2);
    return tail.subarray(end).every((byte) => byte === 0) ? Math.min(size, start + end) : size;
  }
}

export function encrypted(subject: string): Refusal {
  return new Refusal(
    "ENCRYPTED_ARCHIVE",
    `${subject} is encrypted with a zip password. Zip without one, and encrypt the archive with PGP or AES Crypt.`,
  );
}
