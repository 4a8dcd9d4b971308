import type { Source } from "../../system/bytes.js";
import { CrossRecordChecks } from "./cross-record-checks.js";
import { ControlTotals } from "./control-totals.js";
import { NO_PARAMETERS, type Parameters } from "./expression.js";
import { isError, perRecordOutcome, rejectedOutcome, warningUnless, type Finding, type Outcome } from "../findings.js";
import { maskShownValue } from "../rules.js";
import type { Layout } from "./layout.js";
import { Quirks } from "../quirks.js";
import { readRecords } from "./read-records.js";
import type { RecordLayout, ReadRecord } from "./record-layout.js";

export interface LayoutCheckOptions {
  maxRecordBytes: number;
  strict: boolean;
  parameters?: Parameters;
}

export interface CheckedRecord extends ReadRecord {
  findings: Finding[];
  accepted: boolean;
}

/** A file that is sorted in reverse would otherwise have a finding for every record. */
const MAX_FILE_FINDINGS = 1000;

/** A record with this many findings probably has another layout, or shifted fields. */
const FINDINGS_OF_SHIFTED_RECORD = 3;

const UNWRITABLE = {
  code: "FOREIGN_CHARACTER",
  message: 'The record has a character that Windows-1252 lacks. Written in this layout again, it becomes "?".',
};

/** Checks a file against its layout, in one pass. */
export class LayoutCheck {
  private count = 0;
  private rejected = 0;
  private readonly fileFindings: Finding[] = [];
  private readonly quirks = new Quirks();
  private readonly totals: { header: ControlTotals; trailer: ControlTotals };
  /**
   * Without a rejected record's negative amount, a total may overflow its field. Only for layouts with signed fields.
   */
  private readonly acceptedTotals: { holder: "header" | "trailer"; totals: ControlTotals }[];
  private readonly across = new Map<RecordLayout, CrossRecordChecks>();
  private readonly parameters: Parameters;
  private readonly hasHeader: boolean;
  private header: ReadRecord | undefined;
  private trailer: ReadRecord | undefined;
  private lastLine = 0;

  constructor(
    private readonly layout: Layout,
    private readonly options: LayoutCheckOptions,
  ) {
    this.parameters = options.parameters ?? NO_PARAMETERS;
    this.hasHeader = layout.find("header") !== undefined;
    this.totals = { header: new ControlTotals(layout, "header"), trailer: new ControlTotals(layout) };
    const hasSigns = layout.records.some(({ fields }) => fields.some(({ signed }) => signed));
    const holders = hasSigns ? (["header", "trailer"] as const) : [];
    this.acceptedTotals = holders.map((holder) => ({ holder, totals: new ControlTotals(layout, holder) }));
    for (const record of layout.records)
      this.across.set(record, new CrossRecordChecks(layout.rulesOf(record), this.parameters));
  }

  /** Yields the detail records. They are provisional until `end` accepts the file. */
  async *records(source: Source): AsyncGenerator<CheckedRecord[]> {
    const options = { maxRecordBytes: this.options.maxRecordBytes, quirks: this.quirks };
    for await (const batch of readRecords(source, this.layout, options)) {
      const details: CheckedRecord[] = [];
      for (const read of batch) {
        const findings = this.check(read);
        this.checkPlace(read);
        if (read.record.isDetail) details.push(this.tally(read, findings));
        else this.addFileFindings(...findings);
      }
      yield details;
    }
  }

  /** The outcome, with the findings that are about the whole file. */
  end(): Outcome & { findings: Finding[] } {
    const findings = [...this.quirks.findings(this.options.strict), ...this.fileFindings, ...this.checkEnds()];
    const { name } = this.layout;
    const outcome = findings.some(isError)
      ? rejectedOutcome(name, this.count)
      : perRecordOutcome(name, this.count, this.rejected);
    return { ...outcome, findings };
  }

  /** The header and trailer that have been read. */
  ends(): ReadRecord[] {
    return [this.header, this.trailer].filter((read) => read !== undefined);
  }

  private check({ record, row, line, readError, isUnwritable, unwritableField }: ReadRecord): Finding[] {
    if (readError) return [{ severity: "error", line, ...readError }];
    const fields = this.layout.rulesOf(record).fieldsToCheck(row, this.parameters);
    const findings = record.checkFields(row, line, "INVALID_FIELD", fields, this.options.strict);
    this.layout.rulesOf(record).check(row, line, this.parameters, findings);
    // In a shifted record, the pieces of an SSN may lie in several fields.
    if (findings.length >= FINDINGS_OF_SHIFTED_RECORD)
      for (const finding of findings) finding.message = maskShownValue(finding.message);
    if (isUnwritable) findings.push({ severity: warningUnless(this.options.strict), line, ...UNWRITABLE });
    if (unwritableField) {
      const message = `${unwritableField.label} has a character that this layout cannot hold. Written in the layout, it becomes "?".`;
      findings.push({ severity: "warning", code: UNWRITABLE.code, line, field: unwritableField.name, message });
    }
    const across = this.across.get(record);
    const outOfOrder = across?.outOfOrder(row, line);
    if (outOfOrder) this.addFileFindings(outOfOrder);
    // A rejected record does not use up its key, so a corrected copy later in the file is accepted.
    return across && !findings.some(isError) ? findings.concat(across.duplicates(row, line)) : findings;
  }

  private checkPlace(read: ReadRecord): void {
    const { record, line } = read;
    if (this.hasHeader && (this.lastLine === 0) !== (record.name === "header"))
      this.addFileFindings(error("HEADER", line, "The header must be the first record, and no other."));
    if (this.trailer) this.addFileFindings(error("TRAILER", this.trailer.line, "The trailer must be the last record."));
    this.trailer = record.name === "trailer" ? read : undefined;
    if (record.name === "header") this.header = read;
    this.lastLine = line;
  }

  private tally({ line, record, row, readError, lacks }: ReadRecord, findings: Finding[]): CheckedRecord {
    const accepted = !findings.some(isError);
    this.totals.header.add(record.name, row);
    this.totals.trailer.add(record.name, row);
    this.count++;
    if (accepted) for (const { totals } of this.acceptedTotals) totals.add(record.name, row);
    else this.rejected++;
    return { line, record, row, readError, lacks, findings, accepted };
  }

  private addFileFindings(...findings: Finding[]): void {
    if (this.fileFindings.length < MAX_FILE_FINDINGS) this.fileFindings.push(...findings);
  }

  private checkEnds(): Finding[] {
    if (this.layout.find("trailer") && !this.trailer)
      return [error("TRAILER", this.lastLine || 1, "The file does not end with its trailer. It may be cut off.")];
    if (this.hasHeader && this.lastLine === 0) return [error("HEADER", 1, "The file has no header.")];
    const wrong = (["header", "trailer"] as const).flatMap((name) => {
      const { row, line = 0 } = this[name] ?? {};
      const mismatches = row ? this.totals[name].mismatches(this.header?.row ?? {}, row) : [];
      return mismatches.map(({ field, message }) => ({ ...error("CONTROL_TOTAL", line, message), field }));
    });
    if (wrong.length > 0) return wrong;
    return this.acceptedTotals.flatMap(({ holder, totals }) =>
      totals.overflowing().map(({ name, label }): Finding => {
        const message = `Without the refused records, ${label} cannot hold the total, so the others cannot be delivered in this layout.`;
        return { severity: "warning", code: "CONTROL_TOTAL", line: this[holder]?.line ?? 1, field: name, message };
      }),
    );
  }
}

/** For `validate`. Holds all findings in memory, except those passed to `onRecordFindings`. */
export async function checkAgainstLayout(
  source: Source,
  layout: Layout,
  options: LayoutCheckOptions,
  onRecordFindings?: (findings: Finding[]) => Promise<void>,
): Promise<Outcome & { findings: Finding[] }> {
  const check = new LayoutCheck(layout, options);
  const ofRecords: Finding[] = [];
  for await (const batch of check.records(source)) {
    if (onRecordFindings) await onRecordFindings(batch.flatMap(({ findings }) => findings));
    else for (const { findings } of batch) ofRecords.push(...findings);
  }
  const { findings, ...outcome } = check.end();
  return { ...outcome, findings: findings.concat(ofRecords) };
}

function error(code: string, line: number, message: string): Finding {
  return { severity: "error", code, line, message };
}
