// Reads an agency's decisions into the records of the Decision Log.
import { z } from "zod";
import { isDate, monthFirst, parseDate, yearFirst } from "../../../records/dates.js";
import { isError, type Finding } from "../../../records/findings.js";
import { FieldOverflow, type Row } from "../../../records/layout/record-layout.js";
import { checkValues, whereFilled, type Rule } from "../../../records/rules.js";
import { readTable, unreadableRow } from "../../../records/table/table.js";
import { spreadsheetRule } from "../../../records/table/typed-values.js";
import type { Source } from "../../../system/bytes.js";
import { checkRows } from "../../check-rows.js";
import type { Checked, CheckOptions } from "../../../contract/exchange.js";
import { DECISION_COLUMNS, FURTHER_REASONS, type DecisionColumn } from "./decision-columns.js";
import { LOG_LAYOUTS } from "../logs/log-files.js";
import { recordFromJson } from "../renewal-json.js";
import { siteSettingsOf } from "../settings.js";
import { submitterNamed, submittersOf, UNKNOWN_SUBMITTER } from "./submitters.js";

export const DECISIONS_FORMAT = "edits-decisions";

type DecisionRow = Row<DecisionColumn>;

export interface Decision {
  submitter: string;
  caseNumber: string;
  /** Tells a case's applications apart. It may be blank. */
  batchFile: string;
  /** Fields of the D, R and H records. Those that are blank are filled in from the case. */
  values: Row;
  reasons: Row[];
  household: Row[];
}

export interface ReadDecision {
  line: number;
  /** As the row gives it, even if the row has errors. */
  caseNumber: string;
  findings: Finding[];
  /** Absent where a finding is an error. */
  decision?: Decision;
}

const code = "INVALID_VALUE";
const REASONS = [
  ["reason_code", "reason"],
  ...FURTHER_REASONS.map((number) => [`reason_code_${number}`, `reason_${number}`] as const),
] as const;

/** Converts to the log's MMDDCCYY. No eight digits are a valid date both as MMDDCCYY and as CCYYMMDD. */
function logDate(text: string): string {
  return isDate(yearFirst(text)) ? text : monthFirst(parseDate(text) ?? "");
}

const is = (row: DecisionRow, decision: string): boolean => row.decision.toUpperCase() === decision;

function decisionRules(reasonCodes: string[]): Rule<DecisionRow>[] {
  return [
    ...DECISION_COLUMNS.required.map((field) => ({
      code: "MISSING_VALUE",
      field,
      fails: (row: DecisionRow) => row[field] === "",
      fix: "Every decision needs it.",
    })),
    spreadsheetRule("case_number"),
    {
      code,
      field: "decision",
      fails: (row) => !/^(AC|CL|RJ|DF)$/i.test(row.decision),
      fix: "Use AC (active), CL (closed), RJ (denied) or DF (deferral).",
    },
    ...whereFilled<DecisionRow>([
      ...REASONS.flatMap(([field, text]): Rule<DecisionRow>[] => [
        {
          code,
          field,
          fails: (row) => !/^[A-Z0-9]{3}$/i.test(row[field]),
          fix: "Use one code of three letters or digits. Further ones go in reason_code_2 to reason_code_6.",
        },
        {
          code,
          field,
          fails: (row) => reasonCodes.length > 0 && !reasonCodes.includes(row[field].toUpperCase()),
          fix: "Use one of this hub's reasonCodes.",
        },
        { code, field: text, fails: (row) => row[field] === "", which: "has no code", fix: `Send ${field} with it.` },
        {
          code,
          field: text,
          fails: (row) => row[text].length > 2000,
          which: "is too long",
          fix: "Send at most 2,000 characters.",
        },
      ]),
      ...(["eligible_from", "eligible_to", "rendered_date", "deferral_date"] as const).map((field) => ({
        code,
        field,
        fails: (row: DecisionRow) => !logDate(row[field]),
        which: "is not a date",
        fix: "Use CCYY-MM-DD or MMDDCCYY.",
      })),
      {
        code,
        field: "eligible_to",
        fails: (row) => yearFirst(logDate(row.eligible_to)) < yearFirst(logDate(row.eligible_from)),
        which: "is before eligible_from",
        fix: "Swap them.",
      },
      {
        code,
        field: "submission_type",
        fails: (row) => !/^[RNE]$/i.test(row.submission_type),
        fix: "Use N (new), R (resubmit) or E (extension).",
      },
      {
        code,
        field: "deferral_type",
        fails: (row) => !/^[12]$/.test(row.deferral_type) || !is(row, "DF"),
        fix: "Use 1 or 2, and only with DF.",
      },
      { code, field: "deferral_date", fails: (row) => !is(row, "DF"), fix: "Only DF has one." },
      {
        code,
        field: "active_app_reg_no",
        fails: (row) => !is(row, "RJ") || row.reason_code !== "297",
        fix: "Only RJ with the reason 297 has one.",
      },
      ...(["registration_number", "active_app_reg_no"] as const).map((field) => ({
        code,
        field,
        fails: (row: DecisionRow) => !/^[A-Z0-9]{1,12}$/i.test(row[field]),
        fix: "Use up to 12 letters or digits.",
      })),
    ]),
  ];
}

export async function* readDecisions(
  source: Source,
  { limits, strict, reasonCodes, warn }: CheckOptions & { reasonCodes: string[]; warn: (finding: Finding) => void },
): AsyncGenerator<ReadDecision> {
  const rules = decisionRules(reasonCodes);
  for await (const { line, values: row, readError } of readTable(source, DECISION_COLUMNS, {
    maxRecordBytes: limits.recordBytes,
    strict,
    warn,
  })) {
    const findings = readError
      ? [unreadableRow(line, readError)]
      : checkValues(row, rules, { line, isPersonal: (field) => /^reason(_\d)?$/.test(field) });
    const household = householdOf(row.household, (message) =>
      findings.push({ severity: "error", code, line, field: "household", message }),
    );
    yield {
      line,
      caseNumber: row.case_number,
      findings,
      decision: findings.some(isError) ? undefined : decisionOf(row, household),
    };
  }
}

export function checkDecisions(source: Source, options: CheckOptions): Promise<Checked> {
  const config = options.sender?.config;
  const { reasonCodes } = siteSettingsOf(config);
  const submitters = config && submittersOf(config);
  return checkRows(DECISIONS_FORMAT, async function* (warn) {
    for await (const row of readDecisions(source, { ...options, reasonCodes, warn })) {
      if (submitters && row.decision && !submitterNamed(submitters, row.decision.submitter))
        row.findings.push({ ...UNKNOWN_SUBMITTER, line: row.line });
      yield row;
    }
  });
}

function householdOf(text: string, complain: (message: string) => void): Row[] {
  const record = LOG_LAYOUTS.decision.record("householdMember");
  try {
    const members = z
      .array(z.looseObject({}))
      .max(30)
      .parse(JSON.parse(text || "[]"))
      .map((member) => recordFromJson(record, member));
    for (const [index, member] of members.entries()) {
      const given = record.fields.filter(({ name }) => name === "line" || name in member);
      for (const { message } of record.checkFields({ line: "", ...member }, 0, code, given))
        complain(`In member ${index + 1} of household, ${message}`);
    }
    if (new Set(members.map(({ line }) => Number(line))).size < members.length)
      complain("household has one line twice.");
    return members;
  } catch (error) {
    complain(
      error instanceof FieldOverflow
        ? `In household, ${error.message}`
        : 'household is not a JSON list of members, such as [{"line":"01","coverageCode":"01"}].',
    );
    return [];
  }
}

function decisionOf(row: DecisionRow, household: Row[]): Decision {
  return {
    submitter: row.submitter.toLowerCase(),
    caseNumber: row.case_number.toUpperCase(),
    batchFile: row.batch_file,
    values: {
      caseNumber: row.registration_number,
      decisionCode: row.decision.toUpperCase(),
      eligibilityFromDate: logDate(row.eligible_from),
      eligibilityToDate: logDate(row.eligible_to),
      decisionRenderedDate: logDate(row.rendered_date),
      submissionType: row.submission_type.toUpperCase(),
      deferralType: row.deferral_type,
      deferralDate: logDate(row.deferral_date),
      activeAppRegNo: row.active_app_reg_no,
    },
    reasons: REASONS.filter(([field]) => row[field] !== "").map(([field, text]) => ({
      reasonCode: row[field].toUpperCase(),
      reasonDescription: row[text],
    })),
    household,
  };
}
