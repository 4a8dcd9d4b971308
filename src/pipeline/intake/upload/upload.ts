import type { BigIntStats } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import type { OpenFlags } from "./open-modes.js";
import type { Incoming, UploadReceiver } from "./receiver.js";
import type { Location } from "../../mailbox/place.js";
import { crashPoint } from "../../../system/crash-points.js";
import { StagedFile, type UploadOwner } from "./staged-file.js";
import { denied, failure } from "../../mailbox/errors.js";

/** The partner that sends a file, and what its upload needs from the hub. */
interface Uploader extends UploadOwner {
  intake: { readonly receiver: UploadReceiver };
}

/** A file that is being uploaded, by SFTP or the API. It reaches the mailbox only when it is closed successfully. */
export class Upload {
  private handles = 1;
  private isPlaced = false;
  /** The first change that failed. Clients close the file anyway, and that must not place a partial file. */
  private firstError: Error | undefined;

  private constructor(
    private readonly uploader: Uploader,
    readonly incoming: Incoming,
    private staged: StagedFile,
  ) {}

  static async open(uploader: Uploader, location: Location, sender: string, flags: OpenFlags): Promise<Upload> {
    const { receiver } = uploader.intake;
    const incoming = await receiver.begin(location, sender, flags);
    try {
      if (incoming.start.kind !== "copy") await uploader.quota.addEntry(uploader.partnerId);
      return new Upload(uploader, incoming, await stage(uploader, incoming));
    } catch (error) {
      await receiver.end(incoming);
      throw error;
    }
  }

  get location(): Location {
    return this.incoming.location;
  }

  /** The size that the client expects. Adding to a file that is already gone then leaves a hole, which is refused. */
  get size(): number {
    const { start } = this.incoming;
    return Math.max(this.staged.size, start.kind === "unreachable" && !this.staged.isSizeSet ? start.size : 0);
  }

  get isOpen(): boolean {
    return this.handles > 0;
  }

  /** One more handle on the same file. sshfs may open a file again before it has sent the last close. */
  share(): this {
    this.handles++;
    return this;
  }

  write(offset: number, chunks: Buffer[]): Promise<void> {
    return this.change(() => this.staged.write(offset, chunks));
  }

  /** An append writes at the end, whatever its offset. But a resuming client's first offset says how much it skipped. */
  append(offset: number, chunks: Buffer[]): Promise<void> {
    return this.change(() => {
      if (offset > this.size && !this.staged.isChanged)
        throw failure("The hub has less of this file than the upload skips. Upload it again from the start");
      return this.staged.write(this.size, chunks);
    });
  }

  resize(size: number): Promise<void> {
    return this.change(() => this.staged.resize(size));
  }

  async stats(): Promise<BigIntStats> {
    return Object.assign(await this.staged.file.stat({ bigint: true }), { size: BigInt(this.size) });
  }

  /** Nothing can be downloaded from where files are sent, so a client may read only a file that it has written itself. */
  forReading(): FileHandle {
    if (this.incoming.start.kind !== "empty") throw denied("A file that has been sent cannot be read back");
    return this.staged.file;
  }

  /** Closes one handle, and resolves only once the file and its folder are synced. Returns false if nothing was new. */
  async finish(): Promise<boolean> {
    try {
      await this.change(() => this.place());
      const { isPlaced } = this;
      // This close has already succeeded. If reopening fails, the other handles get the error.
      if (isPlaced && this.handles > 1) await this.change(() => this.resume()).catch(() => undefined);
      return isPlaced;
    } finally {
      await this.abandon();
    }
  }

  /** Releases one handle without placing the file. */
  async abandon(): Promise<void> {
    if (this.handles === 0 || --this.handles > 0) return;
    await this.uploader.intake.receiver.end(this.incoming);
    await this.staged.close({ isPlaced: this.isPlaced });
  }

  private async place(): Promise<void> {
    const { staged, incoming } = this;
    if (incoming.isRemoved) return;
    staged.refuseHoles();
    crashPoint("upload.written");
    await staged.sync();
    crashPoint("upload.synced");
    this.isPlaced = await this.uploader.intake.receiver.place(incoming, staged.path, staged);
    crashPoint("upload.placed");
  }

  private async resume(): Promise<void> {
    await this.uploader.intake.receiver.resume(this.incoming);
    const placed = this.staged;
    this.staged = await stage(this.uploader, this.incoming);
    this.isPlaced = false;
    await placed.close({ isPlaced: true });
  }

  private async change(apply: () => Promise<void>): Promise<void> {
    if (this.firstError) throw this.firstError;
    try {
      await apply();
    } catch (error) {
      this.firstError = error as Error;
      throw error;
    }
  }
}

async function stage(uploader: Uploader, { start, found }: Incoming): Promise<StagedFile> {
  const staged = await StagedFile.create(uploader);
  try {
    if (start.kind === "copy" && found) await staged.copyFrom(found.path);
    return staged;
  } catch (error) {
    await staged.close({ isPlaced: false });
    throw error;
  }
}
