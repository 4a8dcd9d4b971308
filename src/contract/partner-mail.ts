// A partner's `mailEvents` are mailed at once. Its other events go into its digest, if it has one.
import type { DateTime } from "luxon";
import { PARTNER_EVENTS, type Config, type Partner } from "../config/schema.js";
import { nextPosition } from "../store/counters.js";
import { lockPipeline } from "../store/locks.js";
import type { Db, DigestEntryRow } from "../store/tables.js";
import { fromDbTime, toDbTime } from "../system/clock.js";
import { chunksOf } from "../system/collections.js";
import { nextCutoff } from "../system/cutoffs.js";
import { labelledTime } from "../system/labelled-time.js";
import { printable } from "../system/text.js";
import { consoleUrl } from "./console-url.js";
import { enqueueMail, partnerMailQueue, type MailContext } from "./delivery.js";
import { ENTRIES_PER_MAIL, paragraphs, type Notice } from "./notice.js";

export async function mailPartner(context: MailContext, partner: Partner, notice: Notice): Promise<void> {
  const { db, now } = context;
  const { event, isPrescribed, ...mail } = notice;
  const { id, email, digest, mailEvents = digest ? [] : PARTNER_EVENTS } = partner;
  if (email.length === 0) return;
  if (!event || mailEvents.includes(event)) {
    const link = mail.fileId && !isPrescribed && (await linkFor(context, partner, `/files/${mail.fileId}`));
    await enqueueMail(db, partnerMailQueue(id), email, { ...mail, text: paragraphs(mail.text, link) });
  } else if (digest) {
    const entry = { partner: id, at: toDbTime(now), event, subject: mail.subject, text: mail.text };
    const position = await nextPosition(db, "digest-entries");
    await db
      .insertInto("digest_entries")
      .values({ position, ...entry })
      .execute();
  }
}

/** Queues the digests whose time has come, each in a transaction of its own. Returns whether there were any. */
export async function mailDueDigests(db: Db, config: Config, now: DateTime): Promise<boolean> {
  const due = await partnersDue({ db, config, now });
  for (const partner of due) {
    await db.transaction().execute(async (transaction) => {
      const context = { db: transaction, config, now };
      await lockPipeline(transaction);
      // Another node may have sent it since.
      if ((await partnersDue(context)).includes(partner)) await mailDigest(context, partner);
    });
  }
  return due.length > 0;
}

/** What was kept for a digest is due at once if the partner has none any more. */
async function partnersDue({ db, config, now }: MailContext): Promise<Partner[]> {
  const rows = await db
    .selectFrom("digest_entries")
    .select(({ fn }) => ["partner", fn.min("at").as("oldest")])
    .groupBy("partner")
    .execute();
  return rows.flatMap(({ partner: id, oldest }) => {
    const partner = config.partners.get(id);
    if (!partner?.email.length) return [];
    if (!partner.digest) return [partner];
    const schedule = { at: [partner.digest.at], zone: zoneOf(partner, config), days: "every day" as const };
    return nextCutoff(schedule, fromDbTime(oldest), []) <= now ? [partner] : [];
  });
}

async function mailDigest(context: MailContext, partner: Partner): Promise<void> {
  const { db, config, now } = context;
  const zone = zoneOf(partner, config);
  const all = await db.deleteFrom("digest_entries").where("partner", "=", partner.id).returningAll().execute();
  all.sort((a, b) => Number(needsAttention(b)) - Number(needsAttention(a)) || a.position - b.position);
  const link = await linkFor(context, partner, "/files");
  for (const entries of chunksOf(all, ENTRIES_PER_MAIL)) {
    const count = entries.filter(needsAttention).length;
    const state = count === 0 ? "nothing needs" : `${count} ${count === 1 ? "needs" : "need"}`;
    const texts = entries.map((entry) => describe(entry, zone));
    await enqueueMail(db, partnerMailQueue(partner.id), partner.email, {
      subject: `Daily digest for ${partner.id}, ${now.setZone(zone).toFormat("yyyy-MM-dd")}: ${state} your attention`,
      text: paragraphs(...texts, link),
    });
  }
}

/** The text about a file that is ready only repeats its subject. */
function describe({ at, event, subject, text }: DigestEntryRow, zone: string): string {
  return `${labelledTime(at, zone)}  ${printable(subject)}${event === "ready" ? "" : `\n${text}`}`;
}

function needsAttention({ event }: DigestEntryRow): boolean {
  return event !== "ready" && event !== "accepted";
}

function zoneOf({ digest }: Partner, config: Config): string {
  return digest?.zone ?? config.timeZone;
}

/** A partner without a user could not log in. */
async function linkFor({ db, config }: MailContext, { id }: Partner, path: string): Promise<string | undefined> {
  const url = await consoleUrl(db, config);
  const user = url && (await db.selectFrom("users").select("name").where("partner", "=", id).executeTakeFirst());
  return user ? url + path : undefined;
}
