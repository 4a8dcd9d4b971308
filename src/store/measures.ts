import type { Measures } from "../records/findings.js";
import type { Db } from "./tables.js";

export async function saveMeasures(db: Db, fileId: string, measures: Measures = {}): Promise<void> {
  const rows = (Object.keys(measures) as (keyof Measures)[]).flatMap((name) => {
    const value = measures[name];
    return value === undefined ? [] : [{ file_id: fileId, name, value }];
  });
  if (rows.length > 0) await db.insertInto("file_measures").values(rows).execute();
}
