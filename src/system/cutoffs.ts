import type { DateTime } from "luxon";
import { isBusinessDay } from "./calendar.js";

export interface Schedule {
  /** The times of day in their order, as HH:MM. */
  at: string[];
  zone: string;
  days: "every day" | "business days" | "every seventh day" | "first of the month";
}

/** The first cut-off after `instant`. A time that the spring clock change skips falls an hour later that day. */
export function nextCutoff(schedule: Schedule, instant: DateTime, siteHolidays: readonly string[]): DateTime {
  const times = schedule.at.map((time) => time.split(":").map(Number));
  const local = instant.setZone(schedule.zone);
  const after = schedule.days === "every seventh day" ? local.plus({ days: 6 }) : local;
  for (let day = after.startOf("day"); ; day = day.plus({ days: 1 })) {
    if (!runsOn(day, schedule, siteHolidays)) continue;
    const cutoff = times.map(([hour, minute]) => day.set({ hour, minute })).find((time) => time > after);
    if (cutoff) return cutoff;
  }
}

function runsOn(day: DateTime, schedule: Schedule, siteHolidays: readonly string[]): boolean {
  switch (schedule.days) {
    case "every day":
    case "every seventh day":
      return true;
    case "business days":
      return isBusinessDay(day, siteHolidays);
    case "first of the month":
      return day.day === 1;
  }
}
