import { columnsOf } from "../../../records/layout/convert-layout.js";
import { isError } from "../../../records/findings.js";
import type { RecordLayout } from "../../../records/layout/record-layout.js";
import { Refusal } from "../../../system/errors.js";
import type { CheckInput, CheckOptions, Converted } from "../../../contract/exchange.js";
import { readBatchFile } from "../batches/batch-file.js";
import { isBatchFileName } from "../batches/batch.js";
import { applicationRecord, batchLayout, imageRecord, memberRecord, type Placed, type Renewal } from "../records.js";
import { readable, recordToJson } from "../renewal-json.js";

/** As JSON Lines, a case to a line in the form that `build` reads. As CSV, a record to a row. */
export function convertBatch(
  { files, isFolder }: CheckInput,
  options: CheckOptions & { to: "jsonl" | "csv" },
): Converted {
  async function* rows(): AsyncGenerator<object[]> {
    for (const source of files.filter(({ name }) => !isFolder || isBatchFileName(name))) {
      const { header, renewals, findings, fieldCountError } = await readBatchFile(source, options);
      // With a missing or extra field, every later value would appear under the wrong name.
      const error = header ? fieldCountError : findings.find(isError);
      if (error) throw new Refusal(error.code, `${source.name}: ${error.message}`, error.line);
      const common = { batchFile: source.name, submitterId: header?.row.submitterId };
      yield renewals
        .flatMap((renewal) => (options.to === "csv" ? flat(renewal) : [nested(renewal)]))
        .map((row) => ({ ...common, ...row }));
    }
  }
  return { columns: ["batchFile", ...columnsOf(batchLayout)], rows: rows() };
}

function nested({ application, members, images }: Renewal): object {
  return {
    ...recordToJson(applicationRecord, application.row),
    members: members.map(({ row }) => recordToJson(memberRecord, row)),
    images: images.map(({ row }) => recordToJson(imageRecord, row)),
  };
}

function flat({ application, members, images }: Renewal): object[] {
  const rowOf = (record: RecordLayout, { row }: Placed): object => ({
    record: record.name,
    caseNumber: application.row.caseNumber,
    ...Object.fromEntries(record.fields.map((field) => [field.name, readable(field, row[field.name] ?? "")])),
  });
  return [
    rowOf(applicationRecord, application),
    ...members.map((member) => rowOf(memberRecord, member)),
    ...images.map((image) => rowOf(imageRecord, image)),
  ];
}
