// An alert where a partner's file has not come by its hour. A file that was rejected has not come.
import type { DateTime } from "luxon";
import type { Config, Expectation, Partner } from "../config/schema.js";
import { mailOperators, mailPartner } from "../outbox/delivery.js";
import { fromStored, stored } from "../schedule/clock.js";
import { nextCutoff } from "../schedule/cutoffs.js";
import type { Db } from "../store/tables.js";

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

/** Alerts once for each watch whose latest deadline has passed since it was last looked at. Gives whether it did. */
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
        .values({ name, next_due: stored(after(now)) })
        .onConflict((conflict) => conflict.doNothing())
        .execute();
    }
    if (!known || known > stored(now)) continue;

    let due = fromStored(known, expectation.zone);
    while (after(due) <= now) due = after(due);
    await db.transaction().execute(async (transaction) => {
      const isLate = !(await hasCome(transaction, watch, due));
      const changes = { next_due: stored(after(due)), missed: isLate ? stored(due) : null };
      const taken = await transaction
        .updateTable("expectations")
        .set(changes)
        .where("name", "=", name)
        .where("next_due", "=", known)
        .executeTakeFirst();
      if (!isLate || taken.numUpdatedRows === 0n) return;
      await alert(transaction, config, watch, due);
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
    if (!dueAt || (await hasCome(db, watch, fromStored(dueAt, watch.expectation.zone)))) continue;
    late.push({ partner: watch.partner.id, what: describe(watch.expectation), dueAt });
  }
  return late;
}

async function hasCome(db: Db, { partner, expectation }: Watch, due: DateTime): Promise<boolean> {
  const [hour, minute] = expectation.from.split(":").map(Number);
  const opensThatDay = due.set({ hour, minute });
  const { format } = expectation;
  const found = await db
    .selectFrom("files")
    .select("id")
    .where("partner", "=", partner.id)
    .where("direction", "=", "in")
    .where("created_at", ">=", stored(opensThatDay < due ? opensThatDay : opensThatDay.minus({ days: 1 })))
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

async function alert(db: Db, config: Config, { partner, expectation }: Watch, due: DateTime): Promise<void> {
  const [what, when] = [describe(expectation), `${due.toFormat("HH:mm 'on' yyyy-MM-dd")} (${expectation.zone})`];
  await mailOperators(db, config, {
    subject: `an expected file from ${partner.id} has not come`,
    text: `No ${what} from ${partner.id} had been accepted by ${when}.`,
  });
  if (!expectation.tellPartner) return;
  await mailPartner(db, partner, {
    subject: "An expected file has not come",
    text: `No ${what} from you had been accepted by ${when}.`,
  });
}
