// The filters that several lists share.
import { DateTime } from "luxon";
import { z } from "zod";
import { parseDate } from "../../../records/dates.js";
import { toDbTime } from "../../../system/clock.js";

export const searchText = z
  .string()
  .trim()
  .max(200)
  .regex(/^\P{Cc}*$/u, "Leave out control characters.")
  .optional();

const day = z.string().refine((text) => parseDate(text) !== undefined, "Use a date such as 2026-03-02.");

export const dayRange = {
  since: day.optional().describe("The first day to include, in UTC"),
  until: day.optional().describe("The last day to include, in UTC"),
};

/** Database times. `to` is not included. */
export interface Span {
  from?: string;
  to?: string;
}

/** A page counts days in its reader's zone, and the API in UTC. */
export function spanOf({ since, until }: { since?: string; until?: string }, zone: string): Span {
  const startOf = (text: string, days: number): string | undefined => {
    const start = DateTime.fromISO(parseDate(text) ?? "", { zone })
      .plus({ days })
      .startOf("day");
    // A time after the year 9999 would not sort as text.
    return start.year > 9999 ? undefined : toDbTime(start);
  };
  return { from: since && startOf(since, 0), to: until && startOf(until, 1) };
}
