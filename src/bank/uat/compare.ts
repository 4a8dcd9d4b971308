import { datesInRemarks, remarkMonth } from "../../exchanges/e4641/remarks.js";
import type { Account, Response } from "../../exchanges/e4641/response.js";
import { kindOf } from "../../exchanges/e4641/result.js";
import { addMonths } from "../../records/dates.js";
import { decimalDollars } from "../../records/money.js";
import { folded } from "../../system/text.js";
import type { Mistake } from "./mistakes.js";
import type { ExpectedAccount, TestCase } from "./test-set.js";

/** Section 6 lets a bank give a general type in place of a special one. */
const GENERAL_TYPES = ["CHECKING", "SAVINGS", "CD"];

/** As banks write them, without spaces. */
const DESIGNATIONS: Record<string, RegExp | undefined> = {
  "rep payee": /PAYEE|PYE|REPPAY/,
  beneficiary: /BENE|POD|ITF|FBO/,
  trustee: /TRUSTEE|TTEE|TRST/,
  "authorized signer": /SIGNER|SGNR|AUTH/,
};

export interface Comparison {
  mistakes: Mistake[];
  /** What differs, and what section 5.2 says that a bank need not support. */
  notes: string[];
}

export function compare(expected: TestCase, response: Response): Comparison {
  const { line } = response;
  const came = kindOf(response);
  if (came !== expected.outcome) return { mistakes: [{ ...wrongOutcome(expected, response), line }], notes: [] };
  const comparison: Comparison = { mistakes: [], notes: [] };
  if (response.code !== (expected.code ?? "")) {
    comparison.mistakes.push({
      name: "RESPONSE_TYPE",
      detail: `The code should be ${expected.code ?? "left out"}.`,
      line,
    });
  }
  for (const account of expected.accounts) {
    const [given, again] = response.accounts.filter(({ accountNumber }) => accountNumber === account.number);
    if (again)
      comparison.mistakes.push({
        name: "CONTENT",
        detail: `The account ${account.number} is given twice.`,
        line: again.line,
      });
    if (given) compareAccount(comparison, account, given, response.remarks, expected);
    else
      comparison.mistakes.push({
        name: usedAlleged(expected, response) ? "IRRELEVANT_FIELDS" : "ALL_ACCOUNTS",
        detail: `The account ${account.number} is missing.`,
        line,
      });
  }
  for (const account of response.accounts) {
    if (!expected.accounts.some(({ number }) => number === account.accountNumber))
      comparison.mistakes.push(strayAccount(expected, account));
  }
  return comparison;
}

function usedAlleged({ alleged }: TestCase, { accounts }: Response): boolean {
  return accounts.length > 0 && accounts.every(({ accountNumber }) => alleged.includes(accountNumber));
}

function wrongOutcome(expected: TestCase, response: Response): Mistake {
  const [first] = response.accounts;
  if (first)
    return expected.code === "Other"
      ? { name: "RESPONSE_TYPE", detail: "The bank's books mark this account as not to be reported." }
      : strayAccount(expected, first);
  if (expected.outcome === "will not respond")
    return { name: "RESPONSE_TYPE", detail: "The SSN is a customer's, so the answer is Will Not Respond." };
  if (expected.outcome === "no accounts found")
    return { name: "RESPONSE_TYPE", detail: "With no account in the range, the answer is No Accounts Found." };
  if (expected.isInexact)
    return { name: "RIGID_MATCHING", detail: "The SSN matches, and enough of the name and ZIP code does." };
  return expected.alleged.length > 0 && response.response === "Y"
    ? { name: "IRRELEVANT_FIELDS", detail: "Search by SSN, whatever accounts the request alleges." }
    : { name: "ALL_ACCOUNTS", detail: "The customer has an account in the range." };
}

function strayAccount({ outOfRange, alleged, accounts }: TestCase, { accountNumber, line }: Account): Mistake {
  const about = (name: Mistake["name"], fault: string): Mistake => ({
    name,
    detail: `The account ending in ${accountNumber.slice(-4)} ${fault}.`,
    line,
  });
  if (outOfRange.includes(accountNumber)) return about("DATE_RANGE", "was not open in the range");
  if (alleged.includes(accountNumber)) return about("IRRELEVANT_FIELDS", "is only alleged, and is not the customer's");
  if (accounts.some(({ number }) => number.replace(/^0+/, "") === accountNumber))
    return about("CONTENT", "has lost its leading zeros");
  return about("LOOSE_MATCHING", "is not one of the person that the request names");
}

function compareAccount(
  { mistakes, notes }: Comparison,
  expected: ExpectedAccount,
  given: Account,
  remarks: string,
  range: TestCase,
): void {
  const wrong = (name: Mistake["name"], detail: string): void =>
    void mistakes.push({ name, detail: `Account ${expected.number}: ${detail}`, line: given.line });
  const mayBeGeneral = !GENERAL_TYPES.includes(expected.type) && GENERAL_TYPES.includes(given.accountType);
  if (given.accountType !== expected.type && !mayBeGeneral)
    wrong("ACCOUNT_TYPE", `the type should be ${expected.type}, and is ${given.accountType}.`);
  if (given.joint !== "" && given.joint !== (expected.joint ? "Y" : "N"))
    wrong("OWNERS", `joint should not be ${given.joint}.`);
  if ((given.SSIDirectDeposit === "Y") !== expected.directDeposit)
    notes.push(`Account ${expected.number}: SSIDirectDeposit would be ${expected.directDeposit ? "Y" : "N"}.`);

  const words = folded(given.owners.map(({ first, last }) => first + last).join("") + remarks);
  for (const { first, last, designation } of expected.owners) {
    if (
      !given.owners.some(
        (owner) => folded(owner.first).includes(folded(first)) && folded(owner.last).includes(folded(last)),
      )
    )
      wrong("OWNERS", `${first} ${last} is not among its owners.`);
    else if (designation && !DESIGNATIONS[designation]?.test(words)) {
      wrong("OWNERS", `neither its owners nor the remarks say "${designation}".`);
    }
  }
  if (given.owners.length > expected.owners.length)
    wrong("OWNERS", `it has ${expected.owners.length} owners, and ${given.owners.length} are given.`);

  const dates = datesInRemarks(remarks, expected.number);
  for (const event of ["opened", "closed"] as const) {
    const month = expected[event];
    const remark = `${expected.number.slice(-4)}: ${event === "opened" ? "Opened" : "Closed"} ${remarkMonth(month ?? "")}`;
    if (month && dates[event] !== month) wrong("OPEN_CLOSED_DATES", `the remarks should say "${remark}".`);
  }
  if (!expected.opened && (dates.opened ?? "") >= range.start)
    wrong("OPEN_CLOSED_DATES", "it was open before the range, and the remarks say otherwise.");
  if (!expected.closed && dates.closed && dates.closed <= range.end)
    wrong("OPEN_CLOSED_DATES", "it was open to the end of the range, and the remarks say otherwise.");
  compareBalances(expected, given, range, wrong, notes);
}

function compareBalances(
  expected: ExpectedAccount,
  given: Account,
  { start, end }: TestCase,
  wrong: (name: Mistake["name"], detail: string) => void,
  notes: string[],
): void {
  const cents = (amount = "0"): number => Math.round(Number(amount) * 100);
  // The hub drops the months outside the range, so they do no harm.
  const byMonth = new Map(
    given.balances.filter(({ date }) => date >= start && date <= end).map((balance) => [balance.date, balance]),
  );
  const extra = [...byMonth.keys()].filter((month) => !expected.balances.some((balance) => balance.month === month));
  if (extra.length > 0) wrong("MONTHS_NOT_OPEN", `it was not open on the first of ${extra.join(", ")}.`);

  const differing = expected.balances.filter(
    ({ month, balance }) => !byMonth.has(month) || cents(byMonth.get(month)?.balance) !== balance,
  );
  const [first] = differing;
  if (first) {
    const isShifted =
      differing.length > 1 &&
      differing.slice(1).every(({ month, balance }) => cents(byMonth.get(addMonths(month, -1))?.balance) === balance);
    const more = isShifted
      ? " They look like end-of-month balances, which belong to the month after."
      : differing.length > 1
        ? ` ${differing.length - 1} more differ.`
        : "";
    wrong(
      "BALANCES",
      `${first.month} should be ${decimalDollars(first.balance)}, and is ${byMonth.get(first.month)?.balance ?? "missing"}.${more}`,
    );
  }
  const otherInterest = expected.balances.find(
    ({ month, interest }) => byMonth.has(month) && cents(byMonth.get(month)?.interest) !== interest,
  );
  if (!otherInterest) return;
  if ([...byMonth.values()].every(({ interest }) => cents(interest) === 0))
    notes.push(`Account ${expected.number}: it bears interest, and none is given.`);
  else
    wrong("BALANCES", `the interest for ${otherInterest.month} should be ${decimalDollars(otherInterest.interest)}.`);
}
