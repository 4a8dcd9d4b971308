import type { Logger } from "pino";
import type { Site } from "../../site/site.js";
import type { Intake } from "../../pipeline/intake/intake.js";
import type { AccessLog } from "../../pipeline/mailbox/access-log.js";
import type { MailboxQuota } from "../../pipeline/intake/upload/quota.js";
import type { Collections } from "../../pipeline/collection/collections.js";

export interface SftpSessionDeps {
  readonly site: Site;
  readonly log: Logger;
  readonly collections: Collections;
}

/** One SFTP session of one partner, and what it works with. */
export interface SftpSession {
  partnerId: string;
  address: string;
  hub: SftpSessionDeps;
  intake: Intake;
  access: AccessLog;
  quota: MailboxQuota;
  /** Reads the configuration again if it has changed, and throws if that has revoked the log-in. */
  checkLogin(): Promise<void>;
}
