// Reads one batch file, and finds the errors that fail the whole file. Uses the specification's wording, if any.
import { isError, type Finding } from "../../../records/findings.js";
import { readTextLines, type Line } from "../../../records/lines.js";
import { Quirks } from "../../../records/quirks.js";
import type { RecordLayout } from "../../../records/layout/record-layout.js";
import type { Source } from "../../../system/bytes.js";
import { Refusal } from "../../../system/errors.js";
import type { CheckOptions } from "../../../contract/exchange.js";
import {
  applicationRecord,
  batchLayout,
  headerRecord,
  imageRecord,
  memberRecord,
  trailerRecord,
  type Application,
  type Image,
  type Member,
  type Placed,
  type Renewal,
} from "../records.js";

/** The code of every error that fails a batch file: its Batch File Status. */
const FAILED = "Failed";

export interface BatchFile {
  name: string;
  header?: Placed<"submitterId" | "recordsSent" | "batchSubmissionDate" | "batchSubmissionTime">;
  renewals: Renewal[];
  /** Findings about the whole file. The first error is its status reason. */
  findings: Finding[];
  /** The first of those errors that is about a record with too few or too many fields. */
  fieldCountError?: Finding;
}

export function failure(message: string, line?: number): Finding {
  return { severity: "error", code: FAILED, line, message };
}

export function statusReason({ findings }: BatchFile): string | undefined {
  return findings.find(isError)?.message;
}

const RECORD_TITLES: Record<string, string> = {
  header: "Header",
  application: "Application",
  member: "Household Member",
  image: "Image",
  trailer: "Trailer",
};

/** With more errors than this it is not a batch file, and reading further would only fill memory. */
const MAX_FINDINGS = 1000;

export async function readBatchFile(source: Source, { limits, strict }: CheckOptions): Promise<BatchFile> {
  const reader = new BatchFileReader(source.name, strict);
  const quirks = new Quirks();
  try {
    reading: for await (const lines of readTextLines(source, { maxRecordBytes: limits.recordBytes, quirks })) {
      for (const line of lines) if (!reader.read(line)) break reading;
    }
    reader.end();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    reader.file.findings.push(failure(error.message, error.line));
  }
  reader.file.findings.push(...quirks.findings(strict));
  return reader.file;
}

class BatchFileReader {
  readonly file: BatchFile;
  private trailer: Placed<"batchSubmissionDate"> | undefined;
  private records = 0;
  private errorCount = 0;
  private lastLine = 1;

  constructor(
    name: string,
    private readonly strict: boolean,
  ) {
    this.file = { name, renewals: [], findings: [] };
  }

  /** Returns false if reading should stop. */
  read({ number: line, text }: Line): boolean {
    const values = batchLayout.split(text);
    const record = batchLayout.recordOf(text.replace(/^\s*[a-z]/, (tag) => tag.toUpperCase()));
    const problem = this.orderProblem(record);
    this.records++;
    this.lastLine = line;
    if (problem) this.fail(problem, line);
    else if (record) this.take(record, this.withEveryField(record, values, line).join(","), line);
    return this.errorCount < MAX_FINDINGS;
  }

  end(): void {
    const { header, renewals } = this.file;
    if (this.records === 0) return this.fail("The batch file is empty.");
    // Counts are meaningless if some records could not be recognised.
    if (this.errorCount > 0) return;
    for (const renewal of renewals) this.checkCounts(renewal);
    if (!header) return;
    const stated = header.row.recordsSent;
    if (/^\d+$/.test(stated) && Number(stated) !== renewals.length) {
      this.fail(
        `Header has a case count of ${Number(stated)}. Only ${renewals.length} cases were found in the file.`,
        header.line,
      );
    }
    this.file.findings.push(...headerRecord.checkFields(header.row, header.line, FAILED));
    if (!this.trailer)
      this.fail("The batch file has no Trailer Record. If it was cut off, send it again.", this.lastLine);
    else this.file.findings.push(...trailerRecord.checkFields(this.trailer.row, this.trailer.line, FAILED));
    if (renewals.length === 0) this.fail("The batch file has no Application Record.", header.line);
  }

  private orderProblem(record: RecordLayout | undefined): string | undefined {
    if (this.records === 0)
      return record === headerRecord ? undefined : "The batch file does not begin with a Header Record.";
    if (!record) return "The record is of no known type. Begin it with H, R, M, I or T.";
    if (this.trailer) return "A record follows the Trailer Record.";
    if (record === headerRecord) return "The batch file has a second Header Record.";
    const needsCase = record === memberRecord || record === imageRecord;
    return needsCase && this.file.renewals.length === 0
      ? `${RECORD_TITLES[record.name] ?? ""} Record comes before any Application Record.`
      : undefined;
  }

  private withEveryField(record: RecordLayout, [tag = "", ...rest]: string[], line: number): string[] {
    const values = [tag.toUpperCase(), ...rest];
    const reason = `${RECORD_TITLES[record.name] ?? ""} Record has incorrect number of CSVs`;
    // The specification's own example of an I record has no page count.
    if (record === imageRecord && values.length === record.fields.length - 1) {
      const message = "The Image Record has five fields, and was read as having no page count. Send six.";
      const finding: Finding = this.strict
        ? failure(reason, line)
        : { severity: "warning", code: "NO_PAGE_COUNT", line, message };
      this.file.findings.push(finding);
      if (this.strict) this.file.fieldCountError ??= finding;
      return values.toSpliced(record.field("pageCount").start, 0, "");
    }
    if (values.length !== record.fields.length) {
      this.fail(reason, line);
      this.file.fieldCountError ??= this.file.findings.at(-1);
    }
    return values;
  }

  private take(record: RecordLayout, text: string, line: number): void {
    const renewal = this.file.renewals.at(-1);
    if (record === headerRecord) this.file.header = { line, row: headerRecord.read(text) };
    if (record === applicationRecord)
      this.file.renewals.push({
        application: { line, row: applicationRecord.read(text) } as Application,
        members: [],
        images: [],
      });
    if (record === memberRecord) renewal?.members.push({ line, row: memberRecord.read(text) } as Member);
    if (record === imageRecord) renewal?.images.push({ line, row: imageRecord.read(text) } as Image);
    if (record === trailerRecord) this.trailer = { line, row: trailerRecord.read(text) };
  }

  /** A count that is not a number fails only that case, not the file. */
  private checkCounts({ application: { row, line }, members, images }: Renewal): void {
    const name = row.caseNumber.slice(0, 20);
    const isUnstated = row.adults === "" && row.children === "";
    const stated = isUnstated ? 1 : Number(row.adults) + Number(row.children);
    if (/^\d*$/.test(row.adults + row.children) && (isUnstated ? members.length === 0 : members.length !== stated)) {
      this.fail(
        `Members for case ${name}. Case line has ${stated} member count. Only found ${members.length} member lines.`,
        line,
      );
    }
    if (/^\d+$/.test(row.imageCount) && Number(row.imageCount) !== images.length) {
      this.fail(
        `Images for case ${name}. Case line has ${Number(row.imageCount)}. Only found ${images.length} image lines.`,
        line,
      );
    }
  }

  private fail(message: string, line?: number): void {
    this.errorCount++;
    this.file.findings.push(failure(message, line));
  }
}
