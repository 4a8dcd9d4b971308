import type { FileHandle } from "node:fs/promises";
import type { Download as Summary } from "../../pipeline/collection/download-progress.js";
import type { MailboxFile } from "../../pipeline/collection/store-note.js";
import { ByteRanges } from "../../system/byte-ranges.js";
import { randomId } from "../../system/durable.js";
import type { SftpSession } from "./session.js";

/** A larger download may be resumed after the hub has died, so its start is noted too. */
const NOTE_START_BYTES = 1 << 20;
/** Bounds the memory of a client that reads scattered bytes. */
const MAX_RANGES = 10_000;

/** A file that a partner has open for reading, and how much of it has been read. */
export class OpenDownload {
  sent = 0;
  private readonly id = randomId();
  private readonly ranges = new ByteRanges();
  private from: number | undefined;

  constructor(
    private readonly session: SftpSession,
    readonly file: FileHandle,
    private readonly size: number,
    /** Absent in an inbox, which has no outputs. */
    private readonly output: MailboxFile | undefined,
  ) {}

  /** Call it before the bytes are sent. */
  async countRead(offset: number, bytes: number): Promise<void> {
    const isFirst = this.from === undefined;
    this.from = Math.min(this.from ?? offset, offset);
    this.sent += bytes;
    if (this.ranges.count < MAX_RANGES) this.ranges.add(offset, offset + bytes);
    if (isFirst && this.size > NOTE_START_BYTES) await this.note("started", [{ start: offset, end: this.size }]);
  }

  async end(outcome: "closed" | "broken"): Promise<void> {
    await this.file.close();
    // Some clients open a file only to look at its size. An empty file needs no read.
    if (this.from !== undefined || this.size === 0) await this.note(outcome, this.ranges.list());
  }

  private async note(outcome: Summary["outcome"], ranges: Summary["ranges"]): Promise<void> {
    const { id, size, from = 0, output: file } = this;
    const { hub, partnerId: partner, address } = this.session;
    const download = { id, run: hub.collections.run, outcome, size, from, ranges };
    if (file) await hub.collections.note({ kind: "sftp", partner, address, file, download });
  }
}
