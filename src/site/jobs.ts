import type { Job } from "../contract/exchange.js";
import { exchanges } from "../exchanges/index.js";
import { UserError } from "../system/errors.js";
import { oneOf } from "../system/text.js";
import { DAILY_REPORT } from "./report/days.js";

const maintenanceJobs: Job[] = [
  {
    name: "key-expiry",
    schedule: { at: ["06:00"], zone: "UTC", days: "every day" },
    drainsQueue: true,
    load: async () => (await import("./key-expiry.js")).warnOfExpiringKeys,
  },
  {
    name: "retention",
    schedule: { at: ["08:00"], zone: "UTC", days: "every day" },
    drainsQueue: true,
    load: async () => (await import("./retention.js")).applyRetention,
  },
  {
    ...DAILY_REPORT,
    drainsQueue: true,
    load: async (reader, onDemand) => (await import("./report/job.js")).prepareReport(reader, onDemand),
  },
];

export const jobs: Job[] = [...exchanges.flatMap((exchange) => exchange.jobs), ...maintenanceJobs];

/** These take in files and process them. They have no cut-offs. */
const INTAKE_JOBS = ["sweep", "pull"] as const;

export function isIntakeJob(name: unknown): name is (typeof INTAKE_JOBS)[number] {
  return INTAKE_JOBS.some((job) => job === name);
}

export function jobNamed(name: string): Job {
  const job = jobs.find((candidate) => candidate.name === name);
  if (job) return job;
  throw new UserError(`There is no job "${name}". Use ${oneOf([...INTAKE_JOBS, ...jobs.map((known) => known.name)])}.`);
}
