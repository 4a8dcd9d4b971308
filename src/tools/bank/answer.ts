// Sections 5.3.5 and 5.5: which of the accounts under an SSN are the customer's, and which type of response follows.
import { MAX_REASON } from "../../exchanges/e4641/codes.js";
import { plural } from "../../system/text.js";
import { reportOn, shorten, type AnsweredAccount, type MonthRange } from "./account-report.js";
import type { ExportOptions } from "./export-row.js";
import type { HeldAccount, Holder } from "./held-account.js";
import { hasFirstNameOf, lettersOf, matchingHolders, type Person } from "./identity.js";
import { fitRemarks, labelOf } from "./remarks.js";

export interface SearchRequest extends Person, MonthRange {
  id: string;
  ssn: string;
}

export interface Answer {
  requestId: string;
  /** Present where the bank will not respond. */
  refusal?: { code: "InvalidNameForSSN" | "Other"; reason: string };
  accounts: AnsweredAccount[];
  remarks: string;
  /** For the bank's staff. They are not sent to the hub. */
  warnings: string[];
}

const NO_HISTORY = "The customer had an account in these months, but no balances are available for them.";
const NO_FIRST_OF_MONTH =
  "The customer had an account in these months, but it was not open on the first of any of them, so it has no balance to report.";
const OTHER_NAME = "Records under this SSN that did not pass the identity match are not included";

export function answer(request: SearchRequest, held: HeldAccount[], options: ExportOptions): Answer {
  const nothing = { requestId: request.id, accounts: [], remarks: "", warnings: [] };
  // Section 5.5.2: without an account in the range there is nothing to withhold, whatever the name.
  const open = held
    .filter(({ opened, closed }) => opened <= request.end && (closed === "" || closed >= request.start))
    .sort((one, other) => (one.number < other.number ? -1 : 1));
  if (open.length === 0) return nothing;

  // One wrong digit can give two customers the same SSN, so each holder must match separately. Closed accounts count
  // here, since they also show the customer's name at the bank.
  const underSsn = held.flatMap(({ holders }) => holders.filter(({ ssn }) => ssn === request.ssn));
  const matching = new Set(matchingHolders(request, underSsn));
  const passes = (holder: Holder): boolean => matching.has(holder);
  const own = open.filter(({ holders }) => holders.some(passes));
  // Never No Accounts Found: the holder who did not match may be the customer, under a former name and address.
  if (own.length === 0) {
    const warnings = ["it got Will Not Respond, as its SSN has open accounts only under another name. Check the SSN"];
    return {
      ...nothing,
      refusal: { code: "InvalidNameForSSN", reason: "" },
      warnings: matching.size > 0 ? warnings : [],
    };
  }
  const reason = own.find((account) => account.will_not_respond !== "")?.will_not_respond;
  if (reason) return willNotRespond(request, reason);

  const withheld = open.length - own.length;
  const made = disclose(request, own, withheld > 0 ? [OTHER_NAME] : [], options);
  if (withheld > 0)
    made.warnings.push(`it leaves out ${plural(withheld, "account")} with its SSN under another name. Check the SSN`);
  const firstNames = own.map(({ holders }) => holders.filter(passes).map(({ first }) => lettersOf(first)));
  if (!firstNames[0]?.some((name) => firstNames.every((names) => names.includes(name))))
    made.warnings.push("its accounts passed the match under different first names. Check that they are one person's");
  else if (![...matching].some((holder) => hasFirstNameOf(request, holder)))
    made.warnings.push("its accounts passed the match by the last name alone. Check that they are the customer's");
  return made;
}

export function willNotRespond({ id }: SearchRequest, reason: string): Answer {
  const refusal = { code: "Other", reason: shorten(reason, MAX_REASON) } as const;
  return { requestId: id, refusal, accounts: [], remarks: "", warnings: [] };
}

function disclose(request: SearchRequest, own: HeldAccount[], general: string[], options: ExportOptions): Answer {
  const numbers = own.map(({ number }) => number);
  const reports = own.map((account) => reportOn(account, request, labelOf(account.number, numbers), options));
  // The hub ignores a response with an account that has no balance, so such an account is only in the remarks.
  const accounts = reports.flatMap(({ account, isUnlisted }) => (isUnlisted ? [] : [account]));
  const { remarks, incomplete } = fitRemarks(reports, general);

  const warnings: string[] = [];
  const unlisted = plural(reports.length - accounts.length, "open account");
  if (accounts.length === 0) warnings.push(`it got Will Not Respond, as there is no balance to give for ${unlisted}`);
  else if (accounts.length < reports.length) warnings.push(`it has only a remark, and no balance, for ${unlisted}`);
  if (incomplete > 0) warnings.push(`its remarks on ${plural(incomplete, "account")} did not fit, and it says so`);
  if (reports.some(({ isShortened }) => isShortened))
    warnings.push("an account's number, description or owner was too long for the hub, and was shortened");

  if (accounts.length > 0) return { requestId: request.id, accounts, remarks, warnings };
  const reason = reports.some(({ lacksMonths }) => lacksMonths) ? NO_HISTORY : NO_FIRST_OF_MONTH;
  return { ...willNotRespond(request, reason), remarks, warnings };
}
