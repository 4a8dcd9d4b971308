// Reads an agency's requests, from a table or from an AVSRequests document.
import { z } from "zod";
import type { Config } from "../../../config/schema.js";
import { parseDate, parseMonth } from "../../../records/dates.js";
import { isError, shown, type Finding } from "../../../records/findings.js";
import { readTable, unreadableRow, type TableRow } from "../../../records/table/table.js";
import { isScientific, parseFlag, SPREADSHEET_DAMAGE } from "../../../records/table/typed-values.js";
import type { Source } from "../../../system/bytes.js";
import { checkRows } from "../../check-rows.js";
import type { Checked, CheckOptions } from "../../../contract/exchange.js";
import { possibleMonths } from "../months.js";
import { readRequestFile } from "./request-file.js";
import { requestCheck } from "./request-rules.js";
import {
  REQUEST_COLUMNS,
  shownRequestId,
  type AllegedAccount,
  type AssetRequest,
  type RequestColumn,
  type RequestRow,
} from "./request.js";

export type SubmissionFormat = "e4641-request" | "e4641-submission";

type SubmissionRow = Omit<TableRow<RequestColumn>, "given">;

export interface SubmittedRequest {
  line: number;
  institution: string;
  /** The id that the row gives, or else the SSN that it asks about. */
  subject: string;
  findings: Finding[];
  /** What a finding needs besides its line, since an XML document may be one line. */
  where?: Pick<Finding, "requestId" | "place">;
  /** Absent where a finding is an error. */
  request?: AssetRequest;
}

export interface SubmissionOptions extends Pick<CheckOptions, "limits" | "strict" | "now"> {
  format: SubmissionFormat;
  /** The institution of an XML document, which does not name one. */
  institution: string;
  warn: (finding: Finding) => void;
}

export async function* readSubmission(source: Source, options: SubmissionOptions): AsyncGenerator<SubmittedRequest> {
  const { format, limits, strict, warn } = options;
  const checkRequest = requestCheck(possibleMonths(options.now));
  const rows: AsyncIterable<SubmissionRow> =
    format === "e4641-request"
      ? rowsOfDocument(source, options)
      : readTable(source, REQUEST_COLUMNS, { maxRecordBytes: limits.recordBytes, strict, warn });
  let number = 0;
  for await (const { line, values, readError } of rows) {
    const where =
      format === "e4641-request"
        ? { requestId: shownRequestId(values.request_id), place: `record ${++number}` }
        : undefined;
    const findings = readError ? [unreadableRow(line, readError)] : checkRequest(values, line);
    const accounts = allegedAccounts(values.accounts);
    if (!accounts) {
      const message = `accounts cannot be read. Send whole account numbers with ; between them. ${SPREADSHEET_DAMAGE}`;
      findings.push({ severity: "error", code: "INVALID_VALUE", line, field: "accounts", message });
    }
    const request = accounts && !findings.some(isError) ? requestOf(values, accounts) : undefined;
    const subject = values.request_id || values.ssn;
    yield { line, institution: values.institution, subject, findings, where, request };
  }
}

async function* rowsOfDocument(
  source: Source,
  { limits, institution }: SubmissionOptions,
): AsyncGenerator<SubmissionRow> {
  for await (const { requests } of readRequestFile(source, limits, institution)) yield* requests;
}

export function checkSubmission(source: Source, format: SubmissionFormat, options: CheckOptions): Promise<Checked> {
  return checkRows(format, async function* (warn) {
    const seen = new Set<string>();
    // An XML document's institution is the folder that it is sent to.
    const config = format === "e4641-submission" ? options.sender?.config : undefined;
    for await (const row of readSubmission(source, { ...options, format, institution: "-", warn })) {
      const key = `${row.institution.toLowerCase()}/${row.request?.id ?? ""}`;
      const unknown = config && row.request && unknownInstitution(config, row.institution.toLowerCase(), row.line);
      if (unknown) row.findings.push(unknown);
      else if (row.request?.id && seen.has(key) && !row.request.retransmit) row.findings.push(idInUse(row.line));
      seen.add(key);
      yield { ...row, findings: row.findings.map((finding) => ({ ...finding, ...row.where })) };
    }
  });
}

export function unknownInstitution(config: Config, institution: string, line: number): Finding | undefined {
  const bank = config.partners.get(institution);
  if (bank?.exchange === "e4641" && bank.role === "institution") return undefined;
  const message = `institution is ${shown(institution)}, which is not an institution of this hub. Use its partner id.`;
  return { severity: "error", code: "UNKNOWN_INSTITUTION", line, field: "institution", message };
}

export function idInUse(line: number): Finding {
  const message = "request_id is in use at this institution. Choose another, or leave it blank to have one assigned.";
  return { severity: "error", code: "DUPLICATE_REQUEST", line, field: "request_id", message };
}

const yesOrNo = z
  .union([z.boolean(), z.string().transform(parseFlag).pipe(z.boolean())])
  .default(false)
  .transform((yes) => (yes ? "Y" : "N"));
const accountList = z.array(
  z.preprocess(
    (entry) => (typeof entry === "object" ? entry : { number: entry }),
    z.strictObject({
      number: z.union([z.string().trim(), z.int().transform(String)]),
      SSIDirectDeposit: yesOrNo,
      joint: yesOrNo,
    }),
  ),
);

/** Numbers separated by `;`, `,` or `|`, or a JSON list of numbers or of objects with the XML's attributes. */
function allegedAccounts(text: string): AllegedAccount[] | undefined {
  try {
    const accounts = accountList.parse(text.startsWith("[") ? JSON.parse(text) : text.split(/[;,|]/));
    return accounts.some(({ number }) => isScientific(number))
      ? undefined
      : accounts.filter(({ number }) => number !== "");
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof z.ZodError) return undefined;
    throw error;
  }
}

function requestOf(row: RequestRow, accounts: AllegedAccount[]): AssetRequest {
  const name = (prefix: "" | "rep_" | "applicant_"): AssetRequest["applicant"] => ({
    lastName: row[`${prefix}last_name`],
    middleName: row[`${prefix}middle_name`],
    firstName: row[`${prefix}first_name`],
  });
  return {
    id: row.request_id,
    start: parseMonth(row.start) ?? "",
    end: parseMonth(row.end) ?? "",
    retransmit: parseFlag(row.retransmit) ?? false,
    rep: {
      ...name("rep_"),
      address: row.rep_address,
      city: row.rep_city,
      state: row.rep_state,
      zip: row.rep_zip,
      phone: row.rep_phone,
    },
    customer: {
      ...name(""),
      ssn: row.ssn.replace(/\D/g, ""),
      address: row.address,
      city: row.city,
      state: row.state.toUpperCase(),
      zip: row.zip,
    },
    applicant: name("applicant_"),
    accounts,
    remarks: row.remarks,
    submitted: parseDate(row.submitted),
  };
}
