import { relative } from "node:path";
import { activePartner } from "../../config/suspension.js";
import { storeWrite } from "../../site/accounts/console-writes.js";
import type { Partner } from "../../config/schema.js";
import type { Db } from "../../store/tables.js";
import type { Timers } from "../../system/timers.js";
import type { RetrySupervisor } from "../runtime/retry-supervisor.js";
import type { Leased } from "../runtime/leased.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import { Backlogs } from "./scan/backlogs.js";
import { claimNames, makeClaim, partnersWithClaims, readClaims, type Claim, type ClaimNote } from "./claim/claims.js";
import { reportDenied, type DeniedFolderDeps } from "./scan/denied-folders.js";
import { ScanQueue } from "./scan/scan-queue.js";
import { Readiness } from "./scan/readiness.js";
import { UploadReceiver, type UploadReceiverDeps } from "./upload/receiver.js";
import { scanMailbox, type ScanOptions } from "./scan/scan-mailbox.js";
import { ClaimPass, type ClaimPassDeps, type Mailbox } from "./claim/claim-ready-files.js";
import { ClaimedTriggers } from "./claim/claimed-triggers.js";
import type { Trigger } from "../mailbox/trigger.js";

interface IntakeDeps extends UploadReceiverDeps, ClaimPassDeps, DeniedFolderDeps {
  readonly db: Db;
  readonly timers: Timers;
  readonly retries: RetrySupervisor;
}

/**
 * Claims the ready files of each mailbox, in order of arrival, and holds each mailbox's lock. On SQLite this needs no
 * database, so a locked database does not delay it.
 *
 * The folders beside this file are a file's stages, in order: `upload` puts it in the mailbox, `scan` finds it and
 * decides when it is ready, `claim` moves it out of the partner's reach, `import` copies it to the vault and records
 * it, and `dispatch` hands it to a worker.
 */
export class Intake {
  readonly queue: ScanQueue;
  readonly receiver: UploadReceiver;
  readonly backlogs = new Backlogs();
  private readonly mailboxLocks = new KeyedQueue();
  private readonly scans = new KeyedQueue();
  private readonly readiness = new Map<string, Readiness>();
  private readonly triggers: ClaimedTriggers;
  /** Partners for whom a program other than the built-in server has put a trigger in a subfolder of an inbox. */
  private readonly withNestedTriggers = new Set<string>();

  constructor(
    private readonly deps: IntakeDeps,
    private readonly onClaimed: (partnerId: string) => void,
  ) {
    this.queue = new ScanQueue(deps.timers, (partnerId) => this.scan(partnerId));
    this.receiver = new UploadReceiver(deps, this);
    this.triggers = new ClaimedTriggers(deps, (trigger) => this.receiver.isReceivingFor(trigger));
  }

  /**
   * Reads from the claims of an earlier run: unanswered triggers, and the receipts that a repeated API upload must
   * find.
   */
  async recover(): Promise<void> {
    const { db, site, cluster } = this.deps;
    if (cluster) return;
    const claims: Claim[][] = [];
    for (const partnerId of await partnersWithClaims(site.paths)) claims.push(await this.claimsOf(partnerId));
    await this.triggers.recover(claims);
    for (const { receipt } of claims.flat())
      if (receipt) await db.transaction().execute((transaction) => storeWrite(transaction, site.keyring, receipt));
  }

  readinessOf(partnerId: string): Readiness {
    const readiness = this.readiness.get(partnerId) ?? new Readiness();
    this.readiness.set(partnerId, readiness);
    return readiness;
  }

  /** True for a trigger that only waits for its marker. Another node's claims are known after the next scan. */
  isClaimed(partnerId: string, folderName: string, trigger: Trigger): boolean {
    return this.triggers.held.identities(partnerId, folderName, trigger).includes(trigger.identity);
  }

  /** Runs a change under the mailbox's lock, so that nothing is claimed from it meanwhile. */
  exclusively<Result>(partnerId: string, change: () => Promise<Result>): Promise<Result> {
    return this.mailboxLocks.run(partnerId, change);
  }

  /** A partner's first `limit` claims, in order. */
  async claimsOf(partnerId: string, limit = Infinity): Promise<Claim[]> {
    const { site, cluster } = this.deps;
    const list = (): Promise<string[]> => claimNames(site.paths, partnerId);
    let names = await this.exclusively(partnerId, list);
    if (cluster && names.length > 0) {
      // A listing may miss a claim that another node makes meanwhile, and still show the one after it.
      const last = names.at(-1) ?? "";
      names = (await list()).filter((name) => name <= last);
    }
    return readClaims(site.paths, partnerId, names, { clear: !cluster, limit });
  }

  /** Claims what is ready, and schedules a scan for when the next file will be. Returns early if there is a backlog. */
  async scan(partnerId: string): Promise<void> {
    const scanning = this.scans.coalesce(partnerId, async () => {
      await this.claimReady(partnerId, { isFullScan: this.withNestedTriggers.has(partnerId) });
    });
    await this.backlogs.raceBacklog(partnerId, scanning);
  }

  /**
   * Claims all that is ready, even a backlog. Returns the milliseconds until the next file is ready, if there is one.
   */
  claimAllReady(partnerId: string): Promise<number | undefined> {
    return this.scans.run(partnerId, () => this.claimReady(partnerId, { isFullScan: true }));
  }

  /** Makes this partner's scans read even the folders that a marker has answered, as a sweep does. */
  noteNestedTrigger(partnerId: string): void {
    this.withNestedTriggers.add(partnerId);
  }

  /** Makes a claim for a file that did not come through the mailbox. */
  async addClaim(note: ClaimNote, source: string | undefined): Promise<void> {
    const add = async ({ site }: Leased): Promise<void> => {
      await this.exclusively(note.partner, () => makeClaim(site.paths, note, source));
    };
    await this.scans.run(note.partner, () => this.withLease(note.partner, add));
    this.onClaimed(note.partner);
  }

  answerTrigger(partner: Partner, folderName: string, trigger: Trigger): Promise<void> {
    const { triggers } = this;
    return this.withLease(partner.id, async (leased) => {
      if (this.deps.cluster && (await triggers.isReplaced(leased.site, partner.id, folderName, trigger)))
        await triggers.reload(leased, partner.id);
      await this.exclusively(partner.id, () => triggers.answer(leased, partner, folderName, trigger));
    });
  }

  /** A newer trigger of the same name may have been waiting for this one's marker. */
  async releaseTrigger(partnerId: string, folderName: string, trigger: Trigger): Promise<void> {
    this.triggers.held.release(partnerId, folderName, trigger);
    if (await this.triggers.isReplaced(this.deps.site, partnerId, folderName, trigger).catch(() => true))
      this.queue.add(partnerId);
  }

  /** Waits for a partner's scan, if one is in progress. */
  finish(partnerId: string): Promise<void> {
    return this.scans.run(partnerId, () => Promise.resolve());
  }

  /** Forgets what it knew of a mailbox, when another has taken its place. */
  reload(partnerId: string): Promise<void> {
    this.readiness.delete(partnerId);
    return this.withLease(partnerId, (leased) => this.triggers.reload(leased, partnerId));
  }

  async idle(): Promise<void> {
    await this.queue.idle();
    await this.scans.idle();
    await this.mailboxLocks.idle();
  }

  /** Take the lease before the mailbox's lock, so that uploads never wait for the database. */
  private async withLease(partnerId: string, work: (leased: Leased) => Promise<void>): Promise<void> {
    await this.deps.withLease(`intake/${partnerId}`, work);
  }

  private async claimReady(partnerId: string, options: { isFullScan: boolean }): Promise<number | undefined> {
    const { site, retries, stopping } = this.deps;
    const partner = activePartner(site.config, partnerId);
    if (!partner || stopping) return undefined;
    let nextMs: number | undefined;
    await retries.attempt(
      {
        kind: "scan",
        subject: partnerId,
        what: claimingFrom(partnerId),
        about: { partner: partnerId },
        retry: () => this.queue.add(partnerId),
      },
      async () => {
        nextMs = await new ClaimPass(this.deps, this.mailboxOf(partner, options)).run();
      },
    );
    this.backlogs.end(partnerId);
    if (nextMs !== undefined) this.queue.addAfter(nextMs, partnerId);
    return nextMs;
  }

  private mailboxOf(partner: Partner, { isFullScan }: { isFullScan: boolean }): Mailbox {
    const { id } = partner;
    const readiness = this.readinessOf(id);
    // On PostgreSQL this node does not know the other nodes' triggers and uploads, so a scan may skip nothing.
    const options: ScanOptions = this.deps.cluster
      ? {}
      : {
          isHeld: (folderName, name) => this.triggers.held.identities(id, folderName, { name }).length > 0,
          isQuiet: (folderName, below) => !isFullScan && !readiness.hasUploadsIn(folderName, below),
        };
    return {
      partner,
      readiness,
      triggers: this.triggers,
      scan: ({ paths }) =>
        scanMailbox(paths, partner, (path) => reportDenied(this.deps, id, relative(paths.mailboxes, path)), options),
      withLease: (work) => this.withLease(id, work),
      exclusively: (change) => this.exclusively(id, change),
      runQueued: (step) => this.queue.runQueued(step),
      onBacklog: () => this.backlogs.begin(id),
      onClaimed: () => this.onClaimed(id),
    };
  }
}

function claimingFrom(partnerId: string): string {
  return `Taking files from the mailbox of ${partnerId}`;
}
