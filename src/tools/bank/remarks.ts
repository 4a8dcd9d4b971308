// Section 5.3.4's remarks, within the 1,000 characters of section 5.6.
import { MAX_REMARKS } from "../../exchanges/e4641/codes.js";
import { isLongerThan, plural } from "../../system/text.js";

export interface AccountRemarks {
  /** The end of the account's number. */
  label: string;
  /** It has no balance to give, so the remarks are the only sign of it. */
  isUnlisted: boolean;
  /** The remarks that the specification requires, and those that it only encourages. */
  required: string[];
  optional: string[];
}

export interface FittedRemarks {
  remarks: string;
  /** How many accounts lost a remark. */
  incomplete: number;
}

/** The last four characters, or as many as distinguish it from the customer's other accounts. */
export function labelOf(number: string, among: string[]): string {
  for (let length = 4; ; length++) {
    const label = number.slice(-length);
    if (label === number || among.every((other) => other === number || !other.endsWith(label))) return label;
  }
}

/** Uses the specification's form if it fits. Otherwise names each account once, or finally says what was left out. */
export function fitRemarks(accounts: AccountRemarks[], general: string[]): FittedRemarks {
  const whole = [
    ...accounts.flatMap(({ label, required }) => required.map((text) => `${label}: ${text}`)),
    ...accounts.flatMap(({ label, optional }) => optional.map((text) => `${label}: ${text}`)),
  ];
  const short = accounts.flatMap(({ label, required, optional }) => shortForm(label, [...required, ...optional]));
  const fitting = [whole, short].map((parts) => [...parts, ...general]).find(fits);
  return fitting ? { remarks: fitting.join(", "), incomplete: 0 } : keepWhatFits(accounts, general);
}

/** Unlisted accounts come first, since the other accounts' balances already show when they were open. */
function keepWhatFits(accounts: AccountRemarks[], general: string[]): FittedRemarks {
  const unlisted = accounts.filter(({ isUnlisted }) => isUnlisted);
  const ranked = [...unlisted, ...accounts.filter(({ isUnlisted }) => !isUnlisted)];
  const notice = (incomplete: number): string =>
    (unlisted.length > 0 ? `Open with no balance to give: ${plural(unlisted.length, "account")} in all, ` : "") +
    `Remarks on ${plural(incomplete, "account")} did not fit and can be had from the bank`;
  const kept: string[] = [];
  const incomplete = new Set<AccountRemarks>();
  const keep = (account: AccountRemarks, texts: string[]): void => {
    const entry = shortForm(account.label, texts);
    if (fits([...kept, ...entry, ...general, notice(accounts.length)])) kept.push(...entry);
    else incomplete.add(account);
  };
  for (const account of ranked) keep(account, account.required);
  for (const account of ranked) for (const text of account.optional) keep(account, [text]);
  const ending = incomplete.size > 0 ? [notice(incomplete.size)] : [];
  return { remarks: [...kept, ...general, ...ending].join(", "), incomplete: incomplete.size };
}

/** "1234: Opened 9/2025 Closed 11/2025" */
function shortForm(label: string, texts: string[]): string[] {
  const shortened = texts.map((text) => text.replace(/^(Opened|Closed) 0/, "$1 "));
  return texts.length > 0 ? [`${label}: ${shortened.join(" ")}`] : [];
}

function fits(parts: string[]): boolean {
  return !isLongerThan(parts.join(", "), MAX_REMARKS);
}
