// What became of an arrival, in one word. `status` alone calls a file processed even if every record was refused.
import type { FileRow, FileVerdict } from "./tables.js";

/** Users' scripts depend on these names. */
export const FILE_VERDICTS = [
  "accepted",
  "partial",
  "nothing-accepted",
  "rejected",
  "failed",
] as const satisfies FileVerdict[];

export type { FileVerdict };

/** The columns that `verdictOf` reads. */
export const VERDICT_COLUMNS = ["direction", "status", "accepted", "rejected", "has_errors"] as const;

/** It is null for an output, and for an arrival that is not finished. A file without records or errors is accepted. */
export function verdictOf(file: Pick<FileRow, (typeof VERDICT_COLUMNS)[number]>): FileVerdict | null {
  const { direction, status, accepted, rejected, has_errors } = file;
  if (direction === "out") return null;
  if (status === "rejected" || status === "failed") return status;
  if (status !== "processed") return null;
  if (rejected === 0 && !has_errors) return "accepted";
  return accepted === 0 ? "nothing-accepted" : "partial";
}

/** Whether the hub took the file, or some of it. Only such a file meets a deadline. */
export function isTaken(verdict: FileVerdict | null): boolean {
  return verdict === "accepted" || verdict === "partial";
}
