import type { Source } from "../system/bytes.js";
import { ControlTotals } from "./control-totals.js";
import { isError, judged, rejectedWhole, type Finding, type Outcome } from "./findings.js";
import { readFixedWidth, type FixedLine } from "./fixed-width.js";
import type { Layout } from "./layout.js";
import { Quirks } from "./quirks.js";
import type { Row } from "./record-layout.js";

/** Checks a fixed-width file that has a header and a trailer against all that its layout declares. */
export async function checkAgainstLayout(
  source: Source,
  layout: Layout,
  { maxRecordBytes, strict }: { maxRecordBytes: number; strict: boolean },
): Promise<Outcome & { findings: Finding[] }> {
  const quirks = new Quirks();
  const check = new LayoutCheck(layout);
  for await (const lines of readFixedWidth(source, layout, { maxRecordBytes, quirks }))
    for (const line of lines) check.read(line);
  const ofFile = [...quirks.findings(strict), ...check.end()];
  const outcome = ofFile.some(isError)
    ? rejectedWhole(layout.name, check.records)
    : judged(layout.name, check.records, check.rejected);
  return { ...outcome, findings: [...ofFile, ...check.ofRecords] };
}

class LayoutCheck {
  records = 0;
  rejected = 0;
  readonly ofRecords: Finding[] = [];
  private readonly ofFile: Finding[] = [];
  private readonly totals: ControlTotals;
  private header: Row | undefined;
  private trailer: { row: Row; line: number } | undefined;
  private lastLine = 0;

  constructor(private readonly layout: Layout) {
    this.totals = new ControlTotals(layout);
  }

  read({ number: line, text, overlong }: FixedLine): void {
    const record = this.layout.recordOf(text);
    const row = record?.read(text) ?? {};
    const isFirst = this.lastLine === 0;
    this.lastLine = line;
    const findings = !record
      ? [fault("UNKNOWN_RECORD", line, "The record is of no type that this format has.")]
      : overlong
        ? [fault("RECORD_LENGTH", line, `The record is ${overlong} characters long, not ${this.layout.length}.`)]
        : record.checkFields(row, line, "INVALID_FIELD");

    if (isFirst !== (record?.name === "header"))
      this.ofFile.push(fault("HEADER", line, "The header must be the first record, and no other."));
    if (this.trailer) this.ofFile.push(fault("TRAILER", this.trailer.line, "The trailer must be the last record."));
    this.trailer = record?.name === "trailer" ? { row, line } : undefined;
    if (record?.name === "header") this.header = row;
    if (record?.name === "header" || record?.name === "trailer") return void this.ofFile.push(...findings);

    this.totals.add(record?.name ?? "detail", row);
    this.records++;
    if (findings.length > 0) this.rejected++;
    this.ofRecords.push(...findings);
  }

  end(): Finding[] {
    if (!this.trailer)
      return [
        ...this.ofFile,
        fault("TRAILER", this.lastLine || 1, "The file does not end with its trailer. It may be cut off."),
      ];
    const { row, line } = this.trailer;
    const mismatches = this.totals.mismatches(this.header ?? {}, row);
    return [
      ...this.ofFile,
      ...mismatches.map(({ field, message }) => ({ ...fault("CONTROL_TOTAL", line, message), field })),
    ];
  }
}

function fault(code: string, line: number, message: string): Finding {
  return { severity: "error", code, line, message };
}
