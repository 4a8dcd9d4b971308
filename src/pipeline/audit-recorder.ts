import type { Logger } from "pino";
import { noteNames } from "../site/audit/change-notes.js";
import { recordChanges, recordLoad } from "../site/audit/record-changes.js";
import { sealOlderRecords } from "../site/audit/seal-older.js";
import type { Site } from "../site/site.js";
import { auditHead } from "../store/audit.js";
import { lockAuditLogging } from "../store/locks.js";
import { readFact, writeFact } from "../store/signed-facts.js";
import type { Db } from "../store/tables.js";
import { messageOf } from "../system/errors.js";
import { KeyedQueue } from "../system/keyed-queue.js";
import type { Timers } from "../system/timers.js";
import { nodesUp } from "./cluster/nodes-up.js";

const INTERVAL_MS = 1000;
const ENTRIES_PER_PASS = 1000;
/** The position of the last entry that went to the JSON log. */
const LOGGED = "audit-logged";

interface AuditRecorderDeps {
  readonly site: Site;
  readonly db: Db;
  readonly log: Logger;
  readonly timers: Timers;
}

/**
 * Puts changes of the configuration in the audit trail, and copies the trail to the daemon's log. It follows the table,
 * because commands and worker threads add entries too, and an entry that is rolled back must not be logged.
 */
export class AuditRecorder {
  private readonly queue = new KeyedQueue();
  private isStale = false;
  private isSealed = false;
  private lastFailure = "";

  constructor(private readonly deps: AuditRecorderDeps) {}

  async recordConfiguration(): Promise<void> {
    const [db, site] = [this.deps.db, this.deps.site.whole];
    this.isStale = false;
    try {
      if (!(await recordChanges(db, site))) this.isStale = true;
      else await recordLoad(db, site);
    } catch (error) {
      this.isStale = true;
      throw error;
    }
  }

  /** A log-in may be waiting for the reload, so this does not wait for the database. */
  reloaded(): void {
    this.isStale = true;
    void this.catchUp();
  }

  /** For a daemon. It goes on until the hub's timers stop. */
  follow(): void {
    void this.catchUp().then(() => this.deps.timers.set("audit", INTERVAL_MS, () => this.follow()));
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }

  /** Never throws: what fails is tried again in the next pass, or after the next start. */
  private catchUp(): Promise<void> {
    return this.queue.coalesce("catch-up", async () => {
      const { db, site, log } = this.deps;
      try {
        this.isSealed ||= await sealOlderRecords(db, site, () => nodesUp(db));
        if (this.isStale || (await noteNames(site)).length > 0) await this.recordConfiguration();
        await this.logNewEntries();
        this.lastFailure = "";
      } catch (error) {
        const cause = messageOf(error);
        if (cause !== this.lastFailure) log.warn({ cause }, "the audit trail is behind, and will catch up");
        this.lastFailure = cause;
      }
    });
  }

  /** Each entry is logged by one node. After a crash it may be logged again. */
  private async logNewEntries(): Promise<void> {
    const { db, site, log } = this.deps;
    const head = await auditHead(db, site.keyring);
    const lastLogged = async (reader: Db): Promise<number> =>
      (await readFact<number>(reader, site.keyring, LOGGED)) ?? head?.older?.position ?? 0;
    if (!head || (await lastLogged(db)) >= head.position) return;
    await db.transaction().execute(async (transaction) => {
      await lockAuditLogging(transaction);
      const entries = await transaction
        .selectFrom("audit")
        .selectAll()
        .where("position", ">", await lastLogged(transaction))
        .where("position", "<=", head.position)
        .orderBy("position")
        .limit(ENTRIES_PER_PASS)
        .execute();
      await writeFact(transaction, site.keyring, LOGGED, entries.at(-1)?.position ?? head.position);
      for (const entry of entries) log.info({ audit: entry }, "audit entry");
    });
  }
}
