// An account, assembled from its rows in an export.
import { parseSignedDollars } from "../../records/money.js";
import { parseFlag } from "../../records/table/typed-values.js";
import { accountTypeOf, einOf, ssnOf, type ExportColumn, type ExportRow, type ExportRules } from "./export-row.js";

export interface Holder {
  /** At least one of `ssn` and `ein` is blank. */
  ssn: string;
  ein: string;
  first: string;
  middle: string;
  last: string;
  zip: string;
  designation: string;
}

/** The values on which all rows of an account must agree, unless blank. Months are CCYYMM. */
type Facts = Record<
  "account_type" | "opened" | "closed" | "joint" | "account_description" | "account_title" | "will_not_respond",
  string
>;

export interface HeldAccount extends Facts {
  number: string;
  directDeposit: string;
  /** One for each way that the export names an owner. */
  holders: Holder[];
  /** In cents, by the row's month as a number. */
  balances: Map<number, number>;
  interest: Map<number, number>;
}

export function blankAccount(number: string): HeldAccount {
  return {
    number,
    account_type: "",
    opened: "",
    closed: "",
    joint: "",
    account_description: "",
    account_title: "",
    will_not_respond: "",
    directDeposit: "",
    holders: [],
    balances: new Map(),
    interest: new Map(),
  };
}

/** Returns the column in which the row contradicts an earlier one. */
export function addRow(account: HeldAccount, row: ExportRow, rules: ExportRules): ExportColumn | undefined {
  const facts: Facts = {
    account_type: accountTypeOf(row),
    opened: rules.monthOf(row.opened),
    closed: rules.monthOf(row.closed),
    joint: flagOf(row.joint),
    account_description: row.account_description,
    account_title: row.account_title,
    will_not_respond: refusalOf(row.will_not_respond),
  };
  const wasOpen = account.closed === "";
  for (const [column, value] of Object.entries(facts) as [keyof Facts, string][]) {
    if (value !== "" && account[column] !== "" && account[column] !== value) return column;
    account[column] ||= value;
  }
  // Direct deposit may begin or end in any month, so rows need not agree.
  if (account.directDeposit !== "Y") account.directDeposit = flagOf(row.direct_deposit) || account.directDeposit;
  addHolder(account, row);

  const month = Number(rules.monthOf(row.month));
  for (const [column, amounts] of [
    ["balance", account.balances],
    ["interest", account.interest],
  ] as const) {
    const cents = parseSignedDollars(row[column]);
    if (cents === undefined || month === 0) continue;
    if ((amounts.get(month) ?? cents) !== cents) return column;
    amounts.set(month, cents);
  }
  // A reopened account has an old closing date in its early rows, which would hide all its later balances.
  if (account.closed === "") return undefined;
  const unchecked = wasOpen ? [...account.balances.keys()] : [month];
  return unchecked.some((held) => held > Number(account.closed) && account.balances.get(held)) ? "closed" : undefined;
}

function addHolder({ holders }: HeldAccount, row: ExportRow): void {
  const { first_name: first, middle_name: middle, last_name: last, zip, designation } = row;
  const holder: Holder = { ssn: ssnOf(row), ein: einOf(row), first, middle, last, zip, designation };
  const fields = Object.keys(holder) as (keyof Holder)[];
  if (!holders.some((known) => fields.every((field) => known[field] === holder[field]))) holders.push(holder);
}

function flagOf(text: string): string {
  return text === "" ? "" : parseFlag(text) ? "Y" : "N";
}

/** The column's name invites a Y or an N in place of a reason. */
function refusalOf(text: string): string {
  const flag = parseFlag(text);
  return flag === undefined
    ? text
    : flag
      ? "The bank has marked an account of this customer as not to be reported."
      : "";
}
