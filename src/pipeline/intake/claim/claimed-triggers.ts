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

interface TakenTriggersDeps {
  readonly site: Site;
  readonly db: Db;
}

/** A trigger stays in the mailbox from when its batch is taken until its marker answers it. This tells it from a new one. */
export class TakenTriggers {
  readonly held = new HeldTriggers();

  constructor(
    private readonly deps: TakenTriggersDeps,
    private readonly isReceivingFor: (trigger: Location) => Promise<boolean>,
  ) {}

  /** Learns which triggers an earlier run left unanswered, given each partner's claims. */
  async recover(claimsByPartner: Claim[][]): Promise<void> {
    const { db } = this.deps;
    this.holdAll(await openTriggers(db));
    for (const claims of claimsByPartner) {
      // Claims are kept in order, so only the first ones can have outlived their entry in the store.
      let kept = 0;
      for (let claim; (claim = claims[kept]) && (await findFile(db, claim.id));) kept++;
      this.holdAll(claims.slice(kept));
    }
  }

  /** Other nodes take and answer triggers too. The claims come first, since a trigger moves from there to the store. */
  async relearn({ db, site }: Leased, partnerId: string): Promise<void> {
    const claims = await listClaims(site.paths, partnerId, { clear: true });
    const kept = await openTriggers(db, partnerId);
    this.held.forget(partnerId);
    this.holdAll([...claims, ...kept]);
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

  /** True where the file of a trigger's name is not that trigger, and false where it is or there is none. */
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
    // A folder of the marker's name must not hold up the partner's outputs. The reply folder has the marker too.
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
