// Sections 5.3.4, 5.3.7 and 5.6: what a response says of one account.
import { MAX_ACCOUNT_NUMBER, MAX_OWNER_NAME, MAX_TYPE_TEXT } from "../../exchanges/e4641/codes.js";
import { remarkMonth } from "../../exchanges/e4641/responses/remarks.js";
import { addMonths, monthsFrom } from "../../records/dates.js";
import { isLongerThan } from "../../system/text.js";
import type { ExportOptions } from "./export-row.js";
import type { HeldAccount, Holder } from "./held-account.js";
import { jointFlagOf, ownersOf } from "./owners.js";
import type { AccountRemarks } from "./remarks.js";

/** CCYYMM. */
export interface MonthRange {
  start: string;
  end: string;
}

export interface AnsweredAccount {
  number: string;
  type: string;
  description: string;
  joint: string;
  directDeposit: string;
  owners: { last: string; first: string }[];
  /** In cents. */
  balances: { month: string; balance: number; interest: number }[];
}

export interface AccountReport extends AccountRemarks {
  account: AnsweredAccount;
  /** The export lacks a balance that it should have. */
  lacksMonths: boolean;
  /** A text was longer than the hub accepts. */
  isShortened: boolean;
}

export function reportOn(
  held: HeldAccount,
  { start, end }: MonthRange,
  label: string,
  options: ExportOptions,
): AccountReport {
  const { opened, closed } = held;
  const open = monthsFrom(start, end).filter((month) => month >= opened && (closed === "" || month <= closed));
  // An account has no balance on the first of the month that it opened in, and has one for the month that it closed in.
  const due = open.filter((month) => month > opened);
  const balances = due.flatMap((month) => {
    const balance = held.balances.get(Number(options.balances === "end-of-month" ? addMonths(month, -1) : month));
    return balance === undefined ? [] : [{ month, balance, interest: held.interest.get(Number(month)) ?? 0 }];
  });
  const given = new Set(balances.map(({ month }) => month));
  const lacking = due.filter((month) => !given.has(month));
  const isUnlisted = balances.length === 0;
  const owners = ownersOf(held.holders);
  const shortened = isUnlisted ? [] : shortenedTexts(held, owners);
  return {
    account: {
      number: Array.from(held.number).slice(-MAX_ACCOUNT_NUMBER).join(""),
      type: held.account_type,
      description: shorten(held.account_description, MAX_TYPE_TEXT),
      joint: held.joint || jointFlagOf(owners),
      directDeposit: held.directDeposit,
      owners: owners.map(nameOf).map(({ last, first }) => ({
        last: shorten(last, MAX_OWNER_NAME),
        first: shorten(first, MAX_OWNER_NAME),
      })),
      balances,
    },
    label,
    isUnlisted,
    required: [
      ...(opened >= start ? [`Opened ${remarkMonth(opened)}`] : []),
      ...(closed !== "" && closed <= end ? [`Closed ${remarkMonth(closed)}`] : []),
      ...(isUnlisted ? noBalanceRemarks(open) : []),
    ],
    optional: [
      ...(isUnlisted ? [] : noBalanceRemarks(lacking)),
      ...shortened,
      ...(held.account_title ? [`Titled ${held.account_title}`] : []),
    ],
    lacksMonths: lacking.length > 0,
    isShortened: shortened.length > 0,
  };
}

/** Ends a text that is too long with three dots. */
export function shorten(text: string, characters: number): string {
  return isLongerThan(text, characters)
    ? `${Array.from(text)
        .slice(0, characters - 3)
        .join("")}...`
    : text;
}

function nameOf({ first, middle, last, designation }: Holder): { last: string; first: string } {
  return { last: `${last} ${designation}`.trim(), first: `${first} ${middle}`.trim() };
}

/** Remarks with the full text of values that were too long for their elements. */
function shortenedTexts({ number, account_description: description }: HeldAccount, owners: Holder[]): string[] {
  return [
    ...(isLongerThan(number, MAX_ACCOUNT_NUMBER) ? [`Full number ${number}`] : []),
    ...(isLongerThan(description, MAX_TYPE_TEXT) ? [`Type ${description}`] : []),
    ...owners
      .map(nameOf)
      .filter(({ first, last }) => isLongerThan(first, MAX_OWNER_NAME) || isLongerThan(last, MAX_OWNER_NAME))
      .map(({ first, last }) => `Owner ${first} ${last}`)
      .sort(),
  ];
}

function noBalanceRemarks(months: string[]): string[] {
  const spans: [first: string, last: string][] = [];
  for (const month of months) {
    const span = spans.at(-1);
    if (span && addMonths(span[1], 1) === month) span[1] = month;
    else spans.push([month, month]);
  }
  return spans.map(
    ([first, last]) =>
      `No balance available for ${remarkMonth(first)}${first === last ? "" : ` to ${remarkMonth(last)}`}`,
  );
}
