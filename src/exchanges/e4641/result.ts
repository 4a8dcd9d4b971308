import { isInRange, type OpenRequest } from "./response-rules.js";
import type { Response } from "./response.js";

export interface ResultSource {
  institution: string;
  effectiveDate: string;
}

/** An accepted response as its agency gets it. Balances outside the months that were asked for are dropped. */
export function resultOf(response: Response, request: OpenRequest, source: ResultSource): object {
  const { requestId, code, reason, accounts, remarks } = response;
  const found = accounts.length > 0 ? "accounts found" : "no accounts found";
  return {
    requestId,
    ...source,
    outcome: response.response === "N" ? "will not respond" : found,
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
      balances: account.balances
        .filter((balance) => isInRange(balance, request))
        .map(({ date, balance, interest }) => ({ date, balance, interest: interest ?? null })),
    })),
    remarks: remarks || null,
  };
}
