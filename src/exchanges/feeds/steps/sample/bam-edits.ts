// The work of the handbook's first program: the error report, and the records that are in a frame.
import type { CheckedRecord } from "../../../../records/layout/check-layout.js";
import { toSingleBytes } from "../../../../records/encodings.js";
import { isError } from "../../../../records/findings.js";
import type { RecordLayout, Row } from "../../../../records/layout/record-layout.js";
import { tableText } from "../../../../records/table/table-writer.js";
import type { Spool } from "../../../../store/spool.js";
import { Refusal } from "../../../../system/errors.js";
import type { StepRun } from "../step.js";
import { controlMismatch, type Control } from "./control-record.js";

const REPORT_COLUMNS = ["line", "item", "field", "edit", "code", "message"];

/** Avoids `record.write`, which would pad an invalid number with zeros and turn a short SSN into a different one. */
export function textAsSent({ fields }: RecordLayout, row: Row): string {
  return fields.map(({ name, width }) => toSingleBytes(row[name] ?? "").padEnd(width)).join("");
}

/** Returns the text of the records in the sampling frames, and calls `count` for each. */
export async function editTransactions(
  run: StepRun<unknown>,
  control: Control,
  count: (row: Row) => void,
): Promise<Spool<string>> {
  const frames = run.spool<string>();
  const seen = { records: 0, inFrame: 0, reportLines: 0 };
  const unmatched = new Set(["batch", "state"]);
  async function* reportRows(): AsyncGenerator<object[]> {
    for await (const batch of run.records()) {
      for (const field of unmatched)
        if (batch.some(({ row }) => row[field] === control.text(field))) unmatched.delete(field);
      const inFrame = batch.filter(({ accepted }) => accepted);
      for (const { row } of inFrame) count(row);
      await frames.add(inFrame.map(({ record, row }) => textAsSent(record, row)));
      const reportLines = batch.flatMap(reportLinesOf);
      seen.records += batch.length;
      seen.inFrame += inFrame.length;
      seen.reportLines += reportLines.length;
      yield reportLines;
    }
  }
  const content = tableText(reportRows(), "csv", REPORT_COLUMNS);
  await run.write({ name: "errors.csv", format: "csv", content, records: () => seen.reportLines, to: "sender" });

  if (seen.records === 0) throw new Refusal("EMPTY_FRAME", "The file has no records. Send the week's transactions.");
  const [field] = unmatched;
  if (field) throw controlMismatch(`The control record is for ${field} ${control.text(field)}, and no record is.`);
  if (seen.inFrame === 0)
    throw new Refusal("EMPTY_FRAME", "No record is in a sampling frame. Check the control record's dates first.");
  return frames;
}

function reportLinesOf({ line, record, findings }: CheckedRecord): object[] {
  return findings.map((finding) => {
    const { field, code, message } = finding;
    const item = field && record.fields.indexOf(record.field(field)) + 1;
    return { line, item, field, edit: isError(finding) ? "frame" : "coding", code, message };
  });
}
