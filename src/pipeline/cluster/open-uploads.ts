import { mkdir, readdir, readFile, rm, stat, utimes, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Location } from "../mailbox/place.js";
import type { SitePaths } from "../../config/paths.js";
import { randomId } from "../../system/durable.js";
import { unlessMissing } from "../../system/errors.js";

const TOUCHES_PER_TIMEOUT = 5;

export interface OpenUpload {
  folder: string;
  name: string;
}

/**
 * A trigger waits for its batch's open uploads, and a file for the upload that adds to it, which may be on any node.
 * Each has a note on the shared filesystem, since uploads go on while the database is away. A note that its node no
 * longer touches is void.
 */
export class OpenUploads {
  private readonly notes = new Map<Location, string>();
  private readonly heartbeat: NodeJS.Timeout;

  constructor(
    private readonly paths: SitePaths,
    private readonly timeoutMs: number,
  ) {
    this.heartbeat = setInterval(() => {
      for (const path of this.notes.values()) touch(path).catch(() => undefined);
    }, timeoutMs / TOUCHES_PER_TIMEOUT).unref();
  }

  async add(upload: Location): Promise<void> {
    const folder = join(this.paths.openUploads, upload.partner.id);
    const path = join(folder, randomId());
    this.notes.set(upload, path);
    await mkdir(folder, { recursive: true });
    await writeFile(path, `${upload.folder.name}/${upload.name}`);
    await touch(path);
  }

  async remove(upload: Location): Promise<void> {
    const path = this.notes.get(upload);
    this.notes.delete(upload);
    if (path) await rm(path, { force: true });
  }

  /** Those of the other nodes. */
  elsewhere(partnerId: string): Promise<OpenUpload[]> {
    return this.of(partnerId, new Set(this.notes.values()));
  }

  async of(partnerId: string, skipped = new Set<string>()): Promise<OpenUpload[]> {
    const folder = join(this.paths.openUploads, partnerId);
    const uploads: OpenUpload[] = [];
    for (const note of (await unlessMissing(readdir(folder))) ?? []) {
      const path = join(folder, note);
      if (skipped.has(path)) continue;
      // Opening it first makes an NFS client ask for its time afresh.
      const [inbox = "", ...below] = ((await unlessMissing(readFile(path, "utf8"))) ?? "").split("/");
      const touchedMs = (await unlessMissing(stat(path)))?.mtimeMs ?? 0;
      if (Date.now() - touchedMs < this.timeoutMs) uploads.push({ folder: inbox, name: below.join("/") });
      else await rm(path, { force: true });
    }
    return uploads;
  }

  close(): void {
    clearInterval(this.heartbeat);
  }
}

/** By this machine's clock, which the other nodes share and a file server may not. */
function touch(path: string): Promise<void> {
  return utimes(path, new Date(), new Date());
}
