import type { Schedule } from "../../../system/cutoffs.js";
import type { Job } from "../../../contract/exchange.js";
import { SETTLEMENT_CUTOFF, ZONE } from "../settings.js";

const MIDNIGHT: Schedule = { at: ["00:00"], zone: ZONE, days: "every day" };

export type StateJob = Omit<Job, "load">;

/** Jobs that are due at the same instant run in this order. */
export const STATE_JOBS: StateJob[] = [
  { name: "ebt-activity", schedule: SETTLEMENT_CUTOFF, hasFixedTime: true },
  { name: "ebt-aging", schedule: MIDNIGHT, hasFixedTime: true },
  { name: "ebt-adjustments", schedule: SETTLEMENT_CUTOFF },
  { name: "ebt-cardholders", schedule: { ...MIDNIGHT, days: "first of the month" } },
  { name: "ebt-households", schedule: MIDNIGHT, drainsQueue: true },
  { name: "ebt-reports", schedule: { ...MIDNIGHT, at: [...MIDNIGHT.at, ...SETTLEMENT_CUTOFF.at] }, hasFixedTime: true },
];
