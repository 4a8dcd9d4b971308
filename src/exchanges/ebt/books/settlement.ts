import type { DateTime } from "luxon";
import type { Commit } from "../../../outbox/commit.js";
import { fromStored } from "../../../schedule/clock.js";
import { nextCutoff, type Schedule } from "../../../schedule/cutoffs.js";
import { ZONE } from "../settings.js";
import { dayOf } from "./days.js";

export const ACTIVITY_JOB = "ebt-activity";
export const SETTLEMENT_CUTOFF: Schedule = { at: "14:30", zone: ZONE, days: "every day" };

/** A settlement day runs from one cut-off to the next, and has the date of its end. */
export class SettlementDays {
  private constructor(
    private readonly schedule: Schedule,
    private readonly reportedUntil: DateTime,
  ) {}

  static async of(commit: Commit): Promise<SettlementDays> {
    const { at = SETTLEMENT_CUTOFF.at, zone = SETTLEMENT_CUTOFF.zone } = commit.config.jobs[ACTIVITY_JOB] ?? {};
    const job = await commit.db.selectFrom("jobs").selectAll().where("name", "=", ACTIVITY_JOB).executeTakeFirst();
    return new SettlementDays({ ...SETTLEMENT_CUTOFF, at, zone }, job ? fromStored(job.last_cutoff) : commit.now);
  }

  /** What is timed in a day that has been reported settles in the open day. */
  dayFor(instant: DateTime): string {
    return dayOf(nextCutoff(this.schedule, instant > this.reportedUntil ? instant : this.reportedUntil, []));
  }
}
