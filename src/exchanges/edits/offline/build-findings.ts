// Maps a built batch's findings back to the input cases.
import type { Finding } from "../../../records/findings.js";
import type { RecordLayout } from "../../../records/layout/record-layout.js";
import { spreadsheetHint } from "../../../records/table/typed-values.js";

export interface BuiltRecord {
  layout: RecordLayout;
  text: string;
  /** Its place in the input, such as "case 2, member 1". */
  place: string;
}

/** `files` has each batch file's records by its name, without the header. */
export function inTermsOfInput(finding: Finding, files: Map<string, BuiltRecord[]>): Finding {
  const { file = "", line = 0, ...rest } = finding;
  const record = files.get(file)?.[line - 2];
  if (!record) return finding;
  const field = record.layout.find(finding.field ?? "");
  const hint = field && spreadsheetHint(record.layout.read(record.text)[field.name] ?? "", field.width);
  return { ...rest, message: `In ${record.place}: ${finding.message}${hint ? ` ${hint}` : ""}` };
}
