import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { fromDbTime } from "../../../system/clock.js";
import { nextCutoff } from "../../../system/cutoffs.js";
import { SETTLEMENT_CUTOFF } from "../settings.js";
import { closedCutoffs } from "./closed-cutoffs.js";
import { dayOf } from "./days.js";

/** The jobs that report a settlement day. Whichever is sent or prepared first closes it. */
const CLOSING_JOBS = ["ebt-activity", "ebt-reports"];

/** A settlement day runs from one cut-off up to the next, and has the date of its end. */
export class SettlementDays {
  /** Caches the last answer and the period it is valid for, since time zone arithmetic is slow. */
  private known = { day: "", fromMs: 0, untilMs: 0 };

  /** The first day that has not been reported. */
  readonly openDay: string;

  private constructor(private readonly reportedUntil: DateTime) {
    this.openDay = this.dayFor(reportedUntil);
  }

  static async of({ db, now }: Commit, client: string): Promise<SettlementDays> {
    const closed = await closedCutoffs(db, client);
    const latest = CLOSING_JOBS.flatMap((job) => closed.get(job) ?? [])
      .sort()
      .at(-1);
    return new SettlementDays(latest ? fromDbTime(latest) : now);
  }

  /** An instant in a day that has already been reported settles in the open day. */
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
