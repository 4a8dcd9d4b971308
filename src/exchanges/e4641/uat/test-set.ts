// What `expected.json` holds: each case of a test set, with the answer that follows from how it was built.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { decodeText } from "../../../records/encodings.js";
import { aboutFile, UserError } from "../../../system/errors.js";

/** Section 8.1: the share of requests that must be right, in percent. */
export const PASS_MARKS = { "uat-1": 70, "uat-2": 80, stress: 100 };

/** Section 8.1 asks for 300 or more. A hub builds the sets that it has issued again from this, so it must not change. */
export const STRESS_CASES = 320;

export type SetName = keyof typeof PASS_MARKS;

export const SET_NAMES = Object.keys(PASS_MARKS) as [SetName, ...SetName[]];

const account = z.object({
  number: z.string(),
  type: z.string(),
  joint: z.boolean(),
  directDeposit: z.boolean(),
  owners: z.array(z.object({ first: z.string(), last: z.string(), designation: z.string().optional() })),
  /** In cents. */
  balances: z.array(z.object({ month: z.string(), balance: z.int(), interest: z.int() })),
  /** The opening and closing months that the remarks must give, if they are in the range. */
  opened: z.string().optional(),
  closed: z.string().optional(),
});

const answer = z.object({
  outcome: z.enum(["accounts found", "no accounts found", "will not respond"]),
  code: z.string().optional(),
});

const testCase = z.object({
  requestId: z.string(),
  scenario: z.string(),
  start: z.string(),
  end: z.string(),
  ...answer.shape,
  accounts: z.array(account),
  /** For classifying mistakes: the customer's accounts outside the range, and the alleged accounts. */
  outOfRange: z.array(z.string()),
  alleged: z.array(z.string()),
  /** The request's name or ZIP code differs from the bank's. */
  isInexact: z.boolean(),

  // The remaining fields were added in version 2.
  /** A second answer that follows from the specification. It has no accounts. */
  alsoRight: answer.optional(),
  /** Whether these are the customer's depends on the bank's own matching logic, which section 5.3.5 leaves to it. */
  optionalAccounts: z.array(account).optional(),
  /** Other people's accounts, of which the response must say nothing. */
  withheld: z.array(z.object({ number: z.string(), first: z.string(), last: z.string() })).optional(),
  /** The customer's accounts that were open in the range, and have no balance in it. */
  withoutBalance: z.array(z.string()).optional(),
  /** In the form that section 5.3.4 shows, the open and closed dates are longer than remarks may be. */
  datesOverflow: z.boolean().optional(),
});

const testSet = z.object({
  /** 2 has hard cases, which a reader of version 1 would score wrongly. */
  version: z.literal([1, 2]),
  name: z.enum(SET_NAMES),
  seed: z.int(),
  cases: z.array(testCase).min(1),
});

export type ExpectedAccount = z.infer<typeof account>;
export type TestCase = z.infer<typeof testCase>;
export type TestSet = z.infer<typeof testSet>;

export const EXPECTED_FILE = "expected.json";

export function readTestSet(folder: string): Promise<TestSet> {
  const path = join(folder, EXPECTED_FILE);
  return aboutFile(path, async () => {
    const text = decodeText(await readFile(path));
    try {
      return testSet.parse(JSON.parse(text));
    } catch {
      throw new UserError("This is not a test set of format version 1 or 2. Make one with batchdock e4641 uat.");
    }
  });
}
