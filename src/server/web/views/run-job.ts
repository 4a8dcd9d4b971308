import type { RunReport } from "../../../pipeline/control.js";
import { isIntakeJob, jobs } from "../../../site/jobs.js";
import { auditEntry } from "../../../store/audit.js";
import type { FileRow } from "../../../store/tables.js";
import { isTaken, verdictOf } from "../../../store/verdict.js";
import { plural } from "../../../system/text.js";
import { notFound, type Outcome, type RequestContext } from "../request-context.js";

const MAX_LINKS = 10;
const MAX_FAULTS = 5;

export interface JobRun {
  outcome: Outcome;
  files: FileRow[];
  /** Of this run's own work. */
  faults: string[];
  /** Why the job itself did not finish. */
  failure?: string;
}

export function requireJob(name: string): void {
  if (!isIntakeJob(name) && !jobs.some((job) => job.name === name)) throw notFound();
}

export async function runJobNow({ web, actor }: RequestContext, name: string, id: string): Promise<JobRun> {
  const { hub, store } = web;
  await store.write({ audit: { ...auditEntry(actor, "run", `Ran ${name}.`), id } });
  const startedAt = performance.now();
  const report = await hub.run(name);
  const faults = report.faults.filter((fault) => !report.otherFaults?.includes(fault));
  const failure = hub.retries.current(startedAt).find(({ kind, subject }) => kind === "job" && subject === name);
  const { files } = report;
  const sentences = [
    failure ? `${name} did not finish.` : summaryOf(name, report, faults),
    ...faults.slice(0, MAX_FAULTS).map((fault) => fault.replace(/\.?$/, ".")),
    ...(faults.length > MAX_FAULTS ? [`The hub's log has ${plural(faults.length - MAX_FAULTS, "more failure")}.`] : []),
    ...(files.length > MAX_LINKS ? [`These are the first ${MAX_LINKS} files. The page Files has them all.`] : []),
  ];
  const links = files.slice(0, MAX_LINKS).map((file) => ({ href: `/files/${file.id}`, label: labelOf(file) }));
  const isBad = faults.length > 0 || files.some(({ status }) => status === "failed");
  const tone = isBad ? "bad" : !files.every(wentWell) ? "warn" : files.length > 0 || report.wasDue ? "good" : "plain";
  return { outcome: { tone, text: sentences.join(" "), links }, files, faults, failure: failure?.message };
}

function summaryOf(name: string, { files, wasDue, message }: RunReport, faults: string[]): string {
  if (message) return message;
  if (!isIntakeJob(name)) {
    if (files.length > 0) return `${name} has run, and made ${plural(files.length, "file")}.`;
    return wasDue ? `${name} has run, and made no file.` : `Nothing was due for ${name}.`;
  }
  if (files.length === 0) return faults.length > 0 ? "Some work failed again." : "No file was waiting.";
  const waiting = files.filter(({ finished_at }) => finished_at === null).length;
  return `Finished ${files.length - waiting} of ${plural(files.length, "file")}.`;
}

function wentWell(file: FileRow): boolean {
  return file.direction === "in" ? isTaken(verdictOf(file)) : file.status === "delivered" && !file.unconfirmed;
}

function labelOf(file: FileRow): string {
  const state = verdictOf(file)?.replace("-", " ") ?? (file.unconfirmed ? "unconfirmed" : file.status);
  return `${file.name}, ${file.direction === "in" ? "from" : "to"} ${file.partner}: ${state}`;
}
