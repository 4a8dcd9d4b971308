// A release without the list of problems worked them out from its files and outbox. This opens those that it would still show.
import type { DateTime } from "luxon";
import { Contents } from "../contract/contents.js";
import { openProblem, type NewProblem } from "../contract/problems.js";
import { failingRows, stuckQueueProblem } from "../contract/stuck-queue.js";
import { checkSiteKey } from "../store/store.js";
import type { Db, FileRow } from "../store/tables.js";
import { isTaken, verdictOf } from "../store/verdict.js";
import { verdictSql } from "../store/verdict-sql.js";
import { fromDbTime, toDbTime } from "../system/clock.js";
import { arrivalProblem, type ArrivalContext } from "./arrival-problems.js";
import { awaitCorrection, correctedBy } from "./corrections.js";
import { failedOutput, unconfirmedPush } from "./output-problems.js";
import type { Site } from "./site.js";

/** The migration leaves this fact in a store that has files. */
const OWED = "file-problems-owed";

export async function openEarlierProblems(store: Db, site: Site, now: DateTime): Promise<void> {
  if (!(await store.selectFrom("site").select("name").where("name", "=", OWED).executeTakeFirst())) return;
  const { config, keyring } = site;
  // What is sealed with the wrong key could never be read again.
  await checkSiteKey(store, keyring);
  await store.transaction().execute(async (db) => {
    // Of several nodes, one gets the row.
    if (!(await db.deleteFrom("site").where("name", "=", OWED).returning("name").executeTakeFirst())) return;
    const since = toDbTime(now.minus({ days: 1 }));
    const context = { db, config, keyring, now };
    const recent = await db
      .selectFrom("files")
      .selectAll()
      .where("finished_at", ">=", since)
      .where(verdictSql(), "in", ["accepted", "partial", "nothing-accepted", "rejected"])
      .orderBy("position")
      .execute();
    for (const file of [...(await stillShown(db)), ...(await uncorrected(context, recent))]) {
      const then = { ...context, now: fromDbTime(file.finished_at ?? file.created_at) };
      if (file.direction === "in") await awaitCorrection(db, keyring, file, new Contents());
      await openProblem(then, await problemOf(then, file), { quietly: true });
    }
    for (const row of await failingRows(db))
      await openProblem(context, await stuckQueueProblem(context, row, row.fault ?? ""), { quietly: true });
  });
}

function stillShown(db: Db): Promise<FileRow[]> {
  return db
    .selectFrom("files")
    .selectAll()
    .where((eb) =>
      eb.or([
        eb("status", "=", "failed").and("dismissed_at", "is", null),
        eb("status", "=", "delivered").and("unconfirmed", "=", 1),
      ]),
    )
    .orderBy("position")
    .execute();
}

/** What these files held was not recorded, so only their names and bytes can show a correction. */
async function uncorrected({ db, keyring }: ArrivalContext, arrivals: FileRow[]): Promise<FileRow[]> {
  const left = new Map<string, FileRow>();
  for (const file of arrivals) {
    if (!isTaken(verdictOf(file))) {
      left.set(file.id, file);
      await awaitCorrection(db, keyring, file, new Contents());
    } else if (left.size > 0) {
      for (const id of await correctedBy(db, keyring, file, new Contents())) {
        left.delete(id);
        await db.deleteFrom("corrections").where("file_id", "=", id).execute();
      }
    }
  }
  return [...left.values()];
}

function problemOf(context: ArrivalContext, file: FileRow): Promise<NewProblem> | NewProblem {
  if (file.direction === "in") return arrivalProblem(context, file);
  return file.status === "failed" ? failedOutput(file, "Its original cannot be decrypted.") : unconfirmedPush(file);
}
