// Which cases are still active, and so cannot be sent again.
import { sql } from "kysely";
import { DateTime } from "luxon";
import type { Commit } from "../../contract/commit.js";
import type { Row } from "../../records/layout/record-layout.js";
import { isAmong, KEYS_PER_QUERY, pagesBy } from "../../store/bulk.js";
import type { LogEntry } from "./logs/log-files.js";
import { siteSettingsOf, ZONE } from "./settings.js";
import { tablesOf, type DecisionRow } from "./tables.js";

/** By case number: the first day on which it may be renewed, or `undefined` while it waits for its decision. */
export type ActiveCases = Map<string, DateTime | undefined>;

const dayOf = (logDate: string): DateTime => DateTime.fromFormat(logDate, "MMddyyyy", { zone: ZONE });

/** The last day of coverage that a D record grants, as CCYYMMDD. If it names none, coverage lasts one year. */
export function coverageEnd({ eligibilityToDate, eligibilityFromDate, decisionRenderedDate = "" }: Row): string {
  const start = dayOf(eligibilityFromDate?.length ? eligibilityFromDate : decisionRenderedDate);
  const end = eligibilityToDate ? dayOf(eligibilityToDate) : start.plus({ years: 1 }).minus({ days: 1 });
  return end.toFormat("yyyyMMdd");
}

/** The first release stored the end date only in the sealed record. It is unknown if retention has erased that. */
export function storedCoverageEnd(
  { keyring }: Commit,
  { eligible_to, details }: Pick<DecisionRow, "eligible_to" | "details">,
): string | undefined {
  return eligible_to ?? (details.length > 0 ? coverageEnd((keyring.unseal(details) as LogEntry).values) : undefined);
}

/** Copies those end dates out of their sealed records, so that retention does not erase them. */
export async function saveCoverageEnds(commit: Commit): Promise<void> {
  const db = tablesOf(commit.db);
  const unsaved = db
    .selectFrom("edits_decisions")
    .select(["position", "eligible_to", "details"])
    .where("decision", "=", "AC")
    .where("eligible_to", "is", null)
    .where(sql`length(details)`, ">", 0)
    .limit(KEYS_PER_QUERY);
  for await (const rows of pagesBy(unsaved, ["position"])) {
    for (const row of rows) {
      const eligible_to = storedCoverageEnd(commit, row);
      await db.updateTable("edits_decisions").set({ eligible_to }).where("position", "=", row.position).execute();
    }
  }
}

/** Only the last decision of a case's last application counts. */
export async function activeAmong(
  commit: Commit,
  submitter: string,
  caseNumbers: string[],
  received: DateTime,
): Promise<ActiveCases> {
  const rows = await tablesOf(commit.db)
    .selectFrom("edits_cases as renewal")
    .leftJoin("edits_decisions as made", "made.case_position", "renewal.position")
    .select(["renewal.case_number", "made.decision", "made.eligible_to", "made.details"])
    .where("renewal.submitter", "=", submitter)
    .where(isAmong("renewal.case_number", caseNumbers.filter(Boolean)))
    .orderBy("renewal.position")
    .orderBy("made.position")
    .execute();
  const { renewalWindowDays } = siteSettingsOf(commit.config);
  const active: ActiveCases = new Map();
  for (const [caseNumber, { decision, eligible_to, details }] of new Map(rows.map((row) => [row.case_number, row]))) {
    if (decision === null) active.set(caseNumber, undefined);
    const end = decision === "AC" && details && storedCoverageEnd(commit, { eligible_to, details });
    if (!end) continue;
    const opens = DateTime.fromFormat(end, "yyyyMMdd", { zone: ZONE }).minus({ days: renewalWindowDays });
    if (received < opens) active.set(caseNumber, opens);
  }
  return active;
}

/** A deferred application is closed once its case has been sent again. */
export async function closeReplaced({ db }: Commit, submitter: string, caseNumbers: string[]): Promise<void> {
  await tablesOf(db)
    .updateTable("edits_cases")
    .set({ state: "decided" })
    .where("submitter", "=", submitter)
    .where(isAmong("case_number", caseNumbers))
    .where("state", "=", "active")
    .execute();
}
