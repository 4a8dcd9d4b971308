// The scenarios of section 8.1, and some that bring out the mistakes of section 5.2.
import type { CaseBuilder } from "./case-builder.js";
import type { SetName } from "./test-set.js";

export interface Scenario {
  name: string;
  build(builder: CaseBuilder): unknown;
}

const EVERY_SET: SetName[] = ["uat-1", "uat-2", "stress"];
const LATER_SETS: SetName[] = ["uat-2", "stress"];
const SAVINGS = { type: "SAVINGS" };

export const scenarios: (Scenario & { sets: SetName[] })[] = [
  {
    name: "not a customer",
    sets: EVERY_SET,
    // A namesake has an account, so a search by name goes wrong.
    build: (it) => it.unreported({ ...it.customer, ssn: it.stranger().ssn }),
  },
  {
    name: "one account",
    sets: ["uat-1"],
    build: (it) => it.reportable({ type: it.fake.pick(["CHECKING", "SAVINGS"]) }),
  },
  { name: "joint account", sets: EVERY_SET, build: (it) => it.reportable({ joint: true, others: [it.relative()] }) },
  {
    name: "shared account that is not joint",
    sets: ["uat-1"],
    build: (it) => it.reportable({ others: [it.relative("authorized signer")] }),
  },
  { name: "alleged account", sets: ["uat-1"], build: (it) => it.testCase.alleged.push(it.reportable()) },
  {
    name: "alleged account that is somebody else's",
    sets: ["uat-1", "stress"],
    build: (it) => [it.reportable(SAVINGS), it.testCase.alleged.push(it.unreported(it.stranger()))],
  },
  {
    name: "two accounts, one of them alleged",
    sets: LATER_SETS,
    build: (it) => [it.testCase.alleged.push(it.reportable()), it.reportable(SAVINGS)],
  },
  {
    name: "several kinds of account",
    sets: LATER_SETS,
    build: (it) => [
      it.reportable(),
      it.reportable({ type: it.fake.pick(["CD", "MM", "IRA", "XMAS_CLUB", "FUNERAL"]) }),
      it.reportable({ type: "OTHER", description: "Health savings" }),
    ],
  },
  {
    name: "SSN correct, name incorrect",
    sets: LATER_SETS,
    build: (it) => [
      it.unreported(it.customer),
      it.askAs({ ...it.stranger(), ssn: it.customer.ssn }),
      it.expectRefusal("InvalidNameForSSN"),
    ],
  },
  {
    name: "will not respond for another reason",
    sets: ["uat-2"],
    build: (it) => [it.unreported(it.customer, "The records are sealed by a court order."), it.expectRefusal("Other")],
  },
  {
    name: "representative payee",
    sets: LATER_SETS,
    build: (it) => it.reportable({ directDeposit: true, others: [{ ...it.stranger(), designation: "rep payee" }] }),
  },
  {
    name: "beneficiary",
    sets: LATER_SETS,
    build: (it) => it.reportable({ type: "TRUST", designation: "beneficiary", others: [it.relative("trustee")] }),
  },
  {
    name: "SSI direct deposit",
    sets: LATER_SETS,
    build: (it) => [it.reportable({ directDeposit: true }), it.reportable(SAVINGS)],
  },
  { name: "interest", sets: LATER_SETS, build: (it) => it.reportable({ ...SAVINGS, bearsInterest: true }) },
  {
    name: "first name shortened",
    sets: LATER_SETS,
    build: (it) => [it.reportable(), it.askAs({ first: it.customer.first.slice(0, 3).toUpperCase() })],
  },
  {
    name: "moved to another town",
    sets: LATER_SETS,
    build(it) {
      const { address, city, state, zip } = it.stranger();
      it.reportable();
      it.askAs({ address, city, state, zip });
    },
  },
  {
    name: "last name changed",
    sets: ["stress"],
    build: (it) => [it.reportable(), it.askAs({ last: it.stranger().last })],
  },
  {
    name: "joint account with three names, some not plain ASCII",
    sets: ["stress"],
    build: (it) =>
      it.reportable({
        joint: true,
        others: [it.relative(), { ...it.stranger(), first: "José", last: "O'Brien-Núñez" }],
      }),
  },
  { name: "opened in the range", sets: ["stress"], build: (it) => it.reportable({ opensInRange: true }) },
  {
    name: "closed in the range",
    sets: ["stress"],
    build: (it) => [it.reportable({ closesInRange: true }), it.reportable(SAVINGS)],
  },
  {
    name: "opened and closed in the range",
    sets: ["stress"],
    build: (it) => it.reportable({ opensInRange: true, closesInRange: true }),
  },
  {
    name: "no account open in the range",
    sets: LATER_SETS,
    build: (it) => [it.outOfRange("closed before"), it.outOfRange("opened after")],
  },
  {
    name: "one account in the range and one outside it",
    sets: ["stress"],
    build: (it) => [it.reportable(), it.outOfRange(it.fake.pick(["closed before", "opened after"] as const))],
  },
  {
    name: "balances over $2,000",
    sets: ["stress"],
    build: (it) => it.reportable({ type: "MM", bearsInterest: true, cents: [200_001, 150_000_000] }),
  },
  {
    name: "empty and overdrawn accounts",
    sets: ["stress"],
    build: (it) => [it.reportable({ cents: [-25_000, -1] }), it.reportable({ ...SAVINGS, cents: [0, 0] })],
  },
];
