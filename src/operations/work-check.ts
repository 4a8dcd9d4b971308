import { problemsUnder } from "../contract/lasting-problems.js";
import { QUEUE_PROBLEMS } from "../contract/queue-problems.js";
import { STRANDED } from "../pipeline/problem-review.js";
import { partnerIdOf } from "../contract/queue-kinds.js";
import type { Site } from "../site/site.js";
import { openProblems } from "../store/problems.js";
import type { Db, ProblemRow } from "../store/tables.js";
import { plural } from "../system/text.js";
import type { Observation } from "./check.js";

const MAX_SHOWN = 5;

export async function checkWork(site: Site, db: Db): Promise<Observation> {
  const open = await openProblems(db);
  const text = [
    ...open.slice(0, MAX_SHOWN).map(describe),
    ...(open.length > 0 ? [`${plural(open.length, "open problem")}: batchdock problems has the next steps.`] : []),
    ...(await describeStranded(site, db)),
  ].join(" ");
  if (open.some(({ severity }) => severity === "error")) return { problem: text };
  return text ? { warning: text } : "No problem is open.";
}

function describe({ summary, file_id, cause }: ProblemRow): string {
  const [reason = ""] = cause.split("\n");
  const what = summary.endsWith(`. ${reason}`) ? summary.slice(0, -reason.length - 1) : summary;
  return `${what.replace(/\.$/, "")}${file_id ? ` (${file_id})` : ""}: ${reason.replace(/\.$/, "")}.`;
}

/** A partner may have been removed since the hub last ran, so that the list does not have it yet. */
async function describeStranded({ config }: Site, db: Db): Promise<string[]> {
  const reported = new Set([
    ...(await problemsUnder(db, STRANDED)).map(({ partner }) => partner),
    ...(await problemsUnder(db, QUEUE_PROBLEMS)).map(({ key }) => partnerIdOf(key.slice(QUEUE_PROBLEMS.length))),
  ]);
  const waiting = await db.selectFrom("files").select("partner").distinct().where("status", "=", "waiting").execute();
  const removed = waiting.map(({ partner }) => partner).filter((id) => !config.partners.has(id) && !reported.has(id));
  if (removed.length === 0) return [];
  return [
    `Files wait for partners that are no longer in the configuration: ${removed.join(", ")}. batchdock cancel cancels an output.`,
  ];
}
