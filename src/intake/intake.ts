import { lstat, unlink } from "node:fs/promises";
import { relative } from "node:path";
import type { Partner } from "../config/schema.js";
import type { HubContext } from "../daemon/context.js";
import { folderOf } from "../exchanges/index.js";
import { sentName } from "../mailbox/names.js";
import { walkFiles, type Entry } from "../mailbox/walk.js";
import { stored } from "../schedule/clock.js";
import { makeFolder, moveSynced, randomId } from "../system/durable.js";
import { unlessMissing } from "../system/errors.js";
import { Lanes } from "../system/lanes.js";
import { printable } from "../system/text.js";
import { listClaims, makeClaim, partnersWithClaims, type Claim } from "./claims.js";
import { LookQueue } from "./look-queue.js";
import { Readiness } from "./readiness.js";
import { Reception } from "./reception.js";
import { scanFolder, scanMailbox, type Candidate } from "./scan.js";
import { HeldTriggers, markerName, type Trigger } from "./trigger.js";

/** Takes what is ready out of the mailboxes, in the order that it came. On SQLite it needs no database, so nothing holds it up. */
export class Intake {
  readonly queue: LookQueue;
  readonly reception: Reception;
  private readonly lanes = new Lanes();
  private readonly looks = new Lanes();
  private readonly readiness = new Map<string, Readiness>();
  private readonly heldTriggers = new HeldTriggers();
  private readonly deniedFolders = new Set<string>();

  constructor(
    private readonly context: HubContext,
    private readonly onClaimed: (partnerId: string) => void,
  ) {
    this.queue = new LookQueue(context.alarms, (partnerId) => this.look(partnerId));
    this.reception = new Reception(context, this);
  }

  /** Learns which triggers an earlier run left unanswered. */
  async recover(): Promise<void> {
    const { db, site, cluster } = this.context;
    if (cluster) return;
    const open = db
      .selectFrom("files")
      .select(["partner", "folder", "open_trigger"])
      .where("open_trigger", "is not", null);
    for (const { partner, folder, open_trigger } of await open.execute()) {
      this.heldTriggers.hold(partner, folder, JSON.parse(open_trigger ?? "") as Trigger);
    }
    for (const partnerId of await partnersWithClaims(site.paths)) {
      for (const { id, folder, trigger } of await this.claimsOf(partnerId)) {
        const isKept = await db.selectFrom("files").select("id").where("id", "=", id).executeTakeFirst();
        if (trigger && !isKept) this.heldTriggers.hold(partnerId, folder, trigger);
      }
    }
  }

  readinessOf(partnerId: string): Readiness {
    const readiness = this.readiness.get(partnerId) ?? new Readiness();
    this.readiness.set(partnerId, readiness);
    return readiness;
  }

  /** True while a fault keeps the partner's files from being taken. */
  isStuck(partnerId: string): boolean {
    return this.context.faults.isWaiting(takingFrom(partnerId));
  }

  /** True for a trigger that only waits for its marker. What another node took is known from the next look on. */
  hasTaken(partnerId: string, folderName: string, trigger: Trigger): boolean {
    return this.heldTriggers.identities(partnerId, folderName, trigger).includes(trigger.identity);
  }

  /** Runs a change to a partner's mailbox while nothing is being taken from it. */
  exclusively<Result>(partnerId: string, change: () => Promise<Result>): Promise<Result> {
    return this.lanes.run(partnerId, change);
  }

  claimsOf(partnerId: string): Promise<Claim[]> {
    const { site, cluster } = this.context;
    return this.exclusively(partnerId, () => listClaims(site.paths, partnerId, { clear: !cluster }));
  }

  /** Takes what is ready, and looks again when the next file will be. */
  look(partnerId: string): Promise<void> {
    return this.context.gate.pass(() =>
      this.looks.pass(partnerId, async () => {
        await this.takeReady(partnerId);
      }),
    );
  }

  /** Like `look`, and gives how long it is until the next file is ready, if one is on its way. */
  lookAndTell(partnerId: string): Promise<number | undefined> {
    return this.context.gate.pass(() => this.looks.run(partnerId, () => this.takeReady(partnerId)));
  }

  /** Renames a trigger to its marker, unless it is a newer one that closes a newer batch. */
  answerTrigger(partner: Partner, folderName: string, trigger: Trigger): Promise<void> {
    return this.asTaker(partner.id, async ({ site: { paths } }) => {
      const inInbox = (name: string): string => paths.mailbox(partner.id, folderName, name);
      const folder = folderOf(partner, folderName);
      const present =
        folder && (await scanFolder(paths, partner, folder)).find(({ entry }) => entry.name === trigger.name);
      if (!present?.trigger) return;
      const isHeld = this.heldTriggers.identities(partner.id, folderName, trigger).includes(present.trigger.identity);
      if (present.trigger.identity !== trigger.identity && (isHeld || (await this.holdsFiles(partner, present))))
        return;
      // A folder of the marker's name must not hold up the partner's outputs. The reply folder has the marker too.
      if ((await unlessMissing(lstat(inInbox(markerName(trigger)))))?.isDirectory())
        await unlink(inInbox(trigger.name));
      else await moveSynced(inInbox(trigger.name), inInbox(markerName(trigger)));
    });
  }

  releaseTrigger(partnerId: string, folderName: string, trigger: Trigger): void {
    this.heldTriggers.release(partnerId, folderName, trigger);
    this.queue.add(partnerId);
  }

  async idle(): Promise<void> {
    await this.queue.idle();
    await this.looks.idle();
    await this.lanes.idle();
  }

  /** Nothing that this node's uploads wait for is held while it waits for the database. */
  private async asTaker(partnerId: string, take: (owner: HubContext) => Promise<void>): Promise<void> {
    await this.context.own(`intake/${partnerId}`, async (owner) => {
      if (owner.cluster) await this.learnHeldTriggers(owner, partnerId);
      await this.exclusively(partnerId, () => take(owner));
    });
  }

  /** Other nodes take and answer triggers too. The claims come first, since a trigger moves from there to the store. */
  private async learnHeldTriggers({ db, site }: HubContext, partnerId: string): Promise<void> {
    const claims = await listClaims(site.paths, partnerId, { clear: true });
    const open = db.selectFrom("files").select(["folder", "open_trigger"]).where("open_trigger", "is not", null);
    const kept = await open.where("partner", "=", partnerId).execute();
    this.heldTriggers.forget(partnerId);
    for (const { folder, trigger } of claims) if (trigger) this.heldTriggers.hold(partnerId, folder, trigger);
    for (const { folder, open_trigger } of kept)
      this.heldTriggers.hold(partnerId, folder, JSON.parse(open_trigger ?? "") as Trigger);
  }

  private async takeReady(partnerId: string): Promise<number | undefined> {
    const { site, faults, cluster, stopping } = this.context;
    const partner = site.config.partners.get(partnerId);
    if (!partner || stopping) return undefined;

    let nextMs: number | undefined;
    const scan = ({ site: { paths } }: HubContext): Promise<Candidate[]> =>
      scanMailbox(paths, partner, (path) => this.noteDenied(partnerId, relative(paths.mailboxes, path)));
    // A trigger counts only if it was seen before the open uploads were read, and they before its files. Then each
    // upload that began ahead of it is in one of the two.
    const take = async (owner: HubContext, seenBefore: Candidate[] | undefined): Promise<void> => {
      const readiness = this.readinessOf(partnerId);
      const openElsewhere = (await cluster?.openUploads.of(partnerId)) ?? [];
      const isTooNew = ({ trigger }: Candidate): boolean =>
        trigger !== undefined && seenBefore?.every((seen) => seen.trigger?.identity !== trigger.identity) === true;
      const fresh: Candidate[] = [];
      for (const found of await scan(owner)) if (await this.isNew(partner, found)) fresh.push(found);
      readiness.keepOnly(fresh);
      const candidates = readiness.inOrderOfUpload(fresh);
      const waits = candidates.map((candidate) =>
        isTooNew(candidate) ? 1 : readiness.waitMs(candidate, site.config.intake, openElsewhere),
      );
      const firstNotReady = waits.findIndex((wait) => wait > 0);
      const ready = firstNotReady < 0 ? candidates : candidates.slice(0, firstNotReady);
      for (const candidate of ready) {
        await this.claim(owner, partner, candidate);
        readiness.taken(candidate);
      }
      nextMs = waits.slice(ready.length, ready.length + 1).find(Number.isFinite);
    };
    await faults.attempt({ what: takingFrom(partnerId), retry: () => this.queue.add(partnerId) }, async () => {
      // A sweep of thousands of empty mailboxes takes no lease.
      const seen = cluster && (await scan(this.context));
      if (seen?.length !== 0) await this.asTaker(partnerId, (owner) => take(owner, seen));
    });
    if (nextMs !== undefined) this.queue.addAfter(nextMs, partnerId);
    return nextMs;
  }

  /** Such a folder holds up nothing else, and is looked at again by every sweep. */
  private noteDenied(partnerId: string, path: string): void {
    if (this.deniedFolders.has(path)) return;
    this.deniedFolders.add(path);
    const text = printable(`The hub may not read data/mailboxes/${path}, so nothing in it is taken.`);
    this.context.log.error({ partner: partnerId }, text);
    void this.context.tellOperators({ subject: `a folder of ${partnerId} cannot be read`, text });
  }

  private async claim(
    { site, clock }: HubContext,
    partner: Partner,
    { folder, entry, payloads, trigger }: Candidate,
  ): Promise<void> {
    const taken: (Entry | undefined)[] = payloads.length > 0 ? payloads : [undefined];
    for (const payload of taken) {
      const source = payload && site.paths.mailbox(partner.id, folder.name, payload.name);
      const note = {
        version: 1,
        id: randomId(),
        partner: partner.id,
        folder: folder.name,
        name: sentName(payload?.name ?? trigger?.stem ?? entry.name),
        receivedAt: stored(clock.now()),
        arrivedMs: Number(entry.stats.ctimeMs),
        // The marker follows the last of a trigger's files.
        trigger: payload === taken.at(-1) ? trigger : undefined,
        hasPayload: payload !== undefined,
      } as const;
      if (!(await makeClaim(site.paths, note, source))) continue;
      if (note.trigger) {
        this.heldTriggers.hold(partner.id, folder.name, note.trigger);
        // The marker of an earlier batch of this name would tell a script that this one is done.
        await unlink(site.paths.mailbox(partner.id, folder.name, markerName(note.trigger))).catch(() => undefined);
      }
      this.onClaimed(partner.id);
      // A client may still stat the batch's folder, or send a corrected file to it.
      if (source && payload.stats.isDirectory()) await makeFolder(source);
    }
  }

  /** While a trigger waits for its marker, another of its name counts only if it brings files of its own. */
  private async isNew(partner: Partner, candidate: Candidate): Promise<boolean> {
    const { folder, trigger } = candidate;
    const held = trigger ? this.heldTriggers.identities(partner.id, folder.name, trigger) : [];
    return (
      held.length === 0 || (!held.includes(trigger?.identity ?? "") && (await this.holdsFiles(partner, candidate)))
    );
  }

  private async holdsFiles(partner: Partner, { folder, payloads }: Candidate): Promise<boolean> {
    for (const { name, stats } of payloads) {
      if (!stats.isDirectory()) return true;
      if ((await walkFiles(this.context.site.paths.mailbox(partner.id, folder.name, name))).length > 0) return true;
    }
    return false;
  }
}

function takingFrom(partnerId: string): string {
  return `Taking files from the mailbox of ${partnerId}`;
}
