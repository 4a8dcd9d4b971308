import type { DateTime } from "luxon";
import { addMonths, isMonth } from "../../records/dates.js";
import { ZONE } from "./settings.js";

/** CCYYMM, both included. */
export interface Months {
  start: string;
  end: string;
}

/**
 * The months for which an account can have a balance. Next month is included, since a month's closing balance may be
 * reported for the next (section 5.3.7). Uses the clock, as a file's effectiveDate may be stale or mistyped.
 */
export function possibleMonths(now: DateTime): Months {
  const { year, month } = now.setZone(ZONE);
  const present = String(year * 100 + month);
  return { start: addMonths(present, -100 * 12), end: addMonths(present, 1) };
}

/** For the bank tools, whose data may come from a test set that is dated in the future. */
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

/** A fast check: banks usually list months in order, and months in strict order cannot repeat. */
export function mayRepeatMonth(balances: { date: string }[]): boolean {
  const isRising = (balances[0]?.date ?? "") < (balances[1]?.date ?? "");
  return balances.some(({ date }, index) => {
    const before = index > 0 ? balances[index - 1]?.date : undefined;
    return before !== undefined && (isRising ? date <= before : date >= before);
  });
}
