import { constants } from "node:fs";
import { open, rm, type FileHandle } from "node:fs/promises";
import { join } from "node:path";
import type { WriteSummary } from "./open-modes.js";
import { formatSize } from "../../../system/bytes.js";
import { sumOf } from "../../../system/collections.js";
import { randomId } from "../../../system/durable.js";
import { FileWriter } from "../../../system/file-writer.js";
import { failure, overLimit } from "../../mailbox/errors.js";
import type { Site } from "../../../site/site.js";
import type { MailboxQuota } from "./quota.js";
import { ByteRanges } from "../../../system/byte-ranges.js";

/** Enough for a file of the default size limit that is written in any order, 16 KiB at a time. */
const MAX_GAPS = 100_000;

export interface UploadOwner {
  partnerId: string;
  hub: { readonly site: Site };
  quota: MailboxQuota;
}

/** The content of an open upload. It is written outside the folders that are scanned. */
export class StagedFile implements WriteSummary {
  size = 0;
  isChanged = false;
  isSizeSet = false;
  /** Includes the bytes that were copied from an earlier file. */
  private readonly filled = new ByteRanges();
  private readonly written = new ByteRanges();
  private reserved = 0;

  private constructor(
    private readonly owner: UploadOwner,
    readonly path: string,
    readonly file: FileHandle,
    private readonly writer = new FileWriter(file),
  ) {}

  static async create(owner: UploadOwner): Promise<StagedFile> {
    const path = join(owner.hub.site.paths.uploads, `sftp-${randomId()}`);
    return new StagedFile(owner, path, await open(path, "wx+"));
  }

  get writtenFromStart(): number {
    return this.written.fromStart;
  }

  async copyFrom(path: string): Promise<void> {
    const earlier = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW);
    for await (const chunk of earlier.createReadStream({ highWaterMark: 1 << 20 }))
      await this.fill(this.size, [chunk as Buffer]);
  }

  async write(offset: number, chunks: Buffer[]): Promise<void> {
    const length = await this.fill(offset, chunks);
    this.written.add(offset, offset + length);
    this.isChanged ||= length > 0;
    if (this.written.count > MAX_GAPS) throw failure(`The file has more than ${MAX_GAPS} gaps. Write it in order`);
  }

  async resize(size: number): Promise<void> {
    await this.reserve(size);
    await this.file.truncate(size);
    this.filled.cutAt(size);
    this.written.cutAt(size);
    // For an empty file, `scp` sends only a resize to zero.
    this.isChanged ||= size !== this.size || size === 0;
    this.isSizeSet = true;
    this.size = size;
  }

  /** Zeros in place of bytes that never came would be read as data. */
  refuseHoles(): void {
    if (this.filled.fromStart < this.size)
      throw failure("Part of the file was never written. Upload it again from the start");
  }

  sync(): Promise<void> {
    return this.writer.sync();
  }

  async close({ isPlaced }: { isPlaced: boolean }): Promise<void> {
    this.owner.quota.uploadEnded(this.owner.partnerId, this.reserved, isPlaced);
    await this.file.close();
    if (!isPlaced) await rm(this.path, { force: true });
  }

  private async fill(offset: number, chunks: Buffer[]): Promise<number> {
    const length = sumOf(chunks, (chunk) => chunk.length);
    if (length === 0) return 0;
    await this.reserve(offset + length);
    await this.writer.write(chunks, offset);
    this.filled.add(offset, offset + length);
    this.size = Math.max(this.size, offset + length);
    return length;
  }

  private async reserve(end: number): Promise<void> {
    const { hub, quota, partnerId } = this.owner;
    const { uploadBytes } = hub.site.config.limits;
    if (end > uploadBytes)
      throw overLimit(`The file exceeds the limit of ${formatSize(uploadBytes)} (limits.uploadBytes)`);
    if (end > this.reserved) await quota.addOpenBytes(partnerId, end - this.reserved);
    this.reserved = Math.max(this.reserved, end);
  }
}
