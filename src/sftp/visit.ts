import type { HubContext } from "../daemon/context.js";
import type { Intake } from "../intake/intake.js";
import type { AccessLog } from "./access-log.js";
import type { MailboxQuota } from "./quota.js";

/** One SFTP session of one partner, and what it works with. */
export interface Visit {
  partnerId: string;
  address: string;
  context: HubContext;
  intake: Intake;
  access: AccessLog;
  quota: MailboxQuota;
  /** Reads the configuration again if it has changed, and throws if that has revoked the log-in. */
  checkLogin(): Promise<void>;
}
