// Mails each day's report once. The last day that was reported is stored, and not derived from the job's cut-offs, so
// that moving the job's time or zone neither repeats nor skips a day.
import type { DateTime } from "luxon";
import { consoleUrl } from "../../contract/console-url.js";
import { enqueueMail, OPERATORS_QUEUE } from "../../contract/delivery.js";
import type { JobRun } from "../../contract/exchange.js";
import type { Notice } from "../../contract/notice.js";
import type { Reader } from "../../contract/reader.js";
import type { Db } from "../../store/tables.js";
import { fromDbTime } from "../../system/clock.js";
import { sumOf } from "../../system/collections.js";
import { dailyReport } from "./daily-report.js";
import { DAILY_REPORT, isoDate, reportZone, wholeDay } from "./days.js";
import { mailOf } from "./mail.js";
import type { MissedDay } from "./outline.js";
import { arrivalTotals } from "./partners.js";

const LAST_DAY = "last-reported-day";

/** Makes the report before the job's transaction, which then only queues the mail. */
export async function prepareReport(reader: Reader, onDemand: boolean): Promise<JobRun> {
  const { db, config, now } = reader;
  const { enabled, to } = config.dailyReport;
  const recipients = to.length > 0 ? to : config.mail.operators;
  const zone = reportZone(config);
  const today = now.setZone(zone);
  const yesterday = today.minus({ days: 1 });

  const reported = await lastReportedDay(db);
  const job = await db
    .selectFrom("jobs")
    .select("last_cutoff")
    .where("name", "=", DAILY_REPORT.name)
    .executeTakeFirstOrThrow();
  const first = reported ? fromDbTime(reported, zone).plus({ days: 1 }) : fromDbTime(job.last_cutoff, zone);
  // An operator who tries the job on a new site gets today so far. Tomorrow's report still has the whole day.
  const last = isoDate(first) <= isoDate(yesterday) ? yesterday : onDemand && !reported ? today : undefined;
  const silence = !enabled
    ? "The daily report is turned off by dailyReport.enabled."
    : recipients.length === 0
      ? "The daily report has no recipient. Set dailyReport.to or mail.operators."
      : undefined;
  const nothingDue = silence ?? "No day is waiting for its report. batchdock report shows today so far.";
  if (!last || (silence && last === today)) return () => Promise.resolve(nothingDue);

  const mail = silence ? undefined : await reportMail(reader, first, last);
  return async (commit) => {
    if ((await lastReportedDay(commit.db)) !== reported) return nothingDue;
    const value = isoDate(yesterday);
    await commit.db
      .insertInto("site")
      .values({ name: LAST_DAY, value })
      .onConflict((conflict) => conflict.column("name").doUpdateSet({ value }))
      .execute();
    if (!mail) return silence;
    await enqueueMail(commit.db, OPERATORS_QUEUE, recipients, mail);
    return `Queued "${mail.subject}" for ${recipients.join(", ")}.`;
  };
}

async function lastReportedDay(db: Db): Promise<string | undefined> {
  return (await db.selectFrom("site").select("value").where("name", "=", LAST_DAY).executeTakeFirst())?.value;
}

/** After downtime, one mail has the last day in full and a line for each day before it. */
async function reportMail(reader: Reader, first: DateTime, last: DateTime): Promise<Notice> {
  const day = wholeDay(last);
  const missed: MissedDay[] = [];
  for (let earlier = wholeDay(first); earlier.from < day.from; earlier = wholeDay(earlier.until)) {
    const totals = await arrivalTotals(reader.db, earlier);
    const sum = (name: Exclude<keyof MissedDay, "day">): number => sumOf(totals, (row) => row[name]);
    missed.push({
      day: isoDate(earlier.from),
      files: sum("files"),
      filesNotAccepted: sum("filesNotAccepted"),
      filesRejected: sum("filesRejected"),
      filesFailed: sum("filesFailed"),
      records: sum("records"),
      accepted: sum("accepted"),
    });
  }
  const report = await dailyReport(reader, day, first.startOf("day"));
  return mailOf(report, missed, await consoleUrl(reader.db, reader.config));
}
