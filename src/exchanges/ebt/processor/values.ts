// The columns that several of the processor's files share.
import type { DateTime } from "luxon";
import type { Finding } from "../../../records/findings.js";
import { dollars, parseDollars } from "../../../records/money.js";
import type { Row } from "../../../records/layout/record-layout.js";
import { checkValues, whereFilled, type Rule } from "../../../records/rules.js";
import { parseInstant, SPREADSHEET_DAMAGE, spreadsheetRule } from "../../../records/table/typed-values.js";
import { MAX_CENTS } from "../books/codes.js";
import { isPan } from "../books/luhn.js";
import { ZONE } from "../settings.js";
import type { MERCHANT_COLUMNS } from "./columns.js";
import type { RowContext } from "./file.js";

export const INVALID = "INVALID_VALUE";

export function checkRow<Subject>(row: Subject, rules: Rule<Subject>[], { line, strict }: RowContext): Finding[] {
  return checkValues(row, rules, { line, strict, isPersonal: (field) => /pan$|^merchant/.test(field) });
}

export function requiredRule<Column extends string>(field: Column, fix = "Every row needs it."): Rule<Row<Column>> {
  return { code: "MISSING_VALUE", field, fails: (row) => row[field] === "", fix };
}

export function idRules<Column extends string>(field: Column): Rule<Row<Column>>[] {
  return [
    spreadsheetRule(field),
    {
      code: INVALID,
      field,
      fails: (row) => !/^[!-~]{0,64}$/.test(row[field]),
      fix: "Use up to 64 ASCII characters without spaces.",
    },
  ];
}

export function panOf(text: string): string {
  return text.replace(/[ -]/g, "");
}

export function panRules<Column extends string>(field: Column): Rule<Row<Column>>[] {
  const fix = `A spreadsheet keeps only 15 digits of a number. ${SPREADSHEET_DAMAGE}`;
  return whereFilled([
    spreadsheetRule(field),
    {
      code: INVALID,
      field,
      fails: (row) => !isPan(panOf(row[field])),
      which: "is not 16 digits with a right check digit",
      fix,
    },
  ]);
}

export const amountRules = whereFilled<Row<"amount">>([
  {
    code: INVALID,
    field: "amount",
    fails: (row) => parseDollars(row.amount) === undefined,
    fix: "Use dollars without a sign, such as 12.34.",
  },
  {
    code: INVALID,
    field: "amount",
    fails: (row) => (parseDollars(row.amount) ?? 0) > MAX_CENTS,
    fix: `The activity file holds at most ${dollars(MAX_CENTS)}.`,
  },
]);

export function centsOf({ amount }: Row<"amount">): number {
  return parseDollars(amount) ?? 0;
}

const MAX_DAYS_AHEAD = 31;

export function timeRules(now: DateTime): Rule<Row<"time">>[] {
  const fix = "Use ISO 8601 with an offset, such as 2026-03-02T10:15:00-06:00.";
  const latest = now.toMillis() + MAX_DAYS_AHEAD * 86_400_000;
  return [
    { code: INVALID, field: "time", fails: (row) => !parseInstant(row.time, ZONE), which: "is not one instant", fix },
    // A far-future row would move money now, but no activity file would report it until that date.
    {
      code: INVALID,
      field: "time",
      fails: (row) => (parseInstant(row.time, ZONE)?.toMillis() ?? 0) > latest,
      which: `is more than ${MAX_DAYS_AHEAD} days ahead`,
      fix: "Check its year.",
    },
  ];
}

/** For a row that has passed `timeRules`. */
export function timeOf({ time }: Row<"time">): DateTime {
  const instant = parseInstant(time, ZONE);
  if (!instant) throw new Error("A row was posted whose time had not been checked.");
  return instant;
}

type MerchantRow = Row<(typeof MERCHANT_COLUMNS)[number]>;

/** With the names of the activity file's fields. */
export type Merchant = Row<
  | "terminalId"
  | "merchantName"
  | "merchantAddress"
  | "merchantCity"
  | "merchantState"
  | "merchantZip"
  | "merchantCountry"
  | "cardEntry"
>;

const WIDTHS = { merchant_name: 20, merchant_address: 23, merchant_city: 13 };
const ENTRIES = new Map(
  Object.entries({
    "": "00",
    "0": "00",
    "00": "00",
    "1": "01",
    "01": "01",
    keyed: "01",
    manual: "01",
    "2": "02",
    "02": "02",
    swiped: "02",
  }),
);

export const merchantRules: Rule<MerchantRow>[] = [
  {
    code: INVALID,
    field: "fns_number",
    fails: (row) => !/^\d{0,7}$/.test(row.fns_number),
    fix: "Use up to seven digits.",
  },
  {
    code: INVALID,
    field: "terminal_id",
    fails: (row) => !/^[ -~]{0,15}$/.test(row.terminal_id),
    fix: "Use up to 15 ASCII characters.",
  },
  {
    code: INVALID,
    field: "merchant_zip",
    fails: (row) => !/^(\d{5}(-?\d{4})?)?$/.test(row.merchant_zip),
    fix: "Use five or nine digits.",
  },
  {
    code: INVALID,
    field: "entry",
    fails: (row) => !ENTRIES.has(row.entry.toLowerCase()),
    fix: "Use 01 or keyed, 02 or swiped, or 00.",
  },
  ...(["merchant_state", "merchant_country"] as const).map((field) => ({
    code: INVALID,
    field,
    fails: (row: MerchantRow) => !/^([a-z]{2})?$/i.test(row[field]),
    fix: "Use two letters.",
  })),
  // A purchase is not declined because the merchant's name is too long.
  ...(["merchant_name", "merchant_address", "merchant_city"] as const).map((field) => ({
    code: "SHORTENED",
    field,
    tolerated: true,
    fails: (row: MerchantRow) => row[field].length > WIDTHS[field],
    which: "is longer than its field in the activity file",
    fix: `Only its first ${WIDTHS[field]} characters are kept.`,
  })),
];

export function merchantOf(row: MerchantRow): Merchant {
  const fitted = (field: keyof typeof WIDTHS): string => row[field].replace(/\p{Cc}/gu, " ").slice(0, WIDTHS[field]);
  return {
    terminalId: row.terminal_id,
    merchantName: fitted("merchant_name"),
    merchantAddress: fitted("merchant_address"),
    merchantCity: fitted("merchant_city"),
    merchantState: row.merchant_state.toUpperCase(),
    merchantZip: row.merchant_zip.replace("-", ""),
    merchantCountry: row.merchant_country.toUpperCase(),
    cardEntry: ENTRIES.get(row.entry.toLowerCase()) ?? "00",
  };
}
