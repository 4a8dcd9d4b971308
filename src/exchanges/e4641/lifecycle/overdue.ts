import type { DateTime } from "luxon";
import type { Config } from "../../../config/schema.js";
import type { Commit } from "../../../contract/commit.js";
import { isBusinessDay } from "../../../system/calendar.js";
import { fromDbTime, toDbTime } from "../../../system/clock.js";
import { heldFiles } from "../../../store/holds.js";
import { plural, printable } from "../../../system/text.js";
import { siteSettingsOf, ZONE } from "../settings.js";
import { tablesOf, type StoredRequest } from "../tables.js";
import { COLLECTED_EVENT } from "../../../contract/collection.js";

const MAX_IDS_PER_MAIL = 100;

/** A request first sent before this instant is overdue. The day it was sent does not count as a business day. */
export function overdueIfSentBefore(config: Config, now: DateTime): string {
  let day = now.setZone(ZONE).startOf("day");
  for (let days = siteSettingsOf(config).overdueDays; days > 0;) {
    day = day.minus({ days: 1 });
    if (isBusinessDay(day, config.holidays)) days--;
  }
  return toDbTime(day);
}

/** The last day, in SSA's zone, on which an open request is not overdue. */
export function dueDayOf(
  { state, first_sent_at }: Pick<StoredRequest, "state" | "first_sent_at">,
  config: Config,
): string | undefined {
  if (!first_sent_at || (state !== "sent" && state !== "queued")) return undefined;
  // Only the date matters from here on, and days are counted much faster in UTC.
  let day = fromDbTime(first_sent_at, ZONE).setZone("utc", { keepLocalTime: true });
  for (let days = siteSettingsOf(config).overdueDays; days > 0;) {
    day = day.plus({ days: 1 });
    if (isBusinessDay(day, config.holidays)) days--;
  }
  return day.toFormat("yyyy-MM-dd");
}

export function isOverdue(
  { state, first_sent_at }: Pick<StoredRequest, "state" | "first_sent_at">,
  sentBefore: string,
): boolean {
  return (state === "sent" || state === "queued") && first_sent_at !== null && first_sent_at < sentBefore;
}

const dayOf = (time: string | null): string => fromDbTime(time ?? "", ZONE).toFormat("yyyy-MM-dd");

export async function noticeOverdueRequests(commit: Commit): Promise<void> {
  const overdue = tablesOf(commit.db)
    .selectFrom("e4641_requests")
    .leftJoin("files", "files.id", "request_file_id")
    .where("state", "in", ["queued", "sent"])
    .where("first_sent_at", "<", overdueIfSentBefore(commit.config, commit.now))
    // A request is not overdue while the hub has not pushed its file.
    .where((eb) => eb.or([eb("files.status", "is", null), eb("files.status", "=", "delivered")]));
  const banks = await overdue
    .select((eb) => ["institution", eb.fn.countAll<number>().as("count")])
    .groupBy("institution")
    .orderBy("institution")
    .execute();
  const allowedTime = plural(siteSettingsOf(commit.config).overdueDays, "business day");

  const summary: string[] = [];
  for (const { institution, count } of banks) {
    const files = await overdue
      .where("institution", "=", institution)
      .where("files.delivered_to", "=", "mailbox")
      .where((eb) => {
        // The timeline also has the collections from before a resend.
        const events = eb.selectFrom("file_events").select("at").whereRef("file_id", "=", "files.id");
        return eb.not(eb.exists(events.where("event", "=", COLLECTED_EVENT)));
      })
      .select((eb) => ["files.name", "files.finished_at", eb.fn.countAll<number>().as("count")])
      .groupBy(["files.position", "files.name", "files.finished_at"])
      .orderBy("files.position")
      .limit(MAX_IDS_PER_MAIL)
      .execute();
    // Where another server has taken over the mailboxes, nobody knows.
    const unfetched = (commit.config.sftp.enabled ? files : []).map(
      (file) =>
        `The request file ${file.name ?? ""} was never fetched. It was delivered on ${dayOf(file.finished_at)}, and holds ${file.count} of the overdue requests.`,
    );
    const held = (await heldFiles(commit.db, institution)).map(
      ({ name }) =>
        `The response file ${printable(name)} has arrived, and waits for the hub's operators. Its responses do not count yet.`,
    );
    const notes = [...unfetched, ...held];
    summary.push(`${institution}: ${count}`, ...notes.map((line) => `  ${line}`));
    const bank = commit.config.partners.get(institution);
    if (bank?.suspended) summary.push("  It is suspended, so it cannot respond, and was not reminded.");
    if (!bank || bank.suspended) continue;
    const oldest = await overdue
      .select(["request_id", "first_sent_at"])
      .where("institution", "=", institution)
      .orderBy("first_sent_at")
      .orderBy("request_id")
      .limit(MAX_IDS_PER_MAIL)
      .execute();
    const lines = oldest.map((row) => `${row.request_id}, sent on ${dayOf(row.first_sent_at)}`);
    if (count > oldest.length) lines.push(`and ${count - oldest.length} more`);
    if (notes.length > 0) lines.push("", ...notes);
    await commit.notify(bank, {
      subject: "Notice of Overdue e4641 Requests",
      text: `${plural(count, "request")} to you had no accepted response within ${allowedTime}:\n\n${lines.join("\n")}`,
    });
  }
  if (banks.length === 0) return;
  await commit.notifyOperators({
    subject: "e4641 requests are overdue",
    text: `${summary.join("\n")}\n\nTo list them, run: batchdock e4641 requests --overdue`,
  });
}
