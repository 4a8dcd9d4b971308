// Alerts when a partner's file has not arrived by its deadline. A rejected file does not count.
import type { DateTime } from "luxon";
import type { Config, Expectation, Partner } from "../config/schema.js";
import { mailOperators, type MailContext } from "../contract/delivery.js";
import { mailPartner } from "../contract/partner-mail.js";
import { isBusinessDay } from "../system/calendar.js";
import { fromDbTime, toDbTime } from "../system/clock.js";
import { nextCutoff } from "../system/cutoffs.js";
import type { Db } from "../store/tables.js";
import { oneOf } from "../system/text.js";

interface Watch {
  name: string;
  partner: Partner;
  expectation: Expectation;
}

export interface LateFile {
  partner: string;
  /** "ebt-benefit file", or just "file". */
  what: string;
  dueAt: string;
}

function watchesOf(config: Config): Watch[] {
  return [...config.partners.values()].flatMap((partner) =>
    partner.expect.map((expectation) => ({
      name: `${partner.id} ${JSON.stringify(expectation)}`,
      partner,
      expectation,
    })),
  );
}

/** Mails once about the deadlines missed since the last check. Returns whether it did. */
export async function alertOnLateFiles(db: Db, config: Config, now: DateTime): Promise<boolean> {
  const watches = watchesOf(config);
  if (watches.length === 0) return false;
  const rows = new Map((await db.selectFrom("expectations").selectAll().execute()).map((row) => [row.name, row]));
  let alerted = false;
  for (const watch of watches) {
    const { name, expectation } = watch;
    const after = (instant: DateTime): DateTime =>
      nextCutoff({ ...expectation, at: [expectation.by] }, instant, config.holidays);
    const known = rows.get(name)?.next_due;
    if (!known) {
      await db
        .insertInto("expectations")
        .values({ name, next_due: toDbTime(after(now)) })
        .onConflict((conflict) => conflict.doNothing())
        .execute();
    }
    if (!known || known > toDbTime(now)) continue;

    const passed = [fromDbTime(known, expectation.zone)];
    for (let next; (next = after(passed.at(-1) ?? now)) <= now;) passed.push(next);
    const latest = passed.at(-1) ?? now;
    await db.transaction().execute(async (transaction) => {
      const missed: DateTime[] = [];
      for (const due of passed) {
        const until = due === latest ? undefined : windowStart(config, expectation, after(due));
        if (!(await hasArrived(transaction, watch, windowStart(config, expectation, due), until))) missed.push(due);
      }
      const changes = { next_due: toDbTime(after(latest)), missed: missed.includes(latest) ? toDbTime(latest) : null };
      const updated = await transaction
        .updateTable("expectations")
        .set(changes)
        .where("name", "=", name)
        .where("next_due", "=", known)
        .executeTakeFirst();
      if (missed.length === 0 || updated.numUpdatedRows === 0n) return;
      await alert({ db: transaction, config, now }, watch, missed);
      alerted = true;
    });
  }
  return alerted;
}

/** The files that missed their latest deadline, and have not come since. */
export async function lateFiles(db: Db, config: Config): Promise<LateFile[]> {
  const missed = await db.selectFrom("expectations").selectAll().where("missed", "is not", null).execute();
  const late: LateFile[] = [];
  for (const watch of watchesOf(config)) {
    const dueAt = missed.find(({ name }) => name === watch.name)?.missed;
    if (
      !dueAt ||
      (await hasArrived(db, watch, windowStart(config, watch.expectation, fromDbTime(dueAt, watch.expectation.zone))))
    )
      continue;
    late.push({ partner: watch.partner.id, what: describe(watch.expectation), dueAt });
  }
  return late;
}

/** A Monday's file may have come since Friday evening. */
function windowStart({ holidays }: Config, { from, days }: Expectation, due: DateTime): DateTime {
  const [hour, minute] = from.split(":").map(Number);
  let start = due.set({ hour, minute });
  while (start >= due || (days === "business days" && !isBusinessDay(start, holidays)))
    start = start.minus({ days: 1 });
  return start;
}

async function hasArrived(
  db: Db,
  { partner, expectation }: Watch,
  since: DateTime,
  until?: DateTime,
): Promise<boolean> {
  const { format } = expectation;
  const found = await db
    .selectFrom("files")
    .select("id")
    .where("partner", "=", partner.id)
    .where("direction", "=", "in")
    .where("created_at", ">=", toDbTime(since))
    .where("created_at", "<", until ? toDbTime(until) : "9999")
    .where("status", "!=", "rejected")
    // A file that is still on its way through the hub has no format yet, and is not the partner's delay.
    .where((eb) => (format ? eb.or([eb("format", "=", format), eb("format", "is", null)]) : eb.lit(true)))
    .limit(1)
    .executeTakeFirst();
  return found !== undefined;
}

function describe({ format }: Expectation): string {
  return format ? `${format} file` : "file";
}

async function alert(context: MailContext, { partner, expectation }: Watch, missed: DateTime[]): Promise<void> {
  const days = oneOf(missed.map((due) => due.toFormat("yyyy-MM-dd")));
  const [what, when] = [describe(expectation), `${expectation.by} on ${days} (${expectation.zone})`];
  await mailOperators(context.db, context.config, {
    subject: `an expected file from ${partner.id} has not come`,
    text: `No ${what} from ${partner.id} had been accepted by ${when}.`,
  });
  if (!expectation.tellPartner) return;
  await mailPartner(context, partner, {
    event: "late",
    subject: "An expected file has not come",
    text: `No ${what} from you had been accepted by ${when}.`,
  });
}
