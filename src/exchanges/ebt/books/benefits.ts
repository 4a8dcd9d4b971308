import { isAmongOwned, unplanned } from "../../../store/bulk.js";
import type { Db } from "../../../store/tables.js";
import { tablesOf, type BenefitRow } from "./tables.js";

/** Loads the named documents and every benefit of the named cases. A benefit that matches both is returned twice. */
export async function loadBenefits(
  db: Db,
  client: string,
  documentIds: string[],
  caseNumbers: string[],
): Promise<BenefitRow[]> {
  const having = async (column: "document_id" | "case_number", keys: string[]): Promise<BenefitRow[]> => {
    if (keys.length === 0) return [];
    const isNamed = isAmongOwned(db, ["client", client], column, keys);
    return tablesOf(db).selectFrom("ebt_benefits").selectAll().where(isNamed).execute();
  };
  const named = (await mayHaveAny(db, client, documentIds)) ? await having("document_id", documentIds) : [];
  return [...named, ...(await having("case_number", caseNumbers))];
}

/** New document ids are usually consecutive, so one range query can replace a lookup for each. */
async function mayHaveAny(db: Db, client: string, documentIds: string[]): Promise<boolean> {
  if (documentIds.length === 0) return false;
  let [lowest = "", highest = ""] = [documentIds[0], documentIds[0]];
  for (const id of documentIds) {
    // Outside printable ASCII, the database may sort differently from JavaScript.
    if (!/^[ -~]*$/.test(id)) return true;
    if (id < lowest) lowest = id;
    if (id > highest) highest = id;
  }
  const found = await tablesOf(db)
    .selectFrom("ebt_benefits")
    .select("document_id")
    .where("client", "=", unplanned(client))
    .where("document_id", ">=", unplanned(lowest))
    .where("document_id", "<=", unplanned(highest))
    .orderBy("document_id")
    .limit(1)
    .executeTakeFirst();
  return found !== undefined;
}

/** By available date, then by the month that a benefit is for, then by document id. */
export function oldestFirst(a: BenefitRow, b: BenefitRow): number {
  const [keyA, keyB] = [a.available_on + a.month + a.document_id, b.available_on + b.month + b.document_id];
  return Number(keyA > keyB) - Number(keyA < keyB);
}
