// Sections 5.3.4 to 5.5: from what a bank holds for a customer to its response.
import { MAX_REMARKS } from "../exchanges/e4641/codes.js";
import { remarkMonth } from "../exchanges/e4641/remarks.js";
import { addMonths, monthsFrom } from "../records/dates.js";
import { folded, isLongerThan } from "../system/text.js";
import type { ExportOptions } from "./export-row.js";
import type { HeldAccount, Holder } from "./holdings.js";
import { isSamePerson, mayBeOnePerson, type Customer } from "./identity.js";

export interface Question extends Customer {
  id: string;
  ssn: string;
  /** CCYYMM. */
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

export interface Answer {
  requestId: string;
  /** Present where the bank will not respond. */
  refusal?: { code: "InvalidNameForSSN" | "Other"; reason: string };
  accounts: AnsweredAccount[];
  remarks: string;
  /** For the bank's own people. */
  caution?: string;
}

const NO_HISTORY = "The customer had an account in these months, but no balances are available for them.";

/** Gives the reason instead, where only a person can decide. */
export function answer(question: Question, held: HeldAccount[], options: ExportOptions): Answer | string {
  const nothing = { requestId: question.id, accounts: [], remarks: "" };
  // Section 5.5.2: without an account in the range there is nothing to withhold, whatever the name.
  const open = held.filter(
    ({ opened, closed }) => opened <= question.end && (closed === "" || closed >= question.start),
  );
  if (open.length === 0) return nothing;
  const withSsn = ({ holders }: HeldAccount): Holder[] => holders.filter(({ ssn }) => ssn === question.ssn);
  const matching = held.flatMap(withSsn).filter((holder) => isSamePerson(question, holder));
  if (matching.length === 0) return { ...nothing, refusal: { code: "InvalidNameForSSN", reason: "" } };
  // One wrong digit gives two customers one SSN, and neither may be told the other's accounts.
  const doubtful = open.find(
    (account) => !withSsn(account).some((holder) => matching.some((known) => mayBeOnePerson(holder, known))),
  );
  if (doubtful) return `the account ending in ${doubtful.number.slice(-4)} has its SSN under another name`;
  const reason = open.find((account) => account.will_not_respond !== "")?.will_not_respond;
  if (reason) return { ...nothing, refusal: { code: "Other", reason } };

  const reports = open.map((account) => reportOn(account, question, labelOf(account, open), options));
  const accounts = reports.flatMap(({ account }) => (account.balances.length > 0 ? [account] : []));
  const { remarks, dropped } = fitRemarks(
    reports.flatMap(({ dates }) => dates),
    reports.flatMap(({ notes }) => notes),
  );
  if (accounts.length === 0 && reports.some(({ lacksMonths }) => lacksMonths)) {
    const caution =
      "it got Will Not Respond, as the export has an account that was open and no balance for those months";
    return { ...nothing, remarks, refusal: { code: "Other", reason: NO_HISTORY }, caution };
  }
  const caution =
    dropped > 0
      ? `${dropped} of its remarks on titles and missing months did not fit, and were left out`
      : accounts.length === 0
        ? "it got No Accounts Found with a remark, as its account was not open on the first of any month asked for"
        : undefined;
  return { ...nothing, accounts, remarks, caution };
}

interface Report {
  account: AnsweredAccount;
  /** The remarks that the specification requires, and those that it only welcomes. */
  dates: string[];
  notes: string[];
  lacksMonths: boolean;
}

function reportOn(held: HeldAccount, { start, end }: Question, label: string, options: ExportOptions): Report {
  const { opened, closed } = held;
  // An account has no balance on the first of the month that it opened in, and has one for the month that it closed in.
  const due = monthsFrom(start, end).filter((month) => month > opened && (closed === "" || month <= closed));
  const balances = due.flatMap((month) => {
    const balance = held.balances.get(Number(options.balances === "end-of-month" ? addMonths(month, -1) : month));
    return balance === undefined ? [] : [{ month, balance, interest: held.interest.get(Number(month)) ?? 0 }];
  });
  const given = new Set(balances.map(({ month }) => month));
  const lacking = due.filter((month) => !given.has(month));
  const owners = ownersOf(held.holders);
  const isShared = owners.filter(({ designation }) => designation === "").length > 1;
  return {
    account: {
      number: held.number,
      type: held.account_type,
      description: held.account_description,
      joint: held.joint || (isShared ? "Y" : "N"),
      directDeposit: held.directDeposit,
      owners: owners.map(({ first, middle, last, designation }) => ({
        last: `${last} ${designation}`.trim(),
        first: `${first} ${middle}`.trim(),
      })),
      balances,
    },
    dates: [
      ...(opened >= start ? [`${label}: Opened ${remarkMonth(opened)}`] : []),
      ...(closed !== "" && closed <= end ? [`${label}: Closed ${remarkMonth(closed)}`] : []),
    ],
    notes: [
      ...spansOf(lacking).map((span) => `${label}: No balance available for ${span}`),
      ...(held.account_title ? [`${label}: Titled ${held.account_title}`] : []),
    ],
    lacksMonths: lacking.length > 0,
  };
}

/** An owner whose name or address changed over the months is one owner, as the last such row has it. */
function ownersOf(holders: Holder[]): Holder[] {
  const owners: Holder[] = [];
  for (const holder of holders) {
    const known = owners.find((owner) =>
      holder.ssn === ""
        ? folded(owner.first + owner.last) === folded(holder.first + holder.last)
        : owner.ssn === holder.ssn && mayBeOnePerson(owner, holder),
    );
    if (known) Object.assign(known, holder, { designation: holder.designation || known.designation });
    else owners.push({ ...holder });
  }
  return owners;
}

/** The last four characters, or as many more as tell it from the customer's other accounts. */
function labelOf({ number }: HeldAccount, among: HeldAccount[]): string {
  for (let length = 4; ; length++) {
    const label = number.slice(-length);
    if (label === number || among.every((other) => other.number === number || !other.number.endsWith(label)))
      return label;
  }
}

function spansOf(months: string[]): string[] {
  const spans: [first: string, last: string][] = [];
  for (const month of months) {
    const span = spans.at(-1);
    if (span && addMonths(span[1], 1) === month) span[1] = month;
    else spans.push([month, month]);
  }
  return spans.map(([first, last]) => remarkMonth(first) + (first === last ? "" : ` to ${remarkMonth(last)}`));
}

/** Required remarks are never dropped. If they alone are too long, the check before sending holds the response back. */
function fitRemarks(required: string[], optional: string[]): { remarks: string; dropped: number } {
  const kept = [...required];
  for (const note of optional) if (!isLongerThan([...kept, note].join(", "), MAX_REMARKS)) kept.push(note);
  return { remarks: kept.join(", "), dropped: required.length + optional.length - kept.length };
}
