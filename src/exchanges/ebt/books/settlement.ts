import type { DateTime } from "luxon";
import type { Commit } from "../../../outbox/commit.js";
import { fromStored } from "../../../schedule/clock.js";
import { nextCutoff } from "../../../schedule/cutoffs.js";
import { SETTLEMENT_CUTOFF } from "../settings.js";
import { dayOf } from "./days.js";

/** The jobs that report a settlement day. Whichever runs first closes it. */
const CLOSING_JOBS = ["ebt-activity", "ebt-reports"];

/** A settlement day runs from one cut-off up to the next, and has the date of its end. */
export class SettlementDays {
  /** The last answer, and the instants that it is known to hold for. Time zone arithmetic is slow. */
  private known = { day: "", fromMs: 0, untilMs: 0 };

  /** The first day that has not been reported. */
  readonly openDay: string;

  private constructor(private readonly reportedUntil: DateTime) {
    this.openDay = this.dayFor(reportedUntil);
  }

  static async of({ db, now }: Commit): Promise<SettlementDays> {
    const jobs = db.selectFrom("jobs").select("last_cutoff").where("name", "in", CLOSING_JOBS);
    const latest = await jobs.orderBy("last_cutoff", "desc").executeTakeFirst();
    return new SettlementDays(latest ? fromStored(latest.last_cutoff) : now);
  }

  /** What is timed in a day that has been reported settles in the open day. */
  dayFor(timed: DateTime): string {
    const instant = timed > this.reportedUntil ? timed : this.reportedUntil;
    const ms = instant.toMillis();
    if (ms < this.known.fromMs || ms >= this.known.untilMs) {
      const cutoff = nextCutoff(SETTLEMENT_CUTOFF, instant, []);
      this.known = { day: dayOf(cutoff), fromMs: cutoff.minus({ days: 1 }).toMillis(), untilMs: cutoff.toMillis() };
    }
    return this.known.day;
  }
}
