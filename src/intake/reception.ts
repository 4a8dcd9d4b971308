import { lstat } from "node:fs/promises";
import { relative } from "node:path";
import type { HubContext } from "../daemon/context.js";
import { triggerSuffix } from "../mailbox/names.js";
import { pathOf, placeFile, type Location } from "../mailbox/place.js";
import { unlessMissing } from "../system/errors.js";
import type { Readiness } from "./readiness.js";
import { isInClosedBatch } from "./scan.js";

/** The side of intake that takes files out of the mailboxes. */
interface Taker {
  exclusively<Result>(partnerId: string, change: () => Promise<Result>): Promise<Result>;
  readinessOf(partnerId: string): Readiness;
  look(partnerId: string): Promise<void>;
  isStuck(partnerId: string): boolean;
}

/** The side of intake that uploads see: it puts them in the mailbox, and notes what decides when they are taken. */
export class Reception {
  constructor(
    private readonly context: HubContext,
    private readonly intake: Taker,
  ) {}

  /** True where a trigger has closed this file's batch, and the batch cannot be taken now. A change would lose it. */
  async isInStuckBatch(location: Location): Promise<boolean> {
    const { site, cluster } = this.context;
    if (!cluster || !(await isInClosedBatch(site.paths, location))) return false;
    await this.intake.look(location.partner.id);
    return this.intake.isStuck(location.partner.id);
  }

  async uploadOpened(upload: Location): Promise<void> {
    const { partner, folder } = upload;
    this.intake.readinessOf(partner.id).uploadOpened(upload);
    if (folder.inbox && triggerSuffix(partner, folder.inbox)) await this.context.cluster?.openUploads.add(upload);
  }

  /** Never throws: a note that stays becomes void by itself. */
  async uploadEnded(upload: Location): Promise<void> {
    this.intake.readinessOf(upload.partner.id).uploadEnded(upload);
    await this.context.cluster?.openUploads.remove(upload).catch(() => undefined);
  }

  /** Places a file that the built-in server has received or renamed. `session` is whoever may still rename it. */
  async place(from: string, to: Location, session: object): Promise<void> {
    const { paths } = this.context.site;
    await this.intake.exclusively(to.partner.id, async () => {
      const landed = await placeFile(paths, from, to);
      const stats = await unlessMissing(lstat(landed, { bigint: true }));
      const name = relative(pathOf(paths, { ...to, name: "" }), landed);
      if (stats) this.intake.readinessOf(to.partner.id).placed(to.folder.name, name, session, stats);
    });
  }
}
