import type { Config } from "../config/schema.js";
import type { Db, ProblemRow } from "../store/tables.js";
import { mailOperators } from "./delivery.js";
import { consoleUrl } from "./file-events.js";

export function mailProblem(db: Db, config: Config, problem: ProblemRow): Promise<void> {
  const { subject, summary, cause, next_step, link, closed_at, note } = problem;
  const url = consoleUrl(config);
  const paragraphs = [summary, ...(closed_at ? [note] : [cause, next_step]), url && url + link];
  return mailOperators(db, config, {
    subject: closed_at ? `cleared: ${subject}` : subject,
    text: paragraphs.filter(Boolean).join("\n\n"),
    fileId: problem.file_id ?? undefined,
  });
}
