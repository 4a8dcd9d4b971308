// The error texts of section 5.3.8, which partners' scripts match exactly.

export const FILE_ERROR = {
  access: "FileAccessError",
  document: "Failed: Cannot create Response XML Document",
  encoding: "Failed invalid byte 2 of 4-byte UTF-8 Sequence",
  count: "Failed Process: Exception: Error accountCount is not equal to actual number of accounts",
  schema: "Failed xmlValidation SAXException",
};

export const IGNORED = {
  requestState: "Ignored: Invalid Request State",
  unknown: "Ignored: Unknown Error",
  previouslyResponded: "Ignored: Previously Responded",
  savingAccounts: "Ignored: Error Saving Accounts",
  savingBalances: "Ignored: Error Saving Balances",
  savingRemarks: "Ignored: Error Saving Remarks",
  balanceDates: "Ignored: Invalid Dates in Balances",
  responseElement: "Ignored: Invalid Response Element",
  accountsElement: "Ignored: Invalid Accounts Element",
};

/** Section 6. */
export const ACCOUNT_TYPES =
  "ANNUITY FUNERAL CHECKING XMAS_CLUB CUSTODY_O CUSTODY_R IRA KEOGH MM RENT_SECUR SAVINGS CD TRUST OTHER".split(" ");

/** Section 5.6. */
export const MAX_REMARKS = 1000;
export const MAX_REASON = 1000;
export const MAX_ACCOUNT_NUMBER = 28;
export const MAX_TYPE_TEXT = 30;
export const MAX_OWNER_NAME = 100;

/** Section 5.5.3. */
export const REFUSAL_CODES = ["InvalidNameForSSN", "Other"];
