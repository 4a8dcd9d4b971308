import { Layout } from "../../records/layout.js";
import type { RecordLayout, Row } from "../../records/record-layout.js";

export const batchLayout = Layout.builtIn("edits-batch");

export const headerRecord = batchLayout.record("header", ["submitterId", "recordsSent", "batchSubmissionDate"]);
export const applicationRecord = batchLayout.record("application", [
  "imageCount",
  "adults",
  "children",
  "caseNumber",
  "caseName",
]);
export const memberRecord = batchLayout.record("member", ["line", "ssn"]);
export const imageRecord = batchLayout.record("image", ["fileName", "sequence", "pageCount"]);
export const trailerRecord = batchLayout.record("trailer", ["batchSubmissionDate"]);

/** A record as it was read, with its line in the batch file. */
export interface Placed<Record> {
  line: number;
  row: Record extends RecordLayout<infer Name> ? Row<Name> : never;
}

/** One renewal: an R record, and the M and I records that follow it. */
export interface Renewal {
  application: Placed<typeof applicationRecord>;
  members: Placed<typeof memberRecord>[];
  images: Placed<typeof imageRecord>[];
}
