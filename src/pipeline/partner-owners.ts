// Keeps the record of who owns each id in step with the configuration. An entry that may be a new partner is withheld
// from the whole hub until its id holds nothing of the former owner.
import { setTimeout as delay } from "node:timers/promises";
import { mailboxQueue } from "../contract/delivery.js";
import { partnerColumns } from "../exchanges/index.js";
import { findClaimants, isSamePartner, type Claimant } from "../site/owners/claimants.js";
import { noteDepartures, recordDeparture } from "../site/owners/departures.js";
import { moveFiles } from "../site/owners/move-files.js";
import type { RetireWork } from "../site/owners/remove.js";
import type { Site } from "../site/site.js";
import { allOwners, findOwner, idOfName, saveOwner } from "../store/owners.js";
import { hasRows } from "../store/partner-columns.js";
import type { Db } from "../store/tables.js";
import { randomId } from "../system/durable.js";
import { RetryableError } from "../system/errors.js";
import { KeyedQueue } from "../system/keyed-queue.js";
import type { PauseBarrier } from "../system/pause-barrier.js";
import type { Collections } from "./collection/collections.js";
import { claimNames } from "./intake/claim/claims.js";
import type { ClaimImporter } from "./intake/import/claim-importer.js";
import type { Intake } from "./intake/intake.js";
import type { Puller } from "./intake/pull/puller.js";
import type { Outbox } from "./outbox/outbox.js";
import type { ActionRequest } from "./processing/perform-action.js";
import type { Leased, WithLease } from "./runtime/leased.js";
import type { RetrySupervisor } from "./runtime/retry-supervisor.js";
import type { Workers } from "./runtime/workers.js";

/** Log-ins wait for a reload, so a slow change of owner goes on without them. */
const RELOAD_WAIT_MS = 5000;
const LEASE_KEY = "owners";

interface PartnerOwnersDeps {
  site: Site;
  readonly db: Db;
  readonly stopping: boolean;
  readonly barrier: PauseBarrier;
  readonly withLease: WithLease;
  readonly retries: RetrySupervisor;
  readonly workers: Workers;
  readonly puller: Puller;
  readonly intake: Intake;
  readonly importer: ClaimImporter;
  readonly outbox: Outbox;
  readonly collections: Collections;
}

export class PartnerOwners {
  /** Called when an entry has been withheld or admitted, other than by `switchTo` itself. */
  onChange = (): void => undefined;
  private readonly queue = new KeyedQueue();
  /** Ids that this hub saw leave, until that is stored. They may be back by then. */
  private readonly departed = new Set<string>();

  constructor(private readonly deps: PartnerOwnersDeps) {}

  /** Gives the hub a changed configuration, without the entries that are new to it. Follow it with `admit`. */
  switchTo(next: Site): void {
    const { config, whole } = this.deps.site;
    for (const id of whole.config.partners.keys()) if (!next.config.partners.has(id)) this.departed.add(id);
    const fresh = [...next.config.partners.values()].filter(
      ({ id, exchange }) => config.partners.get(id)?.exchange !== exchange,
    );
    this.deps.site = next.without(fresh.map(({ id }) => id));
  }

  /** Never throws. It waits for the database's write lock only for an id that has had an owner, and only briefly. */
  async admit(): Promise<void> {
    const admitted = async (): Promise<void> => {
      if (this.deps.site.withheld.length > 0) await this.withholdContested().catch(() => undefined);
      const settled = this.trySettling();
      if (this.deps.site.withheld.length > 0) await settled;
    };
    await Promise.race([admitted(), delay(RELOAD_WAIT_MS, undefined, { ref: false })]);
  }

  /** Only reads. Returns the entries whose record must change. */
  async withholdContested(): Promise<Claimant[]> {
    const { whole } = this.deps.site;
    const departed = [...this.departed].filter((id) => whole.config.partners.has(id));
    const claimants = await findClaimants(this.deps.db, whole);
    // A reload has come meanwhile, and makes its own check.
    if (whole !== this.deps.site.whole) return [];
    const contested = claimants.filter(({ isContested }) => isContested).map(({ partner }) => partner.id);
    const withheld = [...new Set([...departed, ...contested])].sort();
    if (withheld.join() !== this.deps.site.withheld.toSorted().join()) {
      this.deps.site = whole.without(withheld);
      this.onChange();
    }
    return claimants;
  }

  /** A failure is reported and retried. */
  async trySettling(): Promise<void> {
    const what = "Recording who owns each partner id";
    const attempt = { kind: "owners", what, retry: () => void this.trySettling() } as const;
    await this.queue.run("attempt", () => this.deps.retries.attempt(attempt, () => this.settle()));
  }

  /** It writes only where something has changed. */
  settle(): Promise<void> {
    return this.queue.run("change", async () => {
      const { db, stopping } = this.deps;
      if (stopping) return;
      for (const id of this.departed) {
        await recordDeparture(db, this.deps.site, id);
        this.departed.delete(id);
      }
      await noteDepartures(db, this.deps.site.whole);
      const hasMoves = (await allOwners(db)).some(({ files_at }) => files_at !== null);
      if ((await this.withholdContested()).length === 0 && !hasMoves) return;
      await this.deps.withLease(LEASE_KEY, (leased) => this.recordClaimants(leased));
      await this.withholdContested();
    });
  }

  /** The partner's entry must have left the configuration. Returns a sentence on what was done. */
  async remove({ requestId: id, retire: name, actor, force }: RetireWork): Promise<string | undefined> {
    await this.settle();
    const remove = async (leased: Leased): Promise<string> => {
      // An entry that no hub ever ran with has no record.
      if (name === idOfName(name) && !this.deps.site.config.partners.has(name))
        await recordDeparture(leased.db, leased.site, name);
      return this.rename(leased, name, { id, name: "remove-partner", input: { name, force }, actor });
    };
    return this.queue.run("change", () => this.deps.withLease(LEASE_KEY, remove));
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }

  private async recordClaimants(leased: Leased): Promise<void> {
    await this.finishMoves(leased);
    const { whole } = this.deps.site;
    // Read again, since another node may have had the lease.
    const claimants = await findClaimants(leased.db, whole);
    // By an older configuration, the id's new owner would look like the one to retire.
    if (!(await whole.isCurrent())) return;
    const record = (db: Db, { partner, credentials }: Claimant): Promise<void> =>
      saveOwner(db, { name: partner.id, state: "present", exchange: partner.exchange, credentials });
    const current = claimants.filter(({ partner }) => !this.departed.has(partner.id));
    // In one commit, since an upgrade records every partner.
    await leased.db.transaction().execute(async (transaction) => {
      for (const claimant of current) if (!claimant.isContested) await record(transaction, claimant);
    });
    for (const claimant of current.filter(({ isContested }) => isContested)) {
      await this.handOver(leased, claimant);
      await record(leased.db, claimant);
    }
  }

  private async handOver(leased: Leased, { partner, credentials, owner, reclaims }: Claimant): Promise<void> {
    const { db } = leased;
    const act = (action: string, name: string): Promise<string> =>
      this.rename(leased, name, { id: randomId(), name: action, input: { name }, actor: "hub" });
    if (owner && (reclaims || !isSamePartner(owner, partner, credentials))) {
      // A vacant id has rows if a feed still delivered to it.
      const isClean = owner.state === "vacant" && !(await hasRows(db, await partnerColumns(db), partner.id));
      if (!isClean) await act(reclaims ? "set-partner-aside" : "replace-partner", partner.id);
    }
    if (reclaims) await act("restore-partner", reclaims.name);
    // Log-ins that failed while the id was vacant were the former owner's.
    else if ((await findOwner(db, partner.id))?.state === "vacant")
      await saveOwner(db, { name: partner.id, state: "vacant", since: new Date().toISOString() });
    await this.deps.site.whole.makeMailboxes();
  }

  /** Runs one of the actions in processing/retire.ts, once nothing else works under the name. */
  private async rename(leased: Leased, name: string, action: ActionRequest): Promise<string> {
    await this.finishWorkOf(name);
    const message = await leased.workers.run("performAction", action);
    await this.finishMoves(leased);
    return message;
  }

  /** The hub starts no work for a partner that it does not have, so this waits only for what had begun. */
  private async finishWorkOf(name: string): Promise<void> {
    const { puller, intake, importer, outbox, collections, workers, withLease, site } = this.deps;
    await puller.finish(name);
    await intake.finish(name);
    await importer.importClaimsOf(name);
    await workers.finishRunning();
    await outbox.finish(mailboxQueue(name));
    for (const key of [`pull/${name}`, `intake/${name}`, `claims/${name}`, `arrivals/${name}`, mailboxQueue(name)])
      await withLease(key, () => Promise.resolve());
    await collections.storeNotes();
    if ((await claimNames(site.paths, name)).length > 0)
      throw new RetryableError(`Files from ${name} are not in the vault yet. batchdock problems says why.`);
  }

  private async finishMoves(leased: Leased): Promise<void> {
    const { intake, barrier } = this.deps;
    for (const { name, files_at: from } of await allOwners(leased.db)) {
      if (from === null) continue;
      const id = idOfName(name);
      await barrier.run(() => intake.exclusively(id, () => moveFiles(leased.db, leased.site, from, name)));
      await intake.reload(id);
    }
  }
}
