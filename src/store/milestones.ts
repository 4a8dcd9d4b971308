// The first time that a partner did each thing on its checklist. Retention, replays and resends leave these alone.
import type { Db, MilestoneRow } from "./tables.js";

export async function recordMilestone(db: Db, milestone: MilestoneRow): Promise<void> {
  await db
    .insertInto("milestones")
    .values(milestone)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export function milestonesOf(db: Db, partner: string): Promise<MilestoneRow[]> {
  return db.selectFrom("milestones").selectAll().where("partner", "=", partner).execute();
}
