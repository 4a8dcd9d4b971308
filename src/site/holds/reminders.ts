// Reminds the operators of held files. The time of the last reminder is stored with its mail, so each goes out once, and
// a hub that was down sends only the latest.
import type { ProblemContext } from "../../contract/problem-events.js";
import { findHold, heldFiles } from "../../store/holds.js";
import { lockPipeline } from "../../store/locks.js";
import { toDbTime } from "../../system/clock.js";
import { openHoldProblem } from "./problem.js";
import { latestReminderTime } from "./urgency.js";

/** `db` is not a transaction. Returns whether a reminder may have been queued. */
export async function remindOfHeldFiles({ db, config, now }: ProblemContext): Promise<boolean> {
  let wasAnyDue = false;
  for (const { id } of await heldFiles(db)) {
    if (!(await isReminderDue({ db, config, now }, id))) continue;
    wasAnyDue = true;
    await db.transaction().execute(async (transaction) => {
      const context = { db: transaction, config, now };
      await lockPipeline(transaction);
      // Another node may have sent it since, or an operator may have decided.
      if (!(await isReminderDue(context, id))) return;
      const at = toDbTime(now);
      await transaction
        .insertInto("hold_reminders")
        .values({ file_id: id, at })
        .onConflict((conflict) => conflict.column("file_id").doUpdateSet({ at }))
        .execute();
      await openHoldProblem(context, id);
    });
  }
  return wasAnyDue;
}

async function isReminderDue({ db, now }: ProblemContext, fileId: string): Promise<boolean> {
  const hold = await findHold(db, fileId);
  if (!hold || hold.decision) return false;
  const row = await db.selectFrom("hold_reminders").select("at").where("file_id", "=", fileId).executeTakeFirst();
  // A replayed file may be held again, after the reminders of its first hold.
  const lastMailedAt = Math.max(Date.parse(hold.heldAt), Date.parse(row?.at ?? hold.heldAt));
  return latestReminderTime(hold, now) > lastMailedAt;
}
