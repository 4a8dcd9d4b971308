import { isAmong } from "../../../store/bulk.js";
import type { Db } from "../../../store/tables.js";
import { tablesOf, type CaseRow } from "./tables.js";

export async function loadCases(db: Db, client: string, caseNumbers: string[]): Promise<Map<string, CaseRow>> {
  const rows = await tablesOf(db)
    .selectFrom("ebt_cases")
    .selectAll()
    .where("client", "=", client)
    .where(isAmong("case_number", caseNumbers))
    .execute();
  return new Map(rows.map((row) => [row.case_number, row]));
}
