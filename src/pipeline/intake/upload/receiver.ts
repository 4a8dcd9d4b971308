import type { Cluster } from "../../cluster/cluster.js";
import type { WithLease } from "../../runtime/leased.js";
import { triggerSuffix } from "../../../contract/mailbox-names.js";
import { isFinal, pathOf, type Location } from "../../mailbox/place.js";
import { walkFiles } from "../../../contract/mailbox-walk.js";
import { conflict, failure, missing, taken } from "../../mailbox/errors.js";
import { isRepeatedTrigger, isTrigger, stemAt, waitingTrigger, type IsClaimed } from "./closed-batch.js";
import { InboxFiles, isSameFile, type InboxFile, type InboxFilesDeps } from "./inbox-files.js";
import {
  outcomeOf,
  unreachable,
  initialContentOf,
  type OpenFlags,
  type InitialContent,
  type WriteSummary,
} from "./open-modes.js";
import type { Readiness, UploadInProgress } from "../scan/readiness.js";
import { closes } from "../scan/scan-mailbox.js";
import type { Trigger } from "../../mailbox/trigger.js";

/** A client that stats or touches what it has just uploaded gets success for this long, even after the claim. */
const SHOWN_MS = 5 * 60_000;

/** The side of intake that claims files from the mailboxes. */
interface Claimer {
  exclusively<Result>(partnerId: string, change: () => Promise<Result>): Promise<Result>;
  readinessOf(partnerId: string): Readiness;
  claimAllReady(partnerId: string): Promise<unknown>;
  isClaimed(partnerId: string, folderName: string, trigger: Trigger): boolean;
  queue: { add(partnerId: string): void };
}

/** An open upload, as the mailbox knows it. Its content is elsewhere until it is placed. */
export interface Incoming extends UploadInProgress {
  /** The session, which may still rename the file or add to it. */
  sender: string;
  flags: OpenFlags;
  start: InitialContent;
  /** The file that its name had at the open. */
  found: InboxFile | undefined;
  /** Its sender has removed it, or renamed another file onto it, while it was open. */
  isRemoved: boolean;
}

export interface UploadReceiverDeps extends InboxFilesDeps {
  readonly cluster: Cluster | undefined;
  readonly withLease: WithLease;
}

/**
 * Applies a partner's uploads, renames and removals to its inboxes. Every change goes through here, so that none loses
 * an acknowledged file.
 */
export class UploadReceiver {
  private readonly files: InboxFiles;

  constructor(
    private readonly deps: UploadReceiverDeps,
    private readonly intake: Claimer,
  ) {
    this.files = new InboxFiles(deps);
  }

  find(location: Location): Promise<InboxFile | undefined> {
    return this.files.find(location);
  }

  /** For a name that has no file: what this session has just sent under it. */
  async justClaimed(location: Location, sender: string): Promise<{ size: number; ageMs: number } | undefined> {
    const last = await this.files.lastClaimed(location, sender);
    return last?.sender === sender && last.ageMs < SHOWN_MS ? last : undefined;
  }

  /** The caller must pass the result to `end`. */
  async begin(location: Location, sender: string, flags: OpenFlags): Promise<Incoming> {
    if (!isTrigger(location)) await this.claimClosedBatches(location);
    const start = { kind: "empty" } as const;
    const incoming: Incoming = { location, sender, flags, start, found: undefined, isRemoved: false };
    this.readinessOf(location).uploadOpened(incoming);
    try {
      // From here a trigger waits for this upload, so a trigger that the check below misses cannot have its file
      // claimed.
      await this.hold(incoming);
      if (!isTrigger(location)) await this.refuseInClosedBatch(location, [incoming]);
      const file = (incoming.found = await this.files.find(location));
      if (file && !file.stats.isFile()) throw conflict(NOT_A_FILE);
      const last = file ? undefined : await this.files.lastClaimed(location, sender);
      const recent = last && { size: last.size, isShown: last.sender === sender && last.ageMs < SHOWN_MS };
      const others = flags.appends ? await this.openNames(location, [incoming]) : [];
      incoming.start = initialContentOf(location, flags, {
        file,
        claimed: recent,
        isOpenElsewhere: others.includes(location.name),
      });
      if (!isFinal(location) || !file) return incoming;
      await this.hold(incoming);
      if (incoming.start.kind === "copy" && !(await this.isStillThere(location, file))) {
        incoming.start = unreachable(flags, Number(file.stats.size));
        await this.hold(incoming);
      }
      return incoming;
    } catch (error) {
      await this.end(incoming);
      throw error;
    }
  }

  /** Moves an upload's synced content to its place. Returns false if there is nothing to place. */
  async place(incoming: Incoming, stagedPath: string, writing: WriteSummary): Promise<boolean> {
    const { location, sender, flags, start, found } = incoming;
    const isOfOtherSession = isFinal(location) && found?.sender !== sender;
    const outcome = incoming.isRemoved ? "unchanged" : outcomeOf({ start, flags, isOfOtherSession }, writing);
    if (outcome === "unchanged") return false;
    return this.intake.exclusively(location.partner.id, async () => {
      const file = await this.files.find(location);
      if (file?.stats.isDirectory()) throw conflict(NOT_A_FILE);
      if (file && (await this.isRepeatedTrigger(location))) {
        await this.files.adopt(location, file, sender);
        return false;
      }
      if (!isSameFile(file, found)) {
        if (outcome === "continuation" || (file && flags.appends && !flags.truncates && !isTrigger(location)))
          throw conflict("The file was changed or taken while it was open. Upload it again from the start");
        if (file && !isTrigger(location)) await this.refuseInClosedBatch(location, [incoming]);
      }
      const replaced = outcome === "continuation" || isPlaceholder(file) ? file : undefined;
      incoming.found = await this.put(stagedPath, location, sender, replaced);
      return true;
    });
  }

  /** For an upload that has been placed, and that its sender still has open by another handle. */
  async resume(incoming: Incoming): Promise<void> {
    if (!incoming.found) throw taken();
    incoming.start = { kind: "copy" };
    incoming.flags = { ...incoming.flags, creates: false };
    await this.hold(incoming);
  }

  /** Never throws: a record in `openUploads` that cannot be removed expires by itself. */
  async end(incoming: Incoming): Promise<void> {
    const { location, holds } = incoming;
    this.readinessOf(location).uploadEnded(incoming);
    incoming.holds = undefined;
    if (!holds) return;
    await this.deps.cluster?.openUploads.remove(holds).catch(() => undefined);
    if (!isTrigger(location)) this.intake.queue.add(location.partner.id);
  }

  /** `open` has the sender's open uploads. Those of the name go with it, as a file's handles do. */
  async rename(from: Location, to: Location, sender: string, open: Incoming[]): Promise<void> {
    await this.claimClosedBatches(from, ...(isTrigger(to) ? [] : [to]));
    await this.intake.exclusively(from.partner.id, async () => {
      const [moving, overwritten] = [named(open, from), named(open, to)];
      const [file, target] = [await this.files.find(from), await this.files.find(to)];
      if (moving.length === 0 && !file?.stats.isFile() && !file?.stats.isDirectory()) throw missing();
      if (from.name === to.name) return;
      await this.refuseInClosedBatch(from);
      if (!isTrigger(to)) await this.refuseInClosedBatch(to);
      if (moving.length === 0 && file?.stats.isDirectory()) return this.renameFolder(from, to);
      if (target?.stats.isDirectory()) throw failure("That is a folder");

      // An upload that truncated the file has replaced it, and one that has not takes it along.
      const last = moving.at(-1);
      const isCarried = !last || (last.start.kind === "copy" && isSameFile(last.found, file));
      let arrived = target;
      if (file && target && !last && (await this.isRepeatedTrigger(to))) {
        await this.files.remove(from, file);
        await this.files.adopt(to, target, sender);
      } else if (file && isCarried) {
        arrived = await this.put(file.path, to, sender, isPlaceholder(target) ? target : undefined);
        await this.files.withdraw(from);
      } else await this.removeReplaced(from, file, last);
      for (const incoming of moving) {
        incoming.location = to;
        if (incoming.start.kind === "empty") incoming.flags = { ...incoming.flags, truncates: true };
        if (incoming.start.kind !== "copy" || (isCarried && isSameFile(incoming.found, file))) incoming.found = arrived;
        await this.hold(incoming);
      }
      for (const incoming of overwritten) await this.discard(incoming);
    });
  }

  async remove(location: Location, open: Incoming[]): Promise<void> {
    await this.claimClosedBatches(location);
    await this.intake.exclusively(location.partner.id, async () => {
      const [removed, file] = [named(open, location), await this.files.find(location)];
      if (removed.length === 0 && !file?.stats.isFile())
        throw file?.stats.isDirectory() ? failure("That is a folder") : missing();
      if (file) await this.refuseInClosedBatch(location);
      await this.removeReplaced(location, file, removed.at(-1));
      for (const incoming of removed) await this.discard(incoming);
    });
  }

  /** Closing the upload would create the folder again, and so split the batch. */
  async refuseWithOpenUploads(folder: Location): Promise<void> {
    if ((await this.openNames(folder)).some((name) => name.startsWith(`${folder.name}/`)))
      throw conflict("A file in this folder is still being uploaded");
  }

  /** True while an upload is open, on any node, that a trigger at this place would close. */
  async isReceivingFor(trigger: Location): Promise<boolean> {
    const stem = stemAt(trigger);
    const isOfBatch = (name: string): boolean => name !== trigger.name && closes({ stem }, trigger.folder.inbox, name);
    return (await this.openNames(trigger)).some(isOfBatch);
  }

  private readinessOf({ partner }: Location): Readiness {
    return this.intake.readinessOf(partner.id);
  }

  private async put(from: string, to: Location, sender: string, replaced?: InboxFile): Promise<InboxFile | undefined> {
    const file = await this.files.place(from, to, sender, replaced);
    if (file) this.readinessOf(to).placed(to.folder.name, file.storedName, sender, file.stats);
    return file;
  }

  /** Where an upload has the name open, a file that it was not going to replace is another file, and stays. */
  private async removeReplaced(location: Location, file: InboxFile | undefined, by?: Incoming): Promise<void> {
    if (!file) await this.files.withdraw(location);
    else if (!by || (isSameFile(by.found, file) && mayReplace(by))) await this.files.remove(location, file);
  }

  private async discard(incoming: Incoming): Promise<void> {
    incoming.isRemoved = true;
    await this.end(incoming);
  }

  private async renameFolder(from: Location, to: Location): Promise<void> {
    for (const folder of [from, to]) await this.refuseWithOpenUploads(folder);
    for (const { name } of await walkFiles(pathOf(this.deps.site.paths, from))) {
      const below = { ...from, name: `${from.name}/${name}` };
      if (isTrigger(below)) await this.refuseInClosedBatch(below);
    }
    await this.files.moveFolder(from, to);
  }

  /** Stops every node from claiming what the upload belongs to: its batch, or the file that it may replace. */
  private async hold(incoming: Incoming): Promise<void> {
    const { location, found, holds: earlier } = incoming;
    const { partner, folder } = location;
    const isInBatch = folder.inbox && triggerSuffix(partner, folder.inbox);
    const isReplacing = isFinal(location) && mayReplace(incoming);
    const name = isInBatch ? location.name : isReplacing ? found?.storedName : undefined;
    if (incoming.isRemoved || name === earlier?.name) return;
    incoming.holds = name === undefined ? undefined : { partner, folder, name };
    const notes = this.deps.cluster?.openUploads;
    try {
      if (incoming.holds) await notes?.add(incoming.holds);
    } finally {
      if (earlier) await notes?.remove(earlier).catch(() => undefined);
    }
    if (earlier) this.intake.queue.add(partner.id);
  }

  /**
   * Waits for a claim that began before the file was held. Returns false if the database is down, because another node
   * may be claiming the file.
   */
  private async isStillThere(location: Location, file: InboxFile): Promise<boolean> {
    const { id } = location.partner;
    const find = (): Promise<InboxFile | undefined> => this.intake.exclusively(id, () => this.files.find(location));
    return isSameFile(await this.deps.withLease(`intake/${id}`, find).catch(() => undefined), file);
  }

  /** The names of the uploads that are open in this folder, on any node. */
  private async openNames(location: Location, except: Incoming[] = []): Promise<string[]> {
    const here = this.readinessOf(location).openUploads();
    const noted = ((await this.deps.cluster?.openUploads.elsewhere(location.partner.id)) ?? []).filter(
      ({ folder }) => folder === location.folder.name,
    );
    const others = here.filter((upload) => !except.some((own) => own === upload)).map((upload) => upload.location);
    return [...others.filter(({ folder }) => folder.name === location.folder.name), ...noted].map(({ name }) => name);
  }

  private isClaimedIn({ partner, folder }: Location): IsClaimed {
    return (trigger) => this.intake.isClaimed(partner.id, folder.name, trigger);
  }

  private waitingTrigger(location: Location): Promise<Trigger | undefined> {
    return waitingTrigger(this.deps.site.paths, location, this.isClaimedIn(location));
  }

  private async isRepeatedTrigger(location: Location): Promise<boolean> {
    // Open uploads first, since they become files.
    if (!isTrigger(location) || (await this.isReceivingFor(location))) return false;
    return isRepeatedTrigger(this.deps.site.paths, location, this.isClaimedIn(location));
  }

  /** Claims a batch that only waits for a scan or in a backlog, so that it is no reason to refuse the change. */
  private async claimClosedBatches(...locations: Location[]): Promise<void> {
    for (const location of locations)
      if (await this.waitingTrigger(location)) await this.intake.claimAllReady(location.partner.id);
  }

  /**
   * A client that uploads in parallel may send the trigger early, so a batch accepts new names while one of its uploads
   * is open.
   */
  private async refuseInClosedBatch(location: Location, except: Incoming[] = []): Promise<void> {
    const trigger = await this.waitingTrigger(location);
    if (!trigger) return;
    const isOfBatch = (name: string): boolean => closes(trigger, location.folder.inbox, name);
    if (!(await this.files.find(location)) && (await this.openNames(location, except)).some(isOfBatch)) return;
    throw conflict(
      "A batch of this name was received and is still waiting for the hub. Use another name, or try again later",
    );
  }
}

const NOT_A_FILE = "That is a folder's name. Make the folder, and name a file in it";

function named(open: Incoming[], { folder, name }: Location): Incoming[] {
  return open.filter(({ location }) => location.folder.name === folder.name && location.name === name);
}

/** Clients make an empty file to try a name or their rights, and then upload to it. */
function isPlaceholder(file: InboxFile | undefined): boolean {
  return file?.sender !== undefined && file.stats.size === 0n;
}

function mayReplace({ location, start, found }: Incoming): boolean {
  return !isFinal(location) || start.kind === "copy" || isPlaceholder(found);
}
