import type { DateTime } from "luxon";
import { ZONE } from "../settings.js";

/** The calendar day in Central Time, as CCYYMMDD: the form of every date in the books. */
export function dayOf(instant: DateTime): string {
  return instant.setZone(ZONE).toFormat("yyyyMMdd");
}
