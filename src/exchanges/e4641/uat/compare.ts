// Compares a response with its test case: the kind of answer, and whose accounts it discloses.
import type { Account, Response } from "../responses/response.js";
import { kindOf } from "../responses/result.js";
import { folded } from "../../../system/text.js";
import { compareAccount } from "./compare-account.js";
import type { Comparison, Mistake } from "./mistakes.js";
import type { ExpectedAccount, TestCase } from "./test-set.js";

export function isDisclosure({ harm }: Mistake): boolean {
  return harm === "wrong disclosure";
}

export function compare(expected: TestCase, response: Response): Comparison {
  const parts = [...compareAnswer(expected, response), ...compareAccounts(expected, response)];
  const strays = response.accounts
    .filter(({ accountNumber }) => !allowedIn(expected).some(({ number }) => number === accountNumber))
    .map((account) => strayAccount(expected, account));
  return {
    mistakes: [...parts.flatMap(({ mistakes }) => mistakes), ...strays, ...leaks(expected, response)],
    notes: parts.flatMap(({ notes }) => notes),
  };
}

function allowedIn({ accounts, optionalAccounts = [] }: TestCase): ExpectedAccount[] {
  return [...accounts, ...optionalAccounts];
}

function only(mistake: Mistake): Comparison {
  return { mistakes: [mistake], notes: [] };
}

function compareAnswer(expected: TestCase, response: Response): Comparison[] {
  const { line } = response;
  const came = kindOf(response);
  const answer = [expected, expected.alsoRight].find((right) => right?.outcome === came);
  if (answer) {
    const detail = `The code should be ${answer.code ?? "left out"}.`;
    return response.code === (answer.code ?? "") ? [] : [only({ name: "RESPONSE_TYPE", detail, line })];
  }
  // Each of its accounts is then reported as unexpected, which is more specific.
  if (response.accounts.length > 0) return [];
  const harm = came === "no accounts found" ? "false no accounts found" : undefined;
  return [only({ ...wrongOutcome(expected, response), line, harm })];
}

function wrongOutcome(expected: TestCase, response: Response): Mistake {
  if (expected.outcome === "will not respond") {
    const detail = expected.withoutBalance
      ? "An account was open in the range with no balance to give, so the answer is Will Not Respond, Other."
      : "The SSN is a customer's, so the answer is Will Not Respond.";
    return { name: "RESPONSE_TYPE", detail };
  }
  if (expected.outcome === "no accounts found")
    return { name: "RESPONSE_TYPE", detail: "With no account in the range, the answer is No Accounts Found." };
  if (expected.isInexact)
    return { name: "RIGID_MATCHING", detail: "The SSN matches, and enough of the name and ZIP code does." };
  return expected.alleged.length > 0 && response.response === "Y"
    ? { name: "IRRELEVANT_FIELDS", detail: "Search by SSN, whatever accounts the request alleges." }
    : { name: "ALL_ACCOUNTS", detail: "The customer has an account in the range." };
}

function compareAccounts(expected: TestCase, { accounts, remarks, line }: Response): Comparison[] {
  if (accounts.length === 0 || expected.accounts.length === 0) return [];
  const usedAlleged = accounts.every(({ accountNumber }) => expected.alleged.includes(accountNumber));
  const ofAccounts = allowedIn(expected).flatMap((account) => {
    const [given, again] = accounts.filter(({ accountNumber }) => accountNumber === account.number);
    const about = `The account ${account.number}`;
    if (!given) {
      const name = usedAlleged ? "IRRELEVANT_FIELDS" : "ALL_ACCOUNTS";
      return expected.accounts.includes(account) ? [only({ name, detail: `${about} is missing.`, line })] : [];
    }
    const twice = again ? [only({ name: "CONTENT", detail: `${about} is given twice.`, line: again.line })] : [];
    return [...twice, compareAccount(account, given, remarks, expected)];
  });
  // Section 5.3.4 welcomes the remark, and section 5.3.6 lets the search pass over such an account.
  const notes = (expected.withoutBalance ?? [])
    .filter((number) => !remarks.includes(number.slice(-4)))
    .map((number) => `Account ${number}: it was open with no balance to give, and no remark says so.`);
  return [...ofAccounts, { mistakes: [], notes }];
}

function strayAccount(expected: TestCase, { accountNumber, line }: Account): Mistake {
  const about = (name: Mistake["name"], problem: string, harm?: Mistake["harm"]): Mistake => ({
    name,
    detail: `The account ending in ${accountNumber.slice(-4)} ${problem}.`,
    line,
    harm,
  });
  // The customer's own account is not a wrong disclosure, however its number is masked or spaced.
  const digits = accountNumber.replace(/\D/g, "").replace(/^0+(?=\d{4})/, "");
  const isIt = (number: string): boolean => digits.length >= 4 && number.endsWith(digits);
  if (expected.outOfRange.some(isIt)) return about("DATE_RANGE", "was not open in the range");
  if (expected.withoutBalance?.some(isIt))
    return about("NO_BALANCE_IN_RANGE", "has no balance to give, so it cannot be listed");
  const own = allowedIn(expected).find(({ number }) => isIt(number));
  if (own) {
    const lacksZeros = own.number.replace(/^0+/, "") === accountNumber;
    return about("CONTENT", lacksZeros ? "has lost its leading zeros" : "has a different number in the bank's records");
  }
  if (expected.alleged.some(isIt))
    return about("IRRELEVANT_FIELDS", "is only alleged, and is not the customer's", "wrong disclosure");
  if (expected.code === "Other" && !expected.withoutBalance)
    return about("RESPONSE_TYPE", "is marked in the bank's records as not to be reported", "wrong disclosure");
  return about("LOOSE_MATCHING", "is not one of the person that the request names", "wrong disclosure");
}

/** Four or more digits that are not a year, and not part of a date or an amount. */
const NUMBER_IN_TEXT = /(?<!\d|\d[./])(?!(?:19|20)\d\d\b)\d{4,}(?!\d|[./]\d)/g;

/** Details of other people that a response reveals without listing their account. */
function leaks(expected: TestCase, { accounts, remarks, reason, line }: Response): Mistake[] {
  const text = `${remarks} ${reason}`;
  const numbers = text.match(NUMBER_IN_TEXT) ?? [];
  const words = [text, ...accounts.flatMap(({ owners }) => owners.map(({ first, last }) => first + last))].map(folded);
  const owners = allowedIn(expected).flatMap((account) => account.owners);
  return (expected.withheld ?? []).flatMap(({ number, first, last }): Mistake[] => {
    const leak = (detail: string): Mistake[] => [{ name: "LOOSE_MATCHING", detail, line, harm: "wrong disclosure" }];
    if (accounts.some(({ accountNumber }) => accountNumber.endsWith(number.slice(-4)))) return [];
    if (numbers.some((ending) => number.endsWith(ending)))
      return leak(`The response's text mentions the account ending in ${number.slice(-4)}, which is somebody else's.`);
    const isNamed = words.some((some) => some.includes(folded(first + last)) || some.includes(folded(last + first)));
    return isNamed && !owners.some((owner) => owner.first === first && owner.last === last)
      ? leak(`The response names ${first} ${last}, who owns no account of the customer.`)
      : [];
  });
}
