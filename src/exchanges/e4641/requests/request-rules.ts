import { addMonths, parseDate, parseMonth } from "../../../records/dates.js";
import type { Finding } from "../../../records/findings.js";
import { checkValues, type Rule } from "../../../records/rules.js";
import { parseFlag, SPREADSHEET_DAMAGE, spreadsheetRule } from "../../../records/table/typed-values.js";
import { NOT_XML_CHARACTER } from "../../../records/xml/writer.js";
import { isLongerThan } from "../../../system/text.js";
import type { Months } from "../months.js";
import { MAX_REQUEST_ID, REQUEST_COLUMNS, type RequestColumn, type RequestRow } from "./request.js";

const SSN = /^\d{3}([- ]?)\d\d\1\d{4}$/;
const ZIP = /^\d{5}([- ]?\d{4})?$/;
const NON_PERSONAL: RequestColumn[] = ["institution", "request_id", "start", "end", "retransmit", "submitted"];
const MONTH_FIX = "Use YYYYMM or YYYY-MM, in a column that a spreadsheet treats as text.";
const code = "INVALID_VALUE";

const maxLength = (field: RequestColumn): number =>
  ({ request_id: MAX_REQUEST_ID, remarks: 1000, accounts: 10_000 })[field as string] ?? 100;

const requestRules: Rule<RequestRow>[] = [
  ...REQUEST_COLUMNS.required.map((field) => ({
    code: "MISSING_VALUE",
    field,
    fails: (row: RequestRow) => row[field] === "",
    fix: "Every request needs it.",
  })),
  ...(["request_id", "ssn", "zip"] as const).map((field) => spreadsheetRule<RequestRow>(field)),
  { code, field: "start", fails: ({ start }) => !parseMonth(start), which: "is not a month", fix: MONTH_FIX },
  { code, field: "end", fails: ({ end }) => !parseMonth(end), which: "is not a month", fix: MONTH_FIX },
  {
    code,
    field: "end",
    fails: ({ start, end }) => (parseMonth(end) ?? "") < (parseMonth(start) ?? ""),
    which: "is before the start",
    fix: "Swap them.",
  },
  {
    code,
    field: "ssn",
    fails: ({ ssn }) => /^\d{7,8}$/.test(ssn),
    which: "is short of nine digits",
    fix: `A spreadsheet may have dropped its leading zeros. ${SPREADSHEET_DAMAGE}`,
  },
  {
    code,
    field: "ssn",
    fails: ({ ssn }) => !SSN.test(ssn),
    which: "is not nine digits",
    fix: "Send them with or without dashes.",
  },
  {
    code,
    field: "submitted",
    fails: ({ submitted }) => submitted !== "" && !parseDate(submitted),
    which: "is not a date",
    fix: "Use YYYY-MM-DD.",
  },
  { code, field: "state", fails: ({ state }) => !/^[a-z]{2}$/i.test(state), fix: "Use the two-letter abbreviation." },
  {
    code,
    field: "zip",
    fails: ({ zip }) => /^(\d{3,4}|\d{7,8})$/.test(zip),
    which: "is short of five or nine digits",
    fix: `A spreadsheet may have dropped its leading zeros. ${SPREADSHEET_DAMAGE}`,
  },
  { code, field: "zip", fails: ({ zip }) => !ZIP.test(zip), fix: "Send five or nine digits." },
  {
    code,
    field: "retransmit",
    fails: ({ retransmit }) => retransmit !== "" && parseFlag(retransmit) === undefined,
    fix: "Use Y or N.",
  },
  {
    code,
    field: "request_id",
    fails: (row) => row.request_id === "" && parseFlag(row.retransmit) === true,
    fix: "A retransmission needs the id of the request that it repeats.",
  },
  { code, field: "request_id", fails: (row) => /[^!-~]/.test(row.request_id), fix: "Use ASCII without spaces." },
  ...[...REQUEST_COLUMNS.required, ...REQUEST_COLUMNS.optional].flatMap((field): Rule<RequestRow>[] => [
    {
      code,
      field,
      fails: (row) => isLongerThan(row[field], maxLength(field)),
      which: "is too long",
      fix: `Send at most ${maxLength(field)} characters.`,
    },
    {
      code,
      field,
      fails: (row) => NOT_XML_CHARACTER.test(row[field]),
      which: "holds a control character",
      fix: "Take it out: XML cannot carry it.",
    },
  ]),
];

/** Warns of a year that is probably mistyped. The end may be in the future, such as the end of this year. */
function futureRules({ end: nextMonth }: Months): Rule<RequestRow>[] {
  const lastEnd = addMonths(nextMonth, 11);
  const [which, fix] = ["has yet to come", "Check its year."];
  const rules: Rule<RequestRow>[] = [
    { code, field: "start", fails: ({ start }) => (parseMonth(start) ?? "") > nextMonth, which, fix },
    { code, field: "end", fails: ({ end }) => (parseMonth(end) ?? "") > lastEnd, which: "is over a year ahead", fix },
    {
      code,
      field: "submitted",
      fails: ({ submitted }) => submitted !== "" && (parseDate(submitted)?.slice(0, 6) ?? "") > nextMonth,
      which,
      fix,
    },
  ];
  return rules.map((rule) => ({ ...rule, advisory: true }));
}

export function requestCheck(possible: Months): (row: RequestRow, line: number) => Finding[] {
  const rules = [...requestRules, ...futureRules(possible)];
  return (row, line) => checkValues(row, rules, { line, isPersonal: (field) => !NON_PERSONAL.includes(field) });
}
