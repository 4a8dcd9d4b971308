// The regular check of the `expect` entries. It follows the clock, and changes to the configuration.
import type { DateTime } from "luxon";
import type { Config } from "../../config/schema.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import { clearProblem } from "../../contract/problems.js";
import { lockPipeline } from "../../store/locks.js";
import type { Db, DeadlineRow, DeadlineState, Tables } from "../../store/tables.js";
import { toDbTime } from "../../system/clock.js";
import { addDeadline, addPassedDeadlines, judge } from "./deadlines.js";
import { Schedules } from "./schedule.js";
import { parseWatchName, watchesOf, type Watch } from "./watches.js";

type Stored = Tables["expectations"];

const UNMET: DeadlineState[] = ["waiting", "failed", "late"];
const ACCEPTED = "The expected file was accepted.";

/** Returns whether it may have queued mail. It writes nothing while nothing is due. */
export async function checkExpectedFiles(db: Db, config: Config, now: DateTime): Promise<boolean> {
  const watches = new Map([...config.partners.values()].flatMap(watchesOf).map((watch) => [watch.name, watch]));
  const rows = await db.selectFrom("expectations").selectAll().execute();
  const stored = new Map(rows.map((row) => [row.name, row]));
  const schedules = new Schedules(config.holidays);
  const instant = toDbTime(now);
  let changed = false;
  const change = async (work: (context: ProblemContext) => Promise<void>): Promise<void> => {
    changed = true;
    await db.transaction().execute(async (transaction) => {
      await lockPipeline(transaction);
      await work({ db: transaction, config, now });
    });
  };

  for (const old of rows.filter(({ name }) => !watches.has(name))) {
    const edited = editedFrom(old.name, config, stored);
    if (!edited) {
      await change((context) => drop(context, old.name));
      continue;
    }
    // Deadlines that passed since the last check are still to be judged.
    const next_due = old.next_due <= instant ? old.next_due : schedules.after(edited.entry, instant).due_at;
    const row = { ...old, name: edited.name, next_due };
    await change((context) => handOver(context, old.name, row, edited));
    stored.set(row.name, row);
  }

  const unjudged = await db.selectFrom("deadlines").select("name").where("state", "=", "waiting").execute();
  const waiting = new Set(unjudged.map(({ name }) => name));
  for (const watch of watches.values()) {
    const { name, entry } = watch;
    const known = stored.get(name);
    const next_due = schedules.after(entry, instant).due_at;
    // A new holiday can bring the next deadline forward. A sandbox's clock that is set far back does not.
    const isSooner = known && next_due < known.next_due && known.next_due <= schedules.after(entry, next_due).due_at;
    if (!known || isSooner) {
      await db
        .insertInto("expectations")
        .values({ name, next_due })
        .onConflict((conflict) => conflict.column("name").doUpdateSet({ next_due }))
        .execute();
    }
    if (!known || !(known.next_due <= instant || known.missed || waiting.has(name))) continue;
    await change(async (context) => {
      if (known.missed) await adoptMissed(context, watch, known.missed, schedules);
      await addPassedDeadlines(context, watch, schedules);
      await judge(context, watch, await deadlinesOf(context.db, name, ["waiting"]), ACCEPTED);
    });
  }
  return changed;
}

function deadlinesOf(db: Db, name: string, states: DeadlineState[]): Promise<DeadlineRow[]> {
  const named = db.selectFrom("deadlines").selectAll().where("name", "=", name);
  return named.where("state", "in", states).orderBy("due_at").execute();
}

/** Release 0.1.0 stored only the latest missed deadline, and has told the partner of it. */
async function adoptMissed(context: ProblemContext, watch: Watch, missed: string, schedules: Schedules): Promise<void> {
  const { db } = context;
  const period = schedules.at(watch.entry, missed);
  if (period) await addDeadline(db, watch, period, "late");
  await db.updateTable("expectations").set({ missed: null }).where("name", "=", watch.name).execute();
  await judge(context, watch, await deadlinesOf(db, watch.name, ["late"]), ACCEPTED);
}

/** The partner's new entry for the same files, or else for the same time. */
function editedFrom(name: string, config: Config, stored: Map<string, Stored>): Watch | undefined {
  const { partnerId, entry: old } = parseWatchName(name);
  const partner = config.partners.get(partnerId);
  const added = partner ? watchesOf(partner).filter((watch) => !stored.has(watch.name)) : [];
  const sameFiles = added.filter(({ entry }) => entry.format === old.format && entry.match === old.match);
  const sameTime = ({ entry }: Watch): boolean => entry.by === old.by;
  return sameFiles.find(sameTime) ?? sameFiles[0] ?? added.find(sameTime);
}

/** Files that are missing stay missing, unless the edit shows that they came: a corrected pattern, or a lower count. */
async function handOver(context: ProblemContext, oldName: string, row: Stored, watch: Watch): Promise<void> {
  const { db } = context;
  const { name, entry } = watch;
  const count = entry.count ?? 1;
  await db.updateTable("expectations").set(row).where("name", "=", oldName).execute();
  // An entry that was removed and written again has a history of its own.
  const taken = db.selectFrom("deadlines").select("due_at").where("name", "=", name);
  await db
    .updateTable("deadlines")
    .set({ name })
    .where("name", "=", oldName)
    .where("due_at", "not in", taken)
    .execute();
  await drop(context, oldName);
  const unmet = db.updateTable("deadlines").where("name", "=", name).where("state", "in", UNMET);
  await unmet.set({ expected: count }).where("expected", ">", count).execute();
  await judge(context, watch, await deadlinesOf(db, name, UNMET), "The files that came meet the changed expect entry.");
}

async function drop(context: ProblemContext, name: string): Promise<void> {
  const { db } = context;
  for (const { key } of await deadlinesOf(db, name, UNMET)) {
    await db.updateTable("deadlines").set({ state: "dropped" }).where("key", "=", key).execute();
    await clearProblem(context, key, "The file is no longer expected: its entry was removed from the configuration.");
  }
  await db.deleteFrom("expectations").where("name", "=", name).execute();
}
