import { lstat, unlink } from "node:fs/promises";
import type { Partner } from "../../../config/schema.js";
import type { Site } from "../../../site/site.js";
import type { Leased } from "../../runtime/leased.js";
import { folderOf } from "../../../exchanges/index.js";
import type { Location } from "../../mailbox/place.js";
import { walkFiles } from "../../../contract/mailbox-walk.js";
import { findFile } from "../../../store/files.js";
import type { Db } from "../../../store/tables.js";
import { moveSynced } from "../../../system/durable.js";
import { unlessMissing } from "../../../system/errors.js";
import { listClaims, type Claim } from "./claims.js";
import { scanFolder, type Candidate } from "../scan/scan-mailbox.js";
import { HeldTriggers, identityOf, markerName, type Trigger } from "../../mailbox/trigger.js";

interface OpenTrigger {
  partner: string;
  folder: string;
  trigger: Trigger;
}

async function openTriggers(db: Db, partnerId?: string): Promise<OpenTrigger[]> {
  const rows = await db
    .selectFrom("files")
    .select(["partner", "folder", "open_trigger"])
    .where("open_trigger", "is not", null)
    .$if(partnerId !== undefined, (query) => query.where("partner", "=", partnerId ?? ""))
    .execute();
  return rows.map(({ open_trigger, ...row }) => ({ ...row, trigger: JSON.parse(open_trigger ?? "") as Trigger }));
}

interface ClaimedTriggersDeps {
  readonly site: Site;
  readonly db: Db;
}

/**
 * A trigger stays in the mailbox from the claim of its batch until its marker replaces it. This distinguishes it from a
 * new trigger.
 */
export class ClaimedTriggers {
  readonly held = new HeldTriggers();

  constructor(
    private readonly deps: ClaimedTriggersDeps,
    private readonly isReceivingFor: (trigger: Location) => Promise<boolean>,
  ) {}

  /** Loads the triggers that an earlier run left unanswered, given each partner's claims. */
  async recover(claimsByPartner: Claim[][]): Promise<void> {
    const { db } = this.deps;
    this.holdAll(await openTriggers(db));
    for (const claims of claimsByPartner) {
      // Claims are imported in order, so only the first ones can be in the database already.
      let imported = 0;
      for (let claim; (claim = claims[imported]) && (await findFile(db, claim.id));) imported++;
      this.holdAll(claims.slice(imported));
    }
  }

  /**
   * Other nodes claim and answer triggers too. The claims are read first, because a trigger moves from there to the
   * database.
   */
  async reload({ db, site }: Leased, partnerId: string): Promise<void> {
    const claims = await listClaims(site.paths, partnerId, { clear: true });
    const imported = await openTriggers(db, partnerId);
    this.held.forget(partnerId);
    this.holdAll([...claims, ...imported]);
  }

  /** While a trigger waits for its marker, another of its name counts only if it brings files of its own. */
  async newAmong(partner: Partner, candidates: Candidate[]): Promise<Candidate[]> {
    const fresh: Candidate[] = [];
    for (const candidate of candidates) {
      const { folder, trigger } = candidate;
      const held = trigger ? this.held.identities(partner.id, folder.name, trigger) : [];
      if (held.length === 0 || (!held.includes(trigger?.identity ?? "") && (await this.holdsFiles(partner, candidate))))
        fresh.push(candidate);
    }
    return fresh;
  }

  /** True if the file of a trigger's name is not that trigger, and false if it is or there is none. */
  async isReplaced(site: Site, partnerId: string, folderName: string, trigger: Trigger): Promise<boolean> {
    const stats = await unlessMissing(lstat(site.paths.mailbox(partnerId, folderName, trigger.name), { bigint: true }));
    return stats !== undefined && identityOf(stats) !== trigger.identity;
  }

  /** Renames a trigger to its marker, unless it is a newer one that closes a newer batch. */
  async answer(leased: Leased, partner: Partner, folderName: string, trigger: Trigger): Promise<void> {
    const { paths } = leased.site;
    const folder = folderOf(partner, folderName);
    if (!folder) return;
    if (await this.isReplaced(leased.site, partner.id, folderName, trigger)) {
      // Open uploads first, since they become files.
      if (await this.isReceivingFor({ partner, folder, name: trigger.name })) return;
      const found = await scanFolder(paths, partner, folder, { stem: trigger.stem });
      const present = found.find(({ entry }) => entry.name === trigger.name);
      if (!present?.trigger) return;
      const isHeld = this.held.identities(partner.id, folderName, trigger).includes(present.trigger.identity);
      if (isHeld || (await this.holdsFiles(partner, present))) return;
    }
    const [source, marker] = [trigger.name, markerName(trigger)].map((name) =>
      paths.mailbox(partner.id, folderName, name),
    ) as [string, string];
    // A folder with the marker's name must not block the partner's outputs. The reply folder has the marker too.
    const isInTheWay = (await unlessMissing(lstat(marker)))?.isDirectory();
    await unlessMissing(isInTheWay ? unlink(source) : moveSynced(source, marker));
  }

  private holdAll(found: (Omit<OpenTrigger, "trigger"> & { trigger?: Trigger })[]): void {
    for (const { partner, folder, trigger } of found) if (trigger) this.held.hold(partner, folder, trigger);
  }

  private async holdsFiles(partner: Partner, { folder, payloads }: Candidate): Promise<boolean> {
    for (const { name, stats } of payloads) {
      if (!stats.isDirectory()) return true;
      if ((await walkFiles(this.deps.site.paths.mailbox(partner.id, folder.name, name))).length > 0) return true;
    }
    return false;
  }
}
