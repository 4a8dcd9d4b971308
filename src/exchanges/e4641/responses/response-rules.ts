// The response errors of section 5.3.8, with the lengths of section 5.6.
import { isMonth } from "../../../records/dates.js";
import { shown, type Finding } from "../../../records/findings.js";
import { checkValues, type Rule } from "../../../records/rules.js";
import { isLongerThan, oneOf } from "../../../system/text.js";
import {
  ACCOUNT_TYPES,
  IGNORED,
  MAX_ACCOUNT_NUMBER,
  MAX_OWNER_NAME,
  MAX_REASON,
  MAX_REMARKS,
  MAX_TYPE_TEXT,
  REFUSAL_CODES,
} from "../codes.js";
import { isValidMonth, isWithin, mayRepeatMonth, type Months } from "../months.js";
import { MAX_REQUEST_ID } from "../requests/request.js";
import { findingIn, type Step } from "./response-places.js";
import type { Account, Balance, Owner, Response } from "./response.js";

function atMost<Subject>(max: number, field: keyof Subject & string, code: string): Rule<Subject> {
  const fails = (subject: Subject): boolean => isLongerThan(String(subject[field] ?? ""), max);
  return { code, field, fails, which: "is too long", fix: `Send at most ${max} characters.` };
}

const responseRules: Rule<Response>[] = [
  {
    code: IGNORED.responseElement,
    field: "response",
    fails: ({ response }) => response !== "Y" && response !== "N",
    fix: "Use Y or N.",
  },
  {
    code: IGNORED.responseElement,
    field: "response",
    fails: ({ response, accounts }) => response === "N" && accounts.length > 0,
    which: "allows no accounts",
    fix: "Use Y, or leave the accounts out.",
  },
  {
    code: IGNORED.responseElement,
    field: "code",
    fails: ({ response, code }) => response === "N" && !REFUSAL_CODES.includes(code),
    fix: `With response N, use ${oneOf(REFUSAL_CODES)}.`,
  },
  {
    code: IGNORED.responseElement,
    field: "code",
    fails: ({ response, code }) => response === "Y" && code !== "",
    fix: "With response Y, leave it out.",
  },
  {
    code: IGNORED.responseElement,
    field: "reason",
    fails: ({ response, code, reason }) => response === "N" && code === "Other" && reason === "",
    fix: "With the code Other, give the reason as the text of responseType.",
  },
  atMost(MAX_REASON, "reason", IGNORED.unknown),
  atMost(MAX_REMARKS, "remarks", IGNORED.savingRemarks),
];

const accountRules: Rule<Account>[] = [
  {
    code: IGNORED.accountsElement,
    field: "accountNumber",
    fails: ({ accountNumber }) => accountNumber === "",
    fix: "Every account needs one.",
  },
  atMost(MAX_ACCOUNT_NUMBER, "accountNumber", IGNORED.savingAccounts),
  {
    code: IGNORED.accountsElement,
    field: "accountType",
    fails: ({ accountType }) => !ACCOUNT_TYPES.includes(accountType),
    fix: `As its code, use ${oneOf(ACCOUNT_TYPES)}.`,
  },
  {
    code: IGNORED.accountsElement,
    field: "accountTypeText",
    fails: ({ accountType, accountTypeText }) => accountType === "OTHER" && accountTypeText === "",
    fix: "With the code OTHER, describe the account as the text of accountType.",
  },
  atMost(MAX_TYPE_TEXT, "accountTypeText", IGNORED.savingAccounts),
  {
    code: IGNORED.accountsElement,
    field: "joint",
    fails: ({ joint }) => !["", "Y", "N"].includes(joint),
    fix: "Use Y or N.",
  },
];

const ownerRules = (["last", "first"] as const).flatMap((field): Rule<Owner>[] => [
  {
    code: IGNORED.accountsElement,
    field,
    fails: (owner) => owner[field] === "",
    fix: "Give both names of every owner.",
  },
  atMost(MAX_OWNER_NAME, field, IGNORED.savingAccounts),
]);

const balanceRules: Rule<Balance>[] = [
  {
    code: IGNORED.balanceDates,
    field: "date",
    fails: ({ date }) => !isMonth(date),
    which: "is not a month",
    fix: "Use YYYYMM.",
  },
  ...(["balance", "interest"] as const).flatMap((field): Rule<Balance>[] => [
    atMost(16, field, IGNORED.savingBalances),
    {
      code: IGNORED.savingBalances,
      field,
      fails: (balance) => /\.\d{3}/.test(balance[field] ?? ""),
      which: "has more than two decimals",
      fix: "Use the form #.##.",
    },
  ]),
];

const isPersonal = (field: string): boolean => !["response", "code", "accountType", "joint", "date"].includes(field);

/** The errors in a response that can be found without its request. */
export function checkResponse(response: Response, possible: Months): Finding[] {
  const findings: Finding[] = [];
  const report = (finding: Finding, ...steps: Step[]): number => findings.push(findingIn(response, steps, finding));
  const errorsOf = <Subject extends { line: number }>(subject: Subject, rules: Rule<Subject>[]): Finding[] =>
    checkValues(subject, rules, { line: subject.line, isPersonal });
  for (const error of errorsOf(response, responseRules)) report(error);
  response.accounts.forEach((account, accountIndex) => {
    const inAccount: Step = ["account", accountIndex];
    for (const error of errorsOf(account, accountRules)) report(error, inAccount);
    account.owners.forEach((owner, index) => {
      for (const error of errorsOf(owner, ownerRules)) report(error, inAccount, ["owner", index]);
    });
    account.balances.forEach((balance, index) => {
      if (!isWithin(balance.date, possible) && isMonth(balance.date))
        report(impossibleMonth(balance, possible), inAccount, ["balance", index]);
      for (const error of errorsOf(balance, balanceRules)) report(error, inAccount, ["balance", index]);
    });
    if (mayRepeatMonth(account.balances))
      for (const [index, error] of conflictingMonths(account)) report(error, inAccount, ["balance", index]);
  });
  return findings;
}

function impossibleMonth({ line, date }: Balance, possible: Months): Finding {
  const which = date > possible.end ? "has yet to come" : "is over 100 years ago";
  const message = `date is ${shown(date)}, which ${which}. Correct it, or leave the balance out.`;
  return { severity: "error", code: IGNORED.balanceDates, line, field: "date", message };
}

function* conflictingMonths({ balances }: Account): Generator<[index: number, Finding]> {
  const amounts = new Map<string, string>();
  for (const [index, { line, date, balance, interest = "0" }] of balances.entries()) {
    const [earlier, these] = [amounts.get(date), `${Number(balance)} ${Number(interest)}`];
    amounts.set(date, these);
    if (earlier === undefined || earlier === these) continue;
    const message = `The account has two balances for ${shown(date)}. Send one.`;
    yield [index, { severity: "error", code: IGNORED.balanceDates, line, field: "date", message }];
  }
}

/** What is known of the request that a response answers. */
export interface OpenRequest {
  responded: boolean;
  cancelled?: boolean;
  /** Absent if the request is not available. */
  range?: Months;
}

export function isInRange(month: string, { range }: Pick<OpenRequest, "range">): boolean {
  return !range || isWithin(month, range);
}

/** The part of a response that is compared with its request. */
export interface ResponseSummary {
  number: number;
  line: number;
  requestId: string;
  accounts: { line: number; months: string[] }[];
}

export function summaryOf({ number, line, requestId, accounts }: Response): ResponseSummary {
  return {
    number,
    line,
    requestId,
    accounts: accounts.map(({ line, balances }) => ({ line, months: balances.map(({ date }) => date) })),
  };
}

/** Checks a response against its request. An unknown id and another institution's id get the same error. */
export function reconcile(response: ResponseSummary, request: OpenRequest | undefined, possible: Months): Finding[] {
  const { line, requestId } = response;
  const aboutRequest = (code: string, problem: string): Finding[] => [
    findingIn(response, [], {
      severity: "error",
      code,
      line,
      field: "requestId",
      message: `requestId is ${shown(requestId)}, which ${problem}`,
    }),
  ];
  if (!request || requestId === "" || requestId.length > MAX_REQUEST_ID) {
    return aboutRequest(
      IGNORED.requestState,
      "is not a request that was sent to this institution. Use the id from the request file.",
    );
  }
  if (request.cancelled) return aboutRequest(IGNORED.requestState, "has been cancelled. No response is needed.");
  if (request.responded)
    return aboutRequest(IGNORED.previouslyResponded, "has been responded to. The first response stands.");
  const months = `${request.range?.start ?? ""} to ${request.range?.end ?? ""}`;
  return response.accounts.flatMap((account, index) =>
    account.months.every((month) => !isInRange(month, request) && isValidMonth(month, possible))
      ? findingIn(response, [["account", index]], {
          severity: "error",
          code: IGNORED.accountsElement,
          line: account.line,
          field: "balances",
          message: `The account has no balance from ${months}. Leave out an account that was not open then.`,
        })
      : [],
  );
}
