// The words of the operators' mail about problems.
import type { ProblemRow } from "../store/tables.js";
import { groupBy } from "../system/collections.js";
import { labelledTime } from "../system/labelled-time.js";
import { plural, printable } from "../system/text.js";
import { paragraphs, type Notice } from "./notice.js";

/** What the operators have not yet been told about a problem. If it has neither opened nor closed, it is a reminder. */
export interface ProblemNews {
  problem: ProblemRow;
  hasOpened: boolean;
  hasClosed: boolean;
}

interface SiteFacts {
  /** The console's. */
  url: string | undefined;
  zone: string;
}

/** A summary has the cause and the next step of this many open problems of each kind. The rest get one line. */
const IN_FULL = 3;

/** A reminder, and the mail of a problem's end, are replies to that of its opening. */
export function problemNotice({ problem, hasOpened }: ProblemNews, site: SiteFacts): Notice {
  const { id, subject, since, closed_at } = problem;
  // After a restore, ids are given out again.
  const thread = `problem-${id}-${since.replace(/\D/g, "")}`;
  const mail = { text: inFull(problem, site), fileId: problem.file_id ?? undefined };
  if (hasOpened) return { ...mail, subject, id: thread };
  return { ...mail, subject: closed_at ? `cleared: ${subject}` : subject, inReplyTo: thread };
}

export function summaryNotice(news: ProblemNews[], site: SiteFacts): Notice {
  const opened = news.filter(({ hasOpened }) => hasOpened).length;
  const closed = news.filter(({ hasClosed }) => hasClosed).map(({ problem }) => problem);
  const open = news
    .filter(({ hasClosed }) => !hasClosed)
    .map(({ problem }) => problem)
    .sort((a, b) => Number(b.severity === "error") - Number(a.severity === "error"));
  const kinds = [...groupBy(open, ({ kind }) => kind)];
  const lasting = news.filter(({ hasOpened, hasClosed }) => !hasOpened && !hasClosed).length;
  const counts = [
    opened > 0 && `${opened} opened`,
    lasting > 0 && `${lasting} still open`,
    closed.length > 0 && `${closed.length} cleared`,
  ].filter(Boolean);
  return {
    subject: `summary of ${plural(news.length, "problem")}: ${counts.join(", ")}`,
    text: paragraphs(
      `To list all that is open, run: batchdock problems${site.url ? `\n${site.url}/problems` : ""}`,
      ...kinds.flatMap(([kind, problems]) => [
        `== Open, ${kind}: ${problems.length} ==`,
        ...problems.slice(0, IN_FULL).map((problem) => inFull(problem, site)),
        problems.slice(IN_FULL).map(inOneLine).join("\n"),
      ]),
      closed.length > 0 && `== Cleared: ${closed.length} ==`,
      closed.map(inOneLine).join("\n"),
    ),
  };
}

function inFull(problem: ProblemRow, { url, zone }: SiteFacts): string {
  const { id, summary, cause, next_step, partner, file_id, since, closed_at, link } = problem;
  const facts = [
    `Problem ${id}, opened ${labelledTime(since, zone)}${closed_at ? `, closed ${labelledTime(closed_at, zone)}` : ""}`,
    partner && `Partner: ${partner}`,
    file_id && `File id: ${file_id}`,
    url && url + link,
  ];
  const body = closed_at ? [endingOf(problem)] : [cause, `Next step: ${next_step}`];
  return paragraphs(summary, ...body, facts.filter(Boolean).join("\n"));
}

function inOneLine(problem: ProblemRow): string {
  const { id, partner, summary, closed_at } = problem;
  return printable(
    `Problem ${id}${partner ? ` (${partner})` : ""}: ${summary}${closed_at ? ` | ${endingOf(problem)}` : ""}`,
  );
}

/** A person's note stays out of the mail, since it may name a household. */
function endingOf({ id, closed_by, note }: ProblemRow): string {
  if (closed_by === null) return `Cleared: ${note ?? ""}`;
  return `Signed off by ${closed_by}. For the note, run: batchdock problems ${id}`;
}
