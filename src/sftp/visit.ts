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
}
