import { DateTime } from "luxon";
import { UserError } from "../../../../system/errors.js";
import type { ClassifySettings } from "./settings.js";

/** Both days are in the period, and are written as 2026-03-31. */
export type Period = Record<"periodStart" | "periodEnd", string>;

export function periodOf(settings: ClassifySettings, unit: "month" | "quarter", now: DateTime): Period {
  const end =
    settings.periodEnd === "previous"
      ? now.startOf(unit).minus({ days: 1 })
      : DateTime.fromISO(settings.periodEnd, { zone: "utc" });
  const periodEnd = end.toFormat("yyyy-MM-dd");
  const periodStart = settings.periodStart ?? end.startOf(unit).toFormat("yyyy-MM-dd");
  if (periodStart > periodEnd)
    throw new UserError(`The period starts on ${periodStart}, which is after its end on ${periodEnd}.`);
  return { periodStart, periodEnd };
}
