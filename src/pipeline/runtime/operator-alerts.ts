import type { Logger } from "pino";
import { mailOperators } from "../../contract/delivery.js";
import type { Notice } from "../../contract/notice.js";
import type { Site } from "../../site/site.js";
import { auditConfiguration } from "../../store/audit.js";
import type { Db } from "../../store/tables.js";
import { messageOf } from "../../system/errors.js";
import { KeyedQueue } from "../../system/keyed-queue.js";

/** Queues a mail to the operators. Never throws. */
export type NotifyOperators = (notice: Notice) => Promise<void>;

interface OperatorAlertsDeps {
  readonly site: Site;
  readonly db: Db;
  readonly log: Logger;
}

/** Stores what operators must hear of outside any file's transaction: alerts, and changes to the configuration. */
export class OperatorAlerts {
  private readonly queue = new KeyedQueue();

  constructor(
    private readonly deps: OperatorAlertsDeps,
    private readonly onQueued: () => void,
  ) {}

  notify(notice: Notice): Promise<void> {
    const { deps } = this;
    return this.queue.run("alerts", async () => {
      try {
        await deps.db.transaction().execute((db) => mailOperators(db, deps.site.config, notice));
        this.onQueued();
      } catch (error) {
        deps.log.error({ subject: notice.subject, cause: messageOf(error) }, "the operators could not be notified");
      }
    });
  }

  /** Does not wait for the database, because a log-in may be waiting for the reload. If it fails, the next start records it. */
  auditConfiguration(): void {
    const { deps } = this;
    void this.queue.run("alerts", () => auditConfiguration(deps.db, deps.site.configText).catch(() => undefined));
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }
}
