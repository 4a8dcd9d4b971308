import { constants, type BigIntStats } from "node:fs";
import { lstat, open, rmdir, unlink, type FileHandle } from "node:fs/promises";
import { dirname } from "node:path";
import ssh2, { type Attributes, type FileEntry } from "ssh2";
import type { Partner } from "../config/schema.js";
import type { Right } from "../exchanges/exchange.js";
import { roleOf } from "../exchanges/index.js";
import { hasSuffix, triggerSuffix } from "../mailbox/names.js";
import { isFinal, type Location } from "../mailbox/place.js";
import { listEntries } from "../mailbox/walk.js";
import { makeFolder, moveSynced, syncFolder } from "../system/durable.js";
import { unlessMissing } from "../system/errors.js";
import type { AccessEvent } from "./access-log.js";
import { attributesOf, isShown, listingEntry } from "./attributes.js";
import { locate, locateFor, realPathOf, shownPath } from "./locations.js";
import { denied, failure, missing } from "./status.js";
import { refuseInStuckBatch, Upload } from "./upload.js";
import type { Visit } from "./visit.js";

const { OPEN_MODE } = ssh2.utils.sftp;
const REMEMBER_MS = 5 * 60_000;
const MAX_REMEMBERED = 10_000;

/** A partner's mailbox as one session may see and change it. Paths are the client's. */
export class MailboxView {
  /** A client that stats or touches what it is uploading, or has just uploaded, gets success even if it was taken. */
  private readonly justUploaded = new Map<string, { attributes: Attributes; at: number }>();

  constructor(private readonly visit: Visit) {}

  async stat(path: string): Promise<Attributes> {
    const location = locate(this.partner, path);
    const stats = await unlessMissing(lstat(await this.realPath(location), { bigint: true }));
    if (stats && isShown(stats)) return attributesOf(stats);
    const remembered = location && this.justUploaded.get(shownPath(location));
    if (remembered && performance.now() - remembered.at < REMEMBER_MS) return remembered.attributes;
    throw missing();
  }

  async list(path: string): Promise<FileEntry[]> {
    const location = locate(this.partner, path);
    const folder = await this.realPath(location);
    if (!(await lstat(folder)).isDirectory()) throw missing();
    const folders = roleOf(this.partner).folders.map(({ name }) => name);
    const entries = (await listEntries(folder)).filter(
      ({ name, stats }) => isShown(stats) && (location ?? folders.includes(name)),
    );
    return entries.map(({ name, stats }) => listingEntry(name, stats, this.visit.partnerId));
  }

  async openDownload(path: string): Promise<FileHandle> {
    const { real } = await this.find("download", path);
    await this.fileAt(real);
    return open(real, constants.O_RDONLY | constants.O_NOFOLLOW);
  }

  async openUpload(path: string, flags: number): Promise<Upload> {
    const { location, real } = await this.find("upload", path);
    const existing = await unlessMissing(lstat(real));
    if (existing?.isDirectory() || path.endsWith("/"))
      throw failure("That is a folder's name. Make the folder, and name a file in it");
    if (existing && flags & OPEN_MODE.EXCL) throw failure("That name is taken");
    // A file that counts as sent will be applied as it is, so a longer copy of it would apply its records twice.
    const continues = existing?.isFile() && !(flags & OPEN_MODE.TRUNC) && !isFinal(location) ? real : undefined;
    const upload = await Upload.open(this.visit, location, continues);
    this.remember(location, await upload.attributes());
    return upload;
  }

  async finishUpload(upload: Upload): Promise<void> {
    const attributes = await upload.attributes();
    this.justUploaded.delete(shownPath(upload.location));
    await upload.finish();
    this.remember(upload.location, attributes);
    this.record({ event: "upload", path: shownPath(upload.location), bytes: upload.size });
    await this.announce(upload.location);
  }

  async rename(fromPath: string, toPath: string): Promise<void> {
    const [from, to] = [await this.find("rename", fromPath), await this.find("rename", toPath)];
    if (from.location.folder !== to.location.folder) throw denied("A file can be renamed only within its folder");
    for (const { location } of [from, to]) await refuseInStuckBatch(this.visit, location);
    const stats = await lstat(from.real, { bigint: true });
    if (!isShown(stats)) throw missing();
    if (from.real === to.real) return;
    const { intake, partnerId } = this.visit;
    if (stats.isFile() && to.location.folder.inbox) {
      await intake.reception.place(from.real, to.location, this.visit);
      this.remember(to.location, attributesOf(stats));
    } else {
      // Outside an inbox, the name could be that of an output which has not been fetched.
      // A folder may replace an empty one, such as a taken batch leaves, and the system refuses any other.
      if (stats.isFile() && (await unlessMissing(lstat(to.real)))) throw failure("That name is taken");
      await intake.exclusively(partnerId, () => moveSynced(from.real, to.real));
    }
    this.justUploaded.delete(shownPath(from.location));
    this.record({ event: "rename", path: shownPath(from.location), to: shownPath(to.location) });
    await this.announce(to.location);
  }

  async removeFile(path: string): Promise<void> {
    const { location, real } = await this.find("delete", path);
    await refuseInStuckBatch(this.visit, location);
    await this.fileAt(real);
    await this.visit.intake.exclusively(this.visit.partnerId, () => unlink(real));
    await syncFolder(dirname(real));
    this.justUploaded.delete(shownPath(location));
    this.record({ event: "delete", path: shownPath(location) });
  }

  async removeFolder(path: string): Promise<void> {
    const { location, real } = await this.find("delete", path);
    await rmdir(real);
    this.record({ event: "delete", path: shownPath(location) });
  }

  /** Making a folder that is there succeeds, so that a script can be run twice. */
  async makeFolder(path: string): Promise<void> {
    const { real } = await this.find("upload", path);
    await this.visit.quota.addEntry(this.visit.partnerId);
    await makeFolder(real);
  }

  record(entry: Omit<AccessEvent, "address" | "partner">): void {
    this.visit.access.record({ address: this.visit.address, partner: this.visit.partnerId, ...entry });
  }

  /** A trigger is acknowledged only once its batch is taken, so that nothing sent after it can change the batch. */
  private async announce({ partner, folder, name }: Location): Promise<void> {
    if (!folder.inbox) return;
    const suffix = triggerSuffix(partner, folder.inbox);
    const { intake } = this.visit;
    if (!suffix) intake.queue.addAfterGrace(partner.id);
    else if (hasSuffix(name, suffix)) await intake.look(partner.id);
    else intake.queue.add(partner.id);
  }

  /** Read at each request, so that a partner that is taken out of the configuration loses its open sessions too. */
  private get partner(): Partner {
    const partner = this.visit.context.site.config.partners.get(this.visit.partnerId);
    if (!partner) throw denied("This account has been closed");
    return partner;
  }

  private async find(right: Right, path: string): Promise<{ location: Location; real: string }> {
    const location = locateFor(right, this.partner, path);
    return { location, real: await this.realPath(location) };
  }

  private async realPath(location: Location | undefined): Promise<string> {
    const { paths } = this.visit.context.site;
    return location ? realPathOf(paths, location) : paths.mailbox(this.partner.id);
  }

  private async fileAt(real: string): Promise<BigIntStats> {
    const stats = await lstat(real, { bigint: true });
    if (stats.isDirectory()) throw failure("That is a folder");
    if (!stats.isFile()) throw missing();
    return stats;
  }

  private remember(location: Location, attributes: Attributes): void {
    const [oldest] = this.justUploaded.keys();
    if (oldest !== undefined && this.justUploaded.size >= MAX_REMEMBERED) this.justUploaded.delete(oldest);
    this.justUploaded.set(shownPath(location), { attributes, at: performance.now() });
  }
}
