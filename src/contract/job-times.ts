import type { DateTime } from "luxon";
import type { Config } from "../config/schema.js";
import type { Job } from "./exchange.js";
import { Memo } from "../system/memo.js";
import { fromDbTime } from "../system/clock.js";
import { nextCutoff, type Schedule } from "../system/cutoffs.js";

type Timed = Pick<Job, "name" | "schedule" | "inSiteZone">;

export function scheduleOf(job: Timed, config: Config): Schedule {
  const { at, zone = job.inSiteZone ? config.timeZone : job.schedule.zone } = config.jobs[job.name] ?? {};
  return { ...job.schedule, at: at ? [at] : job.schedule.at, zone };
}

/** Cached, because every scheduler tick and every arrival needs it, and the calendar is slow. */
const knownCutoffs = new WeakMap<Config, Memo<DateTime>>();

/** The first cut-off after an instant in its stored form, in the job's time zone. */
export function cutoffAfter(job: Timed, config: Config, last: string): DateTime {
  const known = knownCutoffs.get(config) ?? new Memo<DateTime>();
  knownCutoffs.set(config, known);
  return known.get(`${job.name} ${last}`, () => nextCutoff(scheduleOf(job, config), fromDbTime(last), config.holidays));
}
