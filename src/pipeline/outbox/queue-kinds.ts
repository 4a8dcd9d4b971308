import type { Config } from "../../config/schema.js";
import { mailboxLane, OPERATORS_LANE } from "../../contract/delivery.js";
import type { Attempt } from "../runtime/retry-supervisor.js";

/** Identifies and describes the work on one queue. */
export function deliveringTo(lane: string): Pick<Attempt, "kind" | "subject" | "what"> {
  return { kind: "delivery", subject: lane, what: `Delivering to ${lane}` };
}

export function isMail(lane: string): boolean {
  return lane.split("/")[0] === OPERATORS_LANE;
}

export function isNotice(lane: string): boolean {
  return isMail(lane) || lane.startsWith("webhook/");
}

/** For a lane of files and markers. */
export function partnerIdOf(lane: string): string | undefined {
  return lane.startsWith(mailboxLane("")) ? lane.slice(mailboxLane("").length) : undefined;
}

/** The lane of the files that a partner's mail tells of. For any other lane, one that is always empty. */
export function mailboxLaneBefore(lane: string): string {
  return mailboxLane(isMail(lane) ? lane.slice(OPERATORS_LANE.length + 1) : "");
}

/** Whether its work waits for another machine. */
export function isRemote({ partners, mail }: Config, lane: string): boolean {
  if (isNotice(lane)) return !isMail(lane) || mail.smtp !== undefined;
  return partners.get(partnerIdOf(lane) ?? "")?.push !== undefined;
}
