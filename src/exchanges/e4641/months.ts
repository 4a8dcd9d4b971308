import type { DateTime } from "luxon";
import { addMonths, isMonth } from "../../records/dates.js";
import { ZONE } from "./settings.js";

/** CCYYMM, both included. */
export interface Months {
  start: string;
  end: string;
}

/**
 * The months that an account can have a balance for. The next month is one, since a month's closing balance may be given
 * as the next one's (section 5.3.7). They go by the clock, as a file's own effectiveDate may be stale or mistyped.
 */
export function possibleMonths(now: DateTime): Months {
  const { year, month } = now.setZone(ZONE);
  const present = String(year * 100 + month);
  return { start: addMonths(present, -100 * 12), end: addMonths(present, 1) };
}

/** For a bank's own tools, whose books may be those of a test set that is dated ahead. */
export function possibleOrAskedMonths(now: DateTime, asked: Months | undefined): Months {
  const { start, end } = possibleMonths(now);
  return { start, end: asked && asked.end > end ? asked.end : end };
}

export function isWithin(month: string, { start, end }: Months): boolean {
  return month >= start && month <= end;
}

export function isValidMonth(text: string, possible: Months): boolean {
  return isMonth(text) && isWithin(text, possible);
}

/** Banks list an account's months in order, which shows at a glance that none comes twice. */
export function mayRepeatMonth(balances: { date: string }[]): boolean {
  const isRising = (balances[0]?.date ?? "") < (balances[1]?.date ?? "");
  return balances.some(({ date }, index) => {
    const before = index > 0 ? balances[index - 1]?.date : undefined;
    return before !== undefined && (isRising ? date <= before : date >= before);
  });
}
