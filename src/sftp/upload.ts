import { constants } from "node:fs";
import { open, rm, type FileHandle } from "node:fs/promises";
import { join } from "node:path";
import type { Attributes } from "ssh2";
import type { Location } from "../mailbox/place.js";
import { formatSize } from "../system/bytes.js";
import { sumOf } from "../system/collections.js";
import { crashPoint } from "../system/crash-points.js";
import { randomId } from "../system/durable.js";
import { unlessMissing } from "../system/errors.js";
import { FileWriter } from "../system/file-writer.js";
import { attributesOf } from "./attributes.js";
import type { Visit } from "./visit.js";
import { failure } from "./status.js";

type Uploader = Pick<Visit, "partnerId" | "context" | "intake" | "quota">;

export async function refuseInStuckBatch({ intake }: Uploader, location: Location): Promise<void> {
  if (await intake.reception.isInStuckBatch(location))
    throw failure("A batch of this name is kept and still waits for the hub. Use another name, or try again later");
}

/** A file on its way in. It is written where no sweep looks, and reaches the mailbox only by a close that succeeds. */
export class Upload {
  size = 0;
  private written = 0;
  private reserved = 0;
  private isReleased = false;
  /** The first write that failed. Clients send their close regardless, and it must not place a file with a hole. */
  private fault: Error | undefined;

  private constructor(
    private readonly visit: Uploader,
    readonly location: Location,
    private readonly stagedPath: string,
    private readonly file: FileHandle,
    private readonly writer = new FileWriter(file),
  ) {}

  /** `continues` names a file whose content the upload starts with, for a client that resumes. */
  static async open(visit: Uploader, location: Location, continues: string | undefined): Promise<Upload> {
    await refuseInStuckBatch(visit, location);
    await visit.quota.addEntry(visit.partnerId);
    const stagedPath = join(visit.context.site.paths.uploads, `sftp-${randomId()}`);
    const upload = new Upload(visit, location, stagedPath, await open(stagedPath, "wx"));
    try {
      await visit.intake.reception.uploadOpened(location);
      const earlier = continues && (await unlessMissing(open(continues, constants.O_RDONLY | constants.O_NOFOLLOW)));
      for await (const chunk of earlier ? earlier.createReadStream() : [])
        await upload.write(upload.size, [chunk as Buffer]);
      return upload;
    } catch (error) {
      await upload.abandon();
      throw error;
    }
  }

  write(offset: number, chunks: Buffer[]): Promise<void> {
    const length = sumOf(chunks, (chunk) => chunk.length);
    return this.change(offset + length, async () => {
      await this.writer.write(chunks, offset);
      this.written += length;
      this.size = Math.max(this.size, offset + length);
    });
  }

  /** `scp` opens a file without truncating it, and sets its size at the end. */
  resize(size: number): Promise<void> {
    return this.change(size, async () => {
      await this.file.truncate(size);
      this.size = size;
    });
  }

  async attributes(): Promise<Attributes> {
    return attributesOf(await this.file.stat({ bigint: true }));
  }

  /** Resolves only once the file and its folder are synced. */
  async finish(): Promise<void> {
    let kept = false;
    try {
      if (this.fault) throw this.fault;
      if (this.written < this.size) throw failure("Part of the file was never written. Upload it again from the start");
      crashPoint("upload.written");
      await this.writer.sync();
      crashPoint("upload.synced");
      await this.visit.intake.reception.place(this.stagedPath, this.location, this.visit);
      crashPoint("upload.placed");
      kept = true;
    } finally {
      await this.release(kept);
    }
  }

  abandon(): Promise<void> {
    return this.release(false);
  }

  private async change(newEnd: number, apply: () => Promise<void>): Promise<void> {
    if (this.fault) throw this.fault;
    try {
      const { uploadBytes } = this.visit.context.site.config.limits;
      if (newEnd > uploadBytes)
        throw failure(`The file passes the limit of ${formatSize(uploadBytes)} (limits.uploadBytes)`);
      if (newEnd > this.reserved) await this.visit.quota.addOpenBytes(this.visit.partnerId, newEnd - this.reserved);
      this.reserved = Math.max(this.reserved, newEnd);
      await apply();
    } catch (error) {
      this.fault = error as Error;
      throw error;
    }
  }

  private async release(kept: boolean): Promise<void> {
    if (this.isReleased) return;
    this.isReleased = true;
    const { intake, quota, partnerId } = this.visit;
    await intake.reception.uploadEnded(this.location);
    quota.uploadEnded(partnerId, this.reserved, kept);
    await this.file.close();
    if (!kept) await rm(this.stagedPath, { force: true });
  }
}
