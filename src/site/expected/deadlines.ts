// Each deadline that passes is stored, and is a `late` problem while it lacks a file. A file counts for the deadline in
// whose period it came. Only a file that this deadline does not need makes up for an earlier one.
import type { Expectation } from "../../config/expectation.js";
import { mailPartner } from "../../contract/partner-mail.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import { clearProblem, openProblem } from "../../contract/problems.js";
import { nextNumber } from "../../store/counters.js";
import { lockPipeline } from "../../store/locks.js";
import type { Db, DeadlineRow, FileRow } from "../../store/tables.js";
import { isTaken, verdictOf } from "../../store/verdict.js";
import { fromDbTime, toDbTime } from "../../system/clock.js";
import { oneOf, plural, printable } from "../../system/text.js";
import { Schedules, type Period } from "./schedule.js";
import { distinctFilesIn, stateOf, tallyOf, watchesOf, type Tally, type Watch } from "./watches.js";
import { describeFiles } from "./words.js";

/** After a longer stop, older deadlines are left out. */
const CATCH_UP_DAYS = 35;

export async function addDeadline(db: Db, watch: Watch, period: Period, state: "waiting" | "late"): Promise<void> {
  const { name, partner, entry } = watch;
  const key = `late/${await nextNumber(db, "deadlines")}`;
  const counts = { expected: entry.count ?? 1, accepted: 0, made_up: 0 };
  await db
    .insertInto("deadlines")
    .values({ key, name, partner: partner.id, what: describeFiles(entry), ...period, ...counts, state })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** Stores the deadlines that have passed since the last call, for `judge`. */
export async function addPassedDeadlines(
  { db, now }: ProblemContext,
  watch: Watch,
  schedules: Schedules,
): Promise<void> {
  const { name, entry } = watch;
  const stored = await db.selectFrom("expectations").select("next_due").where("name", "=", name).executeTakeFirst();
  if (!stored || stored.next_due > toDbTime(now)) return;
  const oldest = toDbTime(now.minus({ days: CATCH_UP_DAYS }));
  const next_due = schedules.after(entry, toDbTime(now)).due_at;
  const passed = schedules.between(entry, stored.next_due > oldest ? stored.next_due : oldest, next_due);
  // A suspended partner cannot send, so nothing is due from it.
  for (const period of watch.partner.suspended ? [] : passed) await addDeadline(db, watch, period, "waiting");
  await db.updateTable("expectations").set({ next_due }).where("name", "=", name).execute();
}

/** Brings the deadlines and their problems in line with the files. `how` says why one that is no longer late is not. */
export async function judge(
  context: ProblemContext,
  watch: Watch,
  deadlines: DeadlineRow[],
  how: string,
): Promise<void> {
  const { db } = context;
  const { partner, entry } = watch;
  const missed: DeadlineRow[] = [];
  for (const deadline of deadlines) {
    const { key, expected, made_up } = deadline;
    const tally = await tallyOf(db, watch, deadline);
    const wasLate = deadline.state === "late" || deadline.state === "came-late";
    let state = stateOf(tally, expected - made_up);
    // Once it is late, only an accepted file ends that.
    if (state !== "met" && wasLate) state = "late";
    if (state === "met" && (wasLate || made_up > 0)) state = "came-late";
    const accepted = tally.taken + made_up;
    await db.updateTable("deadlines").set({ state, accepted, made_up }).where("key", "=", key).execute();
    if (state !== "late") await clearProblem(context, key, how);
    else await openLateProblem(context, watch, { ...deadline, accepted }, tally);
    if (state === "late" && !wasLate) missed.push({ ...deadline, accepted });
  }
  if (missed.length === 0 || !entry.tellPartner) return;
  const sentences = missed.some(({ accepted }) => accepted > 0) ? missed.map((one) => [one]) : [missed];
  await mailPartner(context, partner, {
    event: "late",
    subject: "An expected file has not come",
    text: sentences.map((some) => describeShortfall(entry, "you", some)).join("\n"),
  });
}

function openLateProblem(context: ProblemContext, watch: Watch, deadline: DeadlineRow, tally: Tally): Promise<void> {
  const { partner, entry } = watch;
  const lacking = deadline.expected - deadline.accepted;
  const since = fromDbTime(deadline.opens_at, entry.zone).toFormat("HH:mm 'on' yyyy-MM-dd");
  return openProblem(context, {
    key: deadline.key,
    kind: "late",
    severity: "error",
    partner: partner.id,
    subject: `an expected file from ${partner.id} has not come`,
    summary: describeShortfall(entry, partner.id, [deadline]),
    cause:
      tally.refused > 0
        ? `${plural(tally.refused, "file")} came, and nothing in ${tally.refused === 1 ? "it" : "them"} was accepted.`
        : `Files counted for this deadline from ${since}, and ${deadline.accepted > 0 ? "too few" : "none"} came.`,
    nextStep: `Ask ${partner.id} for the missing ${lacking === 1 ? "file" : `${lacking} files`}. If nothing is to come, sign this off.`,
  });
}

/** The deadlines are alike but for their days. */
function describeShortfall(entry: Expectation, sender: string, deadlines: DeadlineRow[]): string {
  const [{ accepted, expected } = { accepted: 0, expected: 1 }] = deadlines;
  const dues = deadlines.map(({ due_at }) => fromDbTime(due_at, entry.zone));
  const files = accepted > 0 ? `Only ${accepted} of ${describeFiles(entry, expected)}` : `No ${describeFiles(entry)}`;
  const when = `${dues[0]?.toFormat("HH:mm") ?? ""} on ${oneOf(dues.map((due) => due.toFormat("yyyy-MM-dd")))}`;
  return `${files} from ${sender} had been accepted by ${when} (${entry.zone}).`;
}

/** Call it in the transaction that gives an arrival its result. */
export async function countForDeadlines(context: ProblemContext, file: FileRow): Promise<void> {
  const { db, config } = context;
  const partner = config.partners.get(file.partner);
  if (!partner?.expect.length) return;
  await lockPipeline(db);
  const schedules = new Schedules(config.holidays);
  const how = `The file ${printable(file.name)} was accepted.`;
  for (const watch of watchesOf(partner)) {
    await addPassedDeadlines(context, watch, schedules);
    await fitLatestPeriod(db, watch, schedules);
    const own = await db
      .selectFrom("deadlines")
      .selectAll()
      .where("name", "=", watch.name)
      .where("opens_at", "<=", file.created_at)
      .where("closes_at", ">", file.created_at)
      .execute();
    // Also for a file that does not fit: until it was read, it may have stood in for the expected one.
    const unmet = own.filter(({ state }) => state !== "met" && state !== "came-late");
    await judge(context, watch, unmet, how);
    if (!isTaken(verdictOf(file))) continue;
    const owed = await madeUpBy(db, watch, file, own[0] ?? schedules.after(watch.entry, file.created_at));
    if (owed) await judge(context, watch, [{ ...owed, made_up: owed.made_up + 1 }], how);
  }
}

/** A new holiday or an edit can move the next deadline's opening. No file may fall between two periods, or into both. */
async function fitLatestPeriod(db: Db, { name, entry }: Watch, schedules: Schedules): Promise<void> {
  const named = db.selectFrom("deadlines").select(["key", "due_at", "closes_at"]).where("name", "=", name);
  const latest = await named.orderBy("due_at", "desc").limit(1).executeTakeFirst();
  const closes_at = latest && schedules.at(entry, latest.due_at)?.closes_at;
  if (closes_at && closes_at !== latest.closes_at)
    await db.updateTable("deadlines").set({ closes_at }).where("key", "=", latest.key).execute();
}

/** The oldest deadline that lacks a file and is not signed off, if `file` is one more than its own period needs. */
async function madeUpBy(
  db: Db,
  watch: Watch,
  file: FileRow,
  own: Period & Partial<DeadlineRow>,
): Promise<DeadlineRow | undefined> {
  const earlier = await db
    .selectFrom("deadlines")
    .leftJoin("problems", "problems.key", "deadlines.key")
    .selectAll("deadlines")
    .where("name", "=", watch.name)
    .where("state", "in", ["waiting", "late"])
    .where("closes_at", "<=", file.created_at)
    .where("problems.closed_at", "is", null)
    .orderBy("due_at")
    .execute();
  if (earlier.length === 0) return undefined;
  const files = await distinctFilesIn(db, watch, own);
  const needed = (own.expected ?? watch.entry.count ?? 1) - (own.made_up ?? 0);
  if (files.length <= needed || !files.includes(file.id)) return undefined;
  for (const deadline of earlier) {
    const state = stateOf(await tallyOf(db, watch, deadline), deadline.expected - deadline.made_up);
    if (deadline.state === "late" || state === "late") return deadline;
  }
  return undefined;
}
