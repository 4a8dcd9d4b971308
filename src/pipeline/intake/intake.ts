import { relative } from "node:path";
import { storeWrite } from "../../site/accounts/console-writes.js";
import type { Partner } from "../../config/schema.js";
import type { Db } from "../../store/tables.js";
import type { Timers } from "../../system/timers.js";
import type { RetrySupervisor } from "../runtime/retry-supervisor.js";
import type { NotifyOperators } from "../runtime/operator-alerts.js";
import type { Leased } from "../runtime/leased.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import { printable } from "../../system/text.js";
import { Backlogs } from "./scan/backlogs.js";
import { claimNames, makeClaim, partnersWithClaims, readClaims, type Claim, type ClaimNote } from "./claim/claims.js";
import { ScanQueue } from "./scan/scan-queue.js";
import { Readiness } from "./scan/readiness.js";
import { UploadReceiver, type UploadReceiverDeps } from "./upload/receiver.js";
import { scanMailbox, type ScanOptions } from "./scan/scan-mailbox.js";
import { Take, type ClaimPassDeps, type Mailbox } from "./claim/claim-ready-files.js";
import { TakenTriggers } from "./claim/claimed-triggers.js";
import type { Trigger } from "../mailbox/trigger.js";

interface IntakeDeps extends UploadReceiverDeps, ClaimPassDeps {
  readonly db: Db;
  readonly timers: Timers;
  readonly retries: RetrySupervisor;
  readonly notifyOperators: NotifyOperators;
}

/** Takes what is ready out of the mailboxes, in the order that it came. On SQLite it needs no database, so nothing holds it up. */
export class Intake {
  readonly queue: ScanQueue;
  readonly receiver: UploadReceiver;
  readonly backlogs = new Backlogs();
  private readonly lanes = new KeyedQueue();
  private readonly looks = new KeyedQueue();
  private readonly readiness = new Map<string, Readiness>();
  private readonly triggers: TakenTriggers;
  /** Partners for whom something else than the built-in server has put a trigger below the top of an inbox. */
  private readonly withNestedTriggers = new Set<string>();
  private readonly deniedFolders = new Set<string>();

  constructor(
    private readonly deps: IntakeDeps,
    private readonly onClaimed: (partnerId: string) => void,
  ) {
    this.queue = new ScanQueue(deps.timers, (partnerId) => this.scan(partnerId));
    this.receiver = new UploadReceiver(deps, this);
    this.triggers = new TakenTriggers(deps, (trigger) => this.receiver.isReceivingFor(trigger));
  }

  /** Takes up what an earlier run left with its claims: unanswered triggers, and receipts that a repeat must find. */
  async recover(): Promise<void> {
    const { db, site, cluster } = this.deps;
    if (cluster) return;
    const claims: Claim[][] = [];
    for (const partnerId of await partnersWithClaims(site.paths)) claims.push(await this.claimsOf(partnerId));
    await this.triggers.recover(claims);
    for (const { receipt } of claims.flat())
      if (receipt) await db.transaction().execute((transaction) => storeWrite(transaction, receipt));
  }

  readinessOf(partnerId: string): Readiness {
    const readiness = this.readiness.get(partnerId) ?? new Readiness();
    this.readiness.set(partnerId, readiness);
    return readiness;
  }

  /** True for a trigger that only waits for its marker. What another node took is known from the next look on. */
  isClaimed(partnerId: string, folderName: string, trigger: Trigger): boolean {
    return this.triggers.held.identities(partnerId, folderName, trigger).includes(trigger.identity);
  }

  /** Runs a change to a partner's mailbox while nothing is being taken from it. */
  exclusively<Result>(partnerId: string, change: () => Promise<Result>): Promise<Result> {
    return this.lanes.run(partnerId, change);
  }

  /** The first of a partner's claims, in order. */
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

  /** Takes what is ready, and looks again when the next file will be. It does not wait while a backlog is taken. */
  async scan(partnerId: string): Promise<void> {
    const pass = this.looks.coalesce(partnerId, async () => {
      await this.takeReady(partnerId, { isThorough: this.withNestedTriggers.has(partnerId) });
    });
    await this.backlogs.unlessFound(partnerId, pass);
  }

  /** Takes all that is ready, however much. Gives how long it is until the next file is, if one is on its way. */
  claimAllReady(partnerId: string): Promise<number | undefined> {
    return this.looks.run(partnerId, () => this.takeReady(partnerId, { isThorough: true }));
  }

  /** From now on a look reads even the folders that a marker has answered, as a sweep does. */
  noteNestedTrigger(partnerId: string): void {
    this.withNestedTriggers.add(partnerId);
  }

  /** For a file that came another way than through the mailbox. On SQLite only. */
  async addClaim(note: ClaimNote, source: string): Promise<void> {
    const add = (): Promise<unknown> => makeClaim(this.deps.site.paths, note, source);
    await this.looks.run(note.partner, () => this.exclusively(note.partner, add));
    this.onClaimed(note.partner);
  }

  answerTrigger(partner: Partner, folderName: string, trigger: Trigger): Promise<void> {
    const { triggers } = this;
    return this.withLease(partner.id, async (leased) => {
      if (this.deps.cluster && (await triggers.isReplaced(leased.site, partner.id, folderName, trigger)))
        await triggers.relearn(leased, partner.id);
      await this.exclusively(partner.id, () => triggers.answer(leased, partner, folderName, trigger));
    });
  }

  /** A newer trigger of the same name may have been waiting for this one's marker. */
  async releaseTrigger(partnerId: string, folderName: string, trigger: Trigger): Promise<void> {
    this.triggers.held.release(partnerId, folderName, trigger);
    if (await this.triggers.isReplaced(this.deps.site, partnerId, folderName, trigger).catch(() => true))
      this.queue.add(partnerId);
  }

  async idle(): Promise<void> {
    await this.queue.idle();
    await this.looks.idle();
    await this.lanes.idle();
  }

  /** Nothing that this node's uploads wait for is held while it waits for the database. */
  private async withLease(partnerId: string, work: (leased: Leased) => Promise<void>): Promise<void> {
    await this.deps.withLease(`intake/${partnerId}`, work);
  }

  private async takeReady(partnerId: string, options: { isThorough: boolean }): Promise<number | undefined> {
    const { site, retries, stopping } = this.deps;
    const partner = site.config.partners.get(partnerId);
    if (!partner || stopping) return undefined;
    let nextMs: number | undefined;
    await retries.attempt(
      { kind: "scan", subject: partnerId, what: takingFrom(partnerId), retry: () => this.queue.add(partnerId) },
      async () => {
        nextMs = await new Take(this.deps, this.mailboxOf(partner, options)).run();
      },
    );
    this.backlogs.end(partnerId);
    if (nextMs !== undefined) this.queue.addAfter(nextMs, partnerId);
    return nextMs;
  }

  private mailboxOf(partner: Partner, { isThorough }: { isThorough: boolean }): Mailbox {
    const { id } = partner;
    const readiness = this.readinessOf(id);
    // On PostgreSQL, what this node knows of triggers and uploads is not all that there is.
    const options: ScanOptions = this.deps.cluster
      ? {}
      : {
          isHeld: (folderName, name) => this.triggers.held.identities(id, folderName, { name }).length > 0,
          isQuiet: (folderName, below) => !isThorough && !readiness.hasUploadsIn(folderName, below),
        };
    return {
      partner,
      readiness,
      triggers: this.triggers,
      scan: ({ paths }) =>
        scanMailbox(paths, partner, (path) => this.noteDenied(id, relative(paths.mailboxes, path)), options),
      withLease: (work) => this.withLease(id, work),
      exclusively: (change) => this.exclusively(id, change),
      inTurn: (step) => this.queue.inTurn(step),
      onBacklog: () => this.backlogs.begin(id),
      onClaimed: () => this.onClaimed(id),
    };
  }

  /** Such a folder holds up nothing else, and is looked at again by every sweep. */
  private noteDenied(partnerId: string, path: string): void {
    if (this.deniedFolders.has(path)) return;
    this.deniedFolders.add(path);
    const text = printable(`The hub may not read data/mailboxes/${path}, so nothing in it is taken.`);
    this.deps.log.error({ partner: partnerId }, text);
    void this.deps.notifyOperators({ subject: `a folder of ${partnerId} cannot be read`, text });
  }
}

function takingFrom(partnerId: string): string {
  return `Taking files from the mailbox of ${partnerId}`;
}
