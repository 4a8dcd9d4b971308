/** What a bank can get wrong, by the name that the report gives it, with the section that says what is right. */
export const MISTAKES = {
  KEYS: "Failure to insert the keys correctly (5.2)",
  SCHEMA: "Not validating the file against the XSD (5.2, 5.3.1)",
  RESPONSE_COUNT: "Wrong response count (5.2)",
  ACCOUNTS_COUNT: "Wrong accounts count (5.2)",
  CONTENT: "Not validating the response's content (5.2, 5.3.8)",
  RESPONSE_TYPE: "Not understanding the response types (5.2, 5.5)",
  RIGID_MATCHING: "Matching logic that is too rigid (5.2, 5.3.5)",
  LOOSE_MATCHING: "Reporting on somebody other than the customer (5.3.5)",
  DATE_RANGE: "Not using the date range in the search (5.2, 5.3.6)",
  NO_BALANCE_IN_RANGE: "An account without a balance in the date range (5.2)",
  OPEN_CLOSED_DATES: "No open or closed date (5.2, 5.3.4)",
  ACCOUNT_TYPE: "An account type code that is wrong or not in section 6 (5.2)",
  IRRELEVANT_FIELDS: "Not ignoring irrelevant fields, such as alleged accounts (5.2, 4.3)",
  ALL_ACCOUNTS: "Not giving all accounts (5.3.4)",
  OWNERS: "Not giving all owners and their designations (5.3.4)",
  BALANCES: "Wrong or missing first-of-month balances (5.3.7)",
  MONTHS_NOT_OPEN: "A balance for a month when the account was not open (5.3.4, 5.3.7)",
  NO_RESPONSE: "A request without a response (5.1.1)",
};

export interface Mistake {
  name: keyof typeof MISTAKES;
  detail: string;
  line?: number;
  /** Set if the mistake has one of the two most serious effects, whatever its cause. */
  harm?: "wrong disclosure" | "false no accounts found";
}

export interface Comparison {
  mistakes: Mistake[];
  /** Differences that the specification allows. */
  notes: string[];
}
