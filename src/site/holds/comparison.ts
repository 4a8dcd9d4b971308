// What a held or unusual file is shown beside.
import type { ProblemContext } from "../../contract/problem-events.js";
import type { Counts } from "../../records/findings.js";
import type { Db, FileRow } from "../../store/tables.js";
import type { EarlierFile } from "../usual/history.js";
import { comparableFiles } from "../usual/judge.js";

/** The oldest is first. `counts` are those of the file, which a held file's row does not have. */
export function filesLike(reader: ProblemContext, file: FileRow, counts: Counts): Promise<EarlierFile[]> {
  return comparableFiles(reader, file, { format: file.format, series: file.series, counts });
}

export async function countWaitingBehind(db: Db, { partner }: Pick<FileRow, "partner">): Promise<number> {
  const { count } = await db
    .selectFrom("files")
    .select(({ fn }) => fn.countAll<number>().as("count"))
    .where("partner", "=", partner)
    .where("direction", "=", "in")
    .where("status", "=", "waiting")
    .executeTakeFirstOrThrow();
  return count;
}
