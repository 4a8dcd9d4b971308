// Compares one account of a response with the expected account.
import { datesInRemarks, remarkMonth } from "../responses/remarks.js";
import type { Account } from "../responses/response.js";
import { addMonths } from "../../../records/dates.js";
import { decimalDollars } from "../../../records/money.js";
import { folded } from "../../../system/text.js";
import type { Comparison, Mistake } from "./mistakes.js";
import type { ExpectedAccount, TestCase } from "./test-set.js";

/** Sections 5.3.4 and 6 let a bank give a general type for any account but a plain checking or savings one. */
const PLAIN_TYPES = ["CHECKING", "SAVINGS"];
const GENERAL_TYPES = [...PLAIN_TYPES, "CD"];

/** As banks write them, without spaces. */
const DESIGNATIONS: Record<string, RegExp | undefined> = {
  "rep payee": /PAYEE|PYE|REPPAY/,
  beneficiary: /BENE|POD|ITF|FBO/,
  trustee: /TRUSTEE|TTEE|TRST/,
  "authorized signer": /SIGNER|SGNR|AUTH/,
  custodian: /CUST(?!OMER)|U[GT]MA/,
};

type Wrong = (name: Mistake["name"], detail: string) => void;

export function compareAccount(
  expected: ExpectedAccount,
  given: Account,
  remarks: string,
  testCase: TestCase,
): Comparison {
  const { mistakes, notes }: Comparison = { mistakes: [], notes: [] };
  const wrong: Wrong = (name, detail) =>
    void mistakes.push({ name, detail: `Account ${expected.number}: ${detail}`, line: given.line });
  const mayBeGeneral = !PLAIN_TYPES.includes(expected.type) && GENERAL_TYPES.includes(given.accountType);
  if (given.accountType !== expected.type && !mayBeGeneral)
    wrong("ACCOUNT_TYPE", `the type should be ${expected.type}, and is ${given.accountType}.`);
  if (given.joint !== "" && given.joint !== (expected.joint ? "Y" : "N"))
    wrong("OWNERS", `joint should not be ${given.joint}.`);
  if ((given.SSIDirectDeposit === "Y") !== expected.directDeposit)
    notes.push(`Account ${expected.number}: SSIDirectDeposit would be ${expected.directDeposit ? "Y" : "N"}.`);
  compareOwners(expected, given, remarks, wrong);
  compareDates(expected, remarks, testCase, wrong);
  compareBalances(expected, given, testCase, wrong, notes);
  return { mistakes, notes };
}

function compareOwners({ owners }: ExpectedAccount, given: Account, remarks: string, wrong: Wrong): void {
  const words = folded(given.owners.map(({ first, last }) => first + last).join("") + remarks);
  for (const [place, { first, last, designation }] of owners.entries()) {
    const timesListed = given.owners
      .filter((owner) => folded(owner.last).includes(folded(last)))
      .reduce((times, owner) => times + folded(owner.first).split(folded(first)).length - 1, 0);
    const namesakes = owners.slice(0, place).filter((owner) => owner.first === first && owner.last === last).length;
    // Section 5.3.4 has "John Smith rep payee Jane Smith" in one owner's field, or in the remarks.
    const isInDesignation = place > 0 && designation !== undefined && words.includes(folded(first + last));
    if (timesListed <= namesakes && !isInDesignation)
      wrong("OWNERS", `${timesListed > 0 ? "a second " : ""}${first} ${last} is not among its owners.`);
    else if (designation && !DESIGNATIONS[designation]?.test(words))
      wrong("OWNERS", `neither its owners nor the remarks say "${designation}".`);
  }
  if (given.owners.length > owners.length)
    wrong("OWNERS", `it has ${owners.length} owners, and ${given.owners.length} are given.`);
}

function compareDates(
  expected: ExpectedAccount,
  remarks: string,
  { start, end, datesOverflow }: TestCase,
  wrong: Wrong,
): void {
  const dates = datesInRemarks(remarks, expected.number);
  for (const event of ["opened", "closed"] as const) {
    const month = expected[event];
    if (!month || dates[event] === month || (datesOverflow && !dates[event])) continue;
    const remark = `${expected.number.slice(-4)}: ${event === "opened" ? "Opened" : "Closed"} ${remarkMonth(month)}`;
    wrong("OPEN_CLOSED_DATES", `the remarks should say "${remark}".`);
  }
  if (!expected.opened && (dates.opened ?? "") >= start)
    wrong("OPEN_CLOSED_DATES", "it was open before the range, and the remarks say otherwise.");
  if (!expected.closed && dates.closed && dates.closed <= end)
    wrong("OPEN_CLOSED_DATES", "it was open to the end of the range, and the remarks say otherwise.");
}

function compareBalances(
  expected: ExpectedAccount,
  given: Account,
  { start, end }: TestCase,
  wrong: Wrong,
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
