import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { toDbTime } from "../../../system/clock.js";
import type { Db } from "../../../store/tables.js";
import { plural } from "../../../system/text.js";
import type { Period } from "../../../contract/exchange.js";
import { ZONE } from "../settings.js";
import { tablesOf } from "../tables.js";

/** Section 7.1: less than 0.02%. */
const REQUESTS_PER_ALLOWED_EXCEPTION = 5000;

export interface ExceptionRate {
  institution: string;
  /** YYYY-MM, in Central time. */
  month: string;
  /** Requests first sent in that month. */
  requests: number;
  /** Exceptions opened in that month and not withdrawn. */
  exceptions: number;
  /** `null` where no request was sent. */
  percent: number | null;
  withinLimit: boolean;
}

/** The rate of each bank that had a request or an exception in the month of `day`. */
export async function exceptionRates(db: Db, day: DateTime): Promise<ExceptionRate[]> {
  const start = day.setZone(ZONE).startOf("month");
  const [from, until] = [toDbTime(start), toDbTime(start.plus({ months: 1 }))];
  const sent = await tablesOf(db)
    .selectFrom("e4641_requests")
    .select((eb) => ["institution", eb.fn.countAll<number>().as("count")])
    .where("first_sent_at", ">=", from)
    .where("first_sent_at", "<", until)
    .groupBy("institution")
    .execute();
  const opened = await tablesOf(db)
    .selectFrom("e4641_exceptions")
    .select((eb) => ["institution", eb.fn.countAll<number>().as("count")])
    .where("opened_at", ">=", from)
    .where("opened_at", "<", until)
    .where("step", "!=", "withdrawn")
    .groupBy("institution")
    .execute();
  return [...new Set([...sent, ...opened].map((row) => row.institution))].sort().map((institution) => {
    const countIn = (rows: typeof sent): number => rows.find((row) => row.institution === institution)?.count ?? 0;
    const [requests, exceptions] = [countIn(sent), countIn(opened)];
    return {
      institution,
      month: start.toFormat("yyyy-MM"),
      requests,
      exceptions,
      percent: requests > 0 ? (100 * exceptions) / requests : null,
      withinLimit: exceptions * REQUESTS_PER_ALLOWED_EXCEPTION < requests,
    };
  });
}

export function describePercent({ percent }: ExceptionRate): string {
  return percent === null ? "-" : `${percent.toFixed(4)}%`;
}

/** Mails each bank that had an exception last month its rate, and mails the operators all the rates. */
export async function reportExceptionRates(commit: Commit, { cutoff }: Period): Promise<void> {
  const rates = (await exceptionRates(commit.db, cutoff.minus({ days: 15 }))).filter(
    ({ exceptions }) => exceptions > 0,
  );
  const describe = (rate: ExceptionRate): string =>
    `${rate.institution}: ${plural(rate.exceptions, "exception")} and ${plural(rate.requests, "request")} in ${rate.month}. The rate, ${describePercent(rate)}, is ${rate.withinLimit ? "" : "not "}under the limit of 0.02%.`;
  for (const rate of rates) {
    const bank = commit.config.partners.get(rate.institution);
    if (bank) await commit.notify(bank, { subject: `e4641 Exception Rate for ${rate.month}`, text: describe(rate) });
  }
  if (rates[0])
    await commit.notifyOperators({
      subject: `e4641 exception rates for ${rates[0].month}`,
      text: rates.map(describe).join("\n"),
    });
}
