import { mayRepeatMonth } from "../months.js";
import { isInRange, type OpenRequest } from "./response-rules.js";
import type { Balance, Response } from "./response.js";

export interface ResultSource {
  institution: string;
  effectiveDate: string;
}

export type ResponseKind = "accounts found" | "no accounts found" | "will not respond";

export interface Result extends ResultSource {
  requestId: string;
  outcome: ResponseKind;
  response: string;
  code: string | null;
  reason: string | null;
  accounts: {
    accountNumber: string;
    accountType: string;
    accountTypeText: string | null;
    joint: string | null;
    SSIDirectDeposit: string | null;
    owners: { last: string; first: string }[];
    balances: { date: string; balance: string; interest: string | null }[];
  }[];
  remarks: string | null;
}

export function kindOf({ response, accounts }: { response: string; accounts: unknown[] }): ResponseKind {
  if (response === "N") return "will not respond";
  return accounts.length > 0 ? "accounts found" : "no accounts found";
}

/** A response as its agency receives it, before balances outside the range are dropped. */
export function resultOf(response: Response, source: ResultSource): Result {
  const { requestId, code, reason, accounts, remarks } = response;
  return {
    requestId,
    ...source,
    outcome: kindOf(response),
    response: response.response,
    code: code || null,
    reason: reason || null,
    accounts: accounts.map((account) => ({
      accountNumber: account.accountNumber,
      accountType: account.accountType,
      accountTypeText: account.accountTypeText || null,
      joint: account.joint || null,
      SSIDirectDeposit: account.SSIDirectDeposit || null,
      owners: account.owners.map(({ last, first }) => ({ last, first })),
      balances: onceEach(account.balances).map(({ date, balance, interest }) => ({
        date,
        balance,
        interest: interest ?? null,
      })),
    })),
    remarks: remarks || null,
  };
}

/** A month that came twice, with the same amounts, must not be counted twice. */
function onceEach(balances: Balance[]): Balance[] {
  if (!mayRepeatMonth(balances)) return balances;
  const seen = new Set<string>();
  return balances.filter(({ date }) => !seen.has(date) && seen.add(date));
}

/** Drops the balances outside the months that were asked for. */
export function withinRange(result: Result, request: Pick<OpenRequest, "range">): Result {
  const accounts = result.accounts.map((account) => ({
    ...account,
    balances: account.balances.filter(({ date }) => isInRange(date, request)),
  }));
  return { ...result, accounts };
}
