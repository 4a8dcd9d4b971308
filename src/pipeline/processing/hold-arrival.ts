// Holds an unusual arrival. Its handler has run, in a transaction that is rolled back, so what people are shown comes
// from the code that will apply the file.
import type { Partner } from "../../config/schema.js";
import type { Commit } from "../../contract/commit.js";
import { addTimelineEvent, announceFile } from "../../contract/file-events.js";
import type { Finding, Outcome } from "../../records/findings.js";
import { approversOf } from "../../site/holds/approvals.js";
import { openHoldProblem } from "../../site/holds/problem.js";
import { judgeArrival } from "../../site/usual/judge.js";
import { countFindings } from "../../store/files.js";
import { findHold, saveHold, type Hold } from "../../store/holds.js";
import type { Spool } from "../../store/spool.js";
import type { FileRow } from "../../store/tables.js";
import { toDbTime } from "../../system/clock.js";

/** Thrown to roll back the transaction that applied the file. It carries all that is kept of that. */
export class MustHold extends Error {
  constructor(
    readonly outcome: Outcome,
    readonly reasons: string[],
    readonly findings: Spool<Finding>,
  ) {
    super("The file must be held.");
  }
}

/** Throws `MustHold` if the file must wait for a person. Otherwise it returns why the file is unusual, if it is. */
export async function requireNoHold(
  commit: Commit,
  partner: Partner,
  file: FileRow,
  outcome: Outcome,
): Promise<string[]> {
  if (outcome.verdict === "rejected") return [];
  const earlier = await findHold(commit.db, file.id);
  const { reasons } = await judgeArrival(commit, partner, file, outcome);
  if (earlier?.decision?.result === "released" && earlier.run === file.replays)
    return reasonsSince(earlier, outcome, reasons);
  // Whatever the settings are by then, so that a replay is no way round the approvers.
  const wasRefused = earlier?.decision?.result === "refused";
  if (!wasRefused && (!partner.hold || reasons.length === 0)) return reasons;
  const findings = commit.spool<Finding>();
  for await (const batch of commit.reportedFindings()) await findings.add(batch);
  throw new MustHold(outcome, wasRefused ? [...reasons, "It was refused, and then replayed."] : reasons, findings);
}

/** Another file may have done the same work while this one was held, and its approvers were not shown that. */
function reasonsSince(hold: Hold, { measures }: Outcome, reasons: string[]): string[] {
  const repeatsMore = (measures?.repeated ?? 0) > (hold.measures.repeated ?? 0);
  return repeatsMore ? reasons.filter((reason) => !hold.reasons.includes(reason)) : [];
}

export async function holdArrival(
  commit: Commit,
  file: FileRow,
  { outcome, reasons, findings }: MustHold,
): Promise<void> {
  const { db, config, now } = commit;
  const { format, series = "", counts, measures = {}, preview = null } = outcome;
  // No record is accepted or refused yet. The format says which deadline the file may meet.
  const held = { status: "held", format, series, records: counts.records } as const;
  await db.updateTable("files").set(held).where("id", "=", file.id).execute();
  for await (const batch of findings.batches()) await commit.report(batch);
  await countFindings(db, file.id);
  await saveHold(db, {
    ...{ fileId: file.id, run: file.replays, heldAt: toDbTime(now), reasons, counts, measures, preview },
    approvers: approversOf(await findHold(db, file.id), config, file.partner),
    approvals: [],
    decision: null,
  });
  await addTimelineEvent(db, { file_id: file.id, event: "Held", detail: reasons.join(" "), staff_only: 1 }, now);
  await announceFile(db, config, { ...file, ...held }, now);
  await openHoldProblem(commit, file.id);
}
