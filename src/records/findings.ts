import type { Refusal } from "../system/errors.js";
import { printable } from "../system/text.js";

export type Severity = "error" | "warning";

export interface Finding {
  severity: Severity;
  /** The specification's code, if it has one. batchdock's own codes are in capitals with underscores. */
  code: string;
  /** The file within a batch folder. */
  file?: string;
  line?: number;
  field?: string;
  /** The e4641 request that it is about. */
  requestId?: string;
  /** In XML, where one line may hold everything. Such as "response 3, account 2, balance 14". */
  place?: string;
  message: string;
}

/** Counts of detail records, responses or cases. */
export interface Counts {
  records: number;
  accepted: number;
  rejected: number;
}

export type Verdict = "accepted" | "partial" | "rejected";

/** What an arrival's accepted records came to. Each is a whole number, and is stored under its name. */
export interface Measures {
  /** The money that they pay or move. */
  cents?: number;
  /** The money of earlier files that they cancel or recover. It is not part of `cents`. */
  takenBackCents?: number;
  /** How many of them repeat earlier work under new numbers, and the money of those. */
  repeated?: number;
  repeatedCents?: number;
}

/** What applying a file does, for a person who must decide on it. The texts are mailed, so they hold nothing personal. */
export interface Preview {
  /** One line each, such as "Adds 20 benefits: $5,820.00". */
  effects: string[];
  /** The repeats in the exchange's words, such as "20 of 20 cases already have this amount for March; $5,820.00". */
  repeats?: string;
  /** When the first person is harmed by a wait, in ISO 8601, and how to say it: "its first benefit falls due". */
  firstDue?: { at: string; what: string };
}

export interface Outcome {
  format: string | null;
  verdict: Verdict;
  counts: Counts;
  /** For the hub's own reports. No answer to a partner includes them. */
  measures?: Measures;
  preview?: Preview;
  /** Tells apart the runs that share a format, such as daily and monthly. A file is compared only within its series. */
  series?: string;
}

/** The outcome of a file whose records are accepted or rejected one by one. */
export function perRecordOutcome(format: string, records: number, rejected: number): Outcome {
  const counts = { records, accepted: records - rejected, rejected };
  return { format, verdict: rejected > 0 ? "partial" : "accepted", counts };
}

/** The outcome of a file that is rejected as a whole. */
export function rejectedOutcome(format: string | null, records = 0): Outcome {
  return { format, verdict: "rejected", counts: { records, accepted: 0, rejected: records } };
}

export function isError(finding: Finding): boolean {
  return finding.severity === "error";
}

/** The severity of input that is unambiguous but that the specification forbids. */
export function warningUnless(strict: boolean): Severity {
  return strict ? "error" : "warning";
}

export function findingOf(refusal: Refusal): Finding {
  return { severity: "error", code: refusal.code, line: refusal.line, message: refusal.message };
}

/** The last form is a number as a spreadsheet groups it. With a dollar sign or cents, it is an amount. */
const LONG_NUMBER =
  /\d{9,}|\d{3}[-. ]\d\d[-. ]\d{4}|\d{4}([- ]\d{4}){3}|(?<![$\d,])(\d{1,2}[, ])?\d{3}([, ]\d{3}){2,5}(?![.,]?\d)/g;

/** Hides all but the last digits of anything that could be an SSN, a card number or an account number. */
export function masked(text: string): string {
  return text.replace(LONG_NUMBER, (number) => number.slice(-4).padStart(number.length, "*"));
}

/** Formats a value for a message: masked, shortened and quoted. */
export function shown(value: string): string {
  if (value.trim() === "") return "blank";
  const text = masked(value);
  return `"${printable(text.length > 40 ? `${text.slice(0, 40)}…` : text)}"`;
}

/** Every key but `file`, `requestId` and `place` is present, so that a script need not test for one. */
export interface FindingJson extends Omit<Finding, "line" | "field"> {
  line: number | null;
  field: string | null;
}

export function findingJson({ severity, code, file, line, field, message, requestId, place }: Finding): FindingJson {
  return {
    severity,
    code,
    line: line ?? null,
    field: field ?? null,
    message,
    ...(file !== undefined && { file }),
    ...(requestId !== undefined && { requestId }),
    ...(place !== undefined && { place }),
  };
}

/** Such as "request A17, response 3, account 2". Blank for a finding that its line locates. */
export function recordOf({ requestId, place }: Pick<Finding, "requestId" | "place">): string {
  return [requestId && `request ${requestId}`, place].filter(Boolean).join(", ");
}

export function formatFinding(finding: Finding, fileName: string): string {
  const place = `${finding.file ?? fileName}${finding.line === undefined ? "" : `:${finding.line}`}`;
  const record = recordOf(finding);
  const message = record ? `${finding.message} (${record})` : finding.message;
  return printable(`${place}  ${finding.code}${isError(finding) ? "" : " (warning)"}  ${message}`);
}
