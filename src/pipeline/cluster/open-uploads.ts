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
 * The uploads that are open on all nodes. A trigger waits for its batch's open uploads, and a file for an upload that
 * appends to it. Each has a small file on the shared filesystem, because uploads continue while the database is down.
 * That file expires when its node stops touching it.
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

  /** The uploads that are open on other nodes. */
  elsewhere(partnerId: string): Promise<OpenUpload[]> {
    return this.of(partnerId, new Set(this.notes.values()));
  }

  async of(partnerId: string, skipped = new Set<string>()): Promise<OpenUpload[]> {
    const folder = join(this.paths.openUploads, partnerId);
    const uploads: OpenUpload[] = [];
    for (const note of (await unlessMissing(readdir(folder))) ?? []) {
      const path = join(folder, note);
      if (skipped.has(path)) continue;
      // Opening the file first makes an NFS client fetch its current modification time.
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

/** Uses this machine's clock, which agrees with the other nodes'. A file server's may not. */
function touch(path: string): Promise<void> {
  return utimes(path, new Date(), new Date());
}
