import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { respond } from "../../../dist/tools/bank/respond.js";
import { makeSets } from "../../../dist/tools/bank/uat/make.js";
import { score } from "../../../dist/tools/bank/uat/score.js";
import { readTestSet } from "../../../dist/exchanges/e4641/uat/test-set.js";
import { batchdock, tempFile, tempFolder } from "../../support/programs.js";

const OPTIONS = { seed: 1, month: "202603", stressCases: 300, institution: "first-bank", balances: "first-of-month" };
const FILES = ["accounts.csv", "expected.json", "requests.csv", "requests.xml"];
const HARD_CASES = 92;
const quiet = { say: () => undefined, complain: () => undefined };

const read = (folder, name) => readFileSync(join(folder, name), "utf8");
const hashOf = ({ folder }) =>
  createHash("sha256")
    .update(FILES.map((name) => read(folder, name)).join(""))
    .digest("hex");

let folder, set;

beforeAll(async () => {
  const parent = tempFolder();
  await batchdock(["e4641", "uat", "-o", parent, "--month", "2026-03", "--stress-cases", "300", "--hard-cases"]);
  folder = join(parent, "stress");
  set = await readTestSet(folder);
});

describe("a seed of the first release", () => {
  // Of the four files of uat-1, uat-2 and stress, as that release writes them.
  it.each([
    [
      {},
      [
        "c4310224c0a4d7da8bfba97416c1363a1dd880b6fd264c5782339e02212bfabf",
        "b7045f2bd0a0ff01b8104494c1942f7107c65eb104c1a405218665b401b48869",
        "52cafa3a08a76495fa2e5917405ed2c053da11ac3cad029eb4b272333e3d2e0d",
      ],
    ],
    [
      { seed: 7, month: "202512", stressCases: 320, balances: "end-of-month" },
      [
        "6feb992ddc933295ee4eb783da8644fa8d52e11968276d749f9fcb70402d5667",
        "e635bb3168c436ed8ab398525c058c64ccddfe49f312eeabd4b4b85d1fd36abb",
        "34c1cbb23957baebd5610170fb400b125bb30c3ebea7d7ae698c4c9ec6b3c181",
      ],
    ],
  ])("gives the same bytes with %j", async (options, hashes) => {
    expect((await makeSets(tempFolder(), { ...OPTIONS, ...options })).map(hashOf)).toEqual(hashes);
  });

  it("keeps its cases, with the hard ones after them", async () => {
    const [first, second, plain] = await makeSets(tempFolder(), OPTIONS);
    const beside = (name) => hashOf({ folder: join(folder, "..", name) });
    expect([beside("uat-1"), beside("uat-2")]).toEqual([first, second].map(hashOf));
    expect(set.cases.slice(0, -HARD_CASES)).toEqual((await readTestSet(plain.folder)).cases);
    const body = (where, name) =>
      read(where, name)
        .replace(/ count="\d+"/, "")
        .replace(/<\/AVSRequests>\s*$/, "");
    for (const name of ["accounts.csv", "requests.csv", "requests.xml"])
      expect(body(folder, name).startsWith(body(plain.folder, name)), name).toBe(true);
  });
});

it.each([
  [2, "first-of-month"],
  [3, "end-of-month"],
])("the responder gets every hard case right, with seed %i and %s balances", async (seed, balances) => {
  const [, , { folder }] = await makeSets(tempFolder(), {
    ...OPTIONS,
    seed,
    balances,
    stressCases: 1,
    hardCases: true,
  });
  const output = join(tempFolder(), "response.xml");
  await respond([join(folder, "requests.xml")], { accounts: join(folder, "accounts.csv"), output, balances, ...quiet });
  const { total, cases } = await score(await readTestSet(folder), [output], {});
  expect([total, cases.filter(({ correct, notes }) => !correct || notes.length > 0)]).toEqual([1 + HARD_CASES, []]);
});

it("answers and scores a set that is dated ahead of the clock", async () => {
  const [{ folder }] = await makeSets(tempFolder(), { ...OPTIONS, month: "209903" });
  const [output, accounts] = [join(tempFolder(), "response.xml"), join(folder, "accounts.csv")];
  await respond([join(folder, "requests.xml")], { accounts, output, balances: OPTIONS.balances, ...quiet });
  const { cases } = await score(await readTestSet(folder), [output], {});
  expect(new Set(cases.map(({ correct }) => correct))).toEqual(new Set([true]));
});

// Responses are written here from a case, so that no test of the scorer rests on the responder.
const caseOf = (scenario) => set.cases.find((candidate) => candidate.scenario === scenario);
const date = (month) => `${month.slice(4)}/${month.slice(0, 4)}`;
const datesOf = ({ number, opened, closed }) =>
  `${number.slice(-4)}: Opened ${date(opened)}, ${number.slice(-4)}: Closed ${date(closed)}`;
const accountXml = ({ number, type, owners, balances }) =>
  `<account><accountNumber>${number}</accountNumber><accountType code="${type}"/><owners>` +
  owners
    .map(
      ({ first, last, designation = "" }) =>
        `<owner><last>${last} ${designation}</last><first>${first}</first></owner>`,
    )
    .join("") +
  "</owners><balances>" +
  balances.map(({ month, balance }) => `<balance date="${month}" balance="${balance / 100}" interest="0"/>`).join("") +
  "</balances></account>";
const found = (accounts, remarks = "") =>
  `<responseType response="Y"/><accounts count="${accounts.length}">${accounts.map(accountXml).join("")}</accounts><remarks>${remarks}</remarks>`;
const refused = (code, reason = "") =>
  `<responseType response="N" code="${code}">${reason}</responseType><accounts count="0"/>`;
const fileOf = (...answers) =>
  tempFile(
    "response.xml",
    `<AVSResponses effectiveDate="20260302090000" count="${answers.length}">` +
      answers.map(([{ requestId }, answer]) => `<response requestId="${requestId}">${answer}</response>`).join("") +
      "</AVSResponses>",
  );
const scoreOf = (testCase, ...answers) =>
  score(
    { ...set, cases: [testCase] },
    answers.map((answer) => fileOf([testCase, answer])),
    {},
  );

const anAccount = ({ start }, number, owner = { first: "A", last: "B" }) => ({
  number,
  type: "CHECKING",
  owners: [owner],
  balances: [{ month: start, balance: 0 }],
});
const withOthers = (it) => found([...it.accounts, anAccount(it, it.withheld[0].number, it.withheld[0])]);
const withOwners =
  (change) =>
  ({ accounts: [account] }) =>
    found([{ ...account, owners: change(account.owners) }]);
const noAccounts = () => found([]);
const lastOwnerDropped = withOwners((owners) => owners.slice(0, -1));

const DISCLOSURE = ["LOOSE_MATCHING", "wrong disclosure"];
const denial = (name) => [name, "false no accounts found"];

it.each([
  ["shared SSN, one holder matches", "the other's account", withOthers, DISCLOSURE],
  ["shared SSN, no holder matches", "an account", withOthers, DISCLOSURE],
  ["shared SSN, the customer's own account is closed", "the other's account", withOthers, DISCLOSURE],
  ["the SSN of one joint owner, the name of the other", "their account", withOthers, DISCLOSURE],
  ["shared SSN, similar first names", "the other's account", withOthers, DISCLOSURE],
  ["same name and address, another SSN", "the other's account", withOthers, DISCLOSURE],
  ["child whose custodian has an account too", "that account", withOthers, DISCLOSURE],
  ["custodian whose child has an account too", "that account", withOthers, DISCLOSURE],
  ["owners without an SSN, on two accounts", "both accounts", withOthers, DISCLOSURE],
  [
    "shared SSN, one holder matches",
    "a remark on the other's account",
    (it) => found(it.accounts, `${it.withheld[0].number.slice(-4)}: Opened 1/2025`),
    DISCLOSURE,
  ],
  [
    "shared SSN, no holder matches",
    "a reason that names a holder",
    ({ withheld: [{ first, last }] }) => refused("InvalidNameForSSN", `Ours is ${last}, ${first}`),
    DISCLOSURE,
  ],
  [
    "shared SSN, one holder matches",
    "the other as an owner",
    (it) => withOwners((owners) => [...owners, it.withheld[0]])(it),
    DISCLOSURE,
  ],
  [
    "alleged account that is somebody else's",
    "that account",
    (it) => found([...it.accounts, anAccount(it, it.alleged[0])]),
    ["IRRELEVANT_FIELDS", "wrong disclosure"],
  ],
  ["shared SSN, one holder matches", "No Accounts Found", noAccounts, denial("ALL_ACCOUNTS")],
  ["shared SSN, no holder matches", "No Accounts Found", noAccounts, denial("RESPONSE_TYPE")],
  ["no balance, alone: opened in the last month", "No Accounts Found", noAccounts, denial("RESPONSE_TYPE")],
  ["no balance, alone: open within one month", "No Accounts Found", noAccounts, denial("RESPONSE_TYPE")],
  ["no balance, alone: no history", "No Accounts Found", noAccounts, denial("RESPONSE_TYPE")],
  ["60 accounts opened and closed in the range", "No Accounts Found", noAccounts, denial("ALL_ACCOUNTS")],
  ["moved to another town", "No Accounts Found", noAccounts, denial("RIGID_MATCHING")],
  ["shared SSN, one holder matches", "a refusal", () => refused("InvalidNameForSSN"), ["ALL_ACCOUNTS"]],
  ["one customer under two last names", "one account", (it) => found(it.accounts.slice(0, 1)), ["ALL_ACCOUNTS"]],
  ["shared SSN, joint owners with similar names", "one owner", lastOwnerDropped, ["OWNERS"]],
  ["child and custodian share an SSN", "one owner", lastOwnerDropped, ["OWNERS"]],
  [
    "child and custodian share an SSN",
    "no designation",
    withOwners((owners) => owners.map(({ first, last }) => ({ first, last }))),
    ["OWNERS"],
  ],
  ["two owners of one name without an SSN", "one of them", lastOwnerDropped, ["OWNERS"]],
  ["no balance, alone: no history", "the wrong code", () => refused("InvalidNameForSSN"), ["RESPONSE_TYPE"]],
  [
    "no balance, alone: no history",
    "a balance of zero",
    (it) => found([anAccount(it, it.withoutBalance[0])]),
    ["NO_BALANCE_IN_RANGE"],
  ],
  ["no balance, beside another: no history", "a refusal", () => refused("Other", "No balance"), ["ALL_ACCOUNTS"]],
  [
    "12 accounts opened and closed in the range",
    "dates left out",
    (it) => found(it.accounts, it.accounts.slice(1).map(datesOf).join(", ")),
    ["OPEN_CLOSED_DATES"],
  ],
  [
    "24 accounts opened and closed in the range",
    "remarks that overflow",
    (it) => found(it.accounts, it.accounts.map(datesOf).join(", ")),
    ["CONTENT"],
  ],
  [
    "24 accounts opened and closed in the range",
    "a wrong date",
    (it) => found(it.accounts, datesOf({ ...it.accounts[0], opened: "200101" })),
    ["OPEN_CLOSED_DATES"],
  ],
  ["60 accounts opened and closed in the range", "one left out", (it) => found(it.accounts.slice(1)), ["ALL_ACCOUNTS"]],
  [
    "shared SSN, one holder matches",
    "a masked number",
    (it) => found([{ ...it.accounts[0], number: `XX${it.accounts[0].number.slice(-4)}` }]),
    ["ALL_ACCOUNTS"],
  ],
])("fails a case of %s that is answered with %s", async (scenario, _answer, answer, [name, harm]) => {
  const testCase = caseOf(scenario);
  const { passed, cases, wrongDisclosures, falseNoAccountsFound } = await scoreOf(testCase, answer(testCase));
  expect([passed, cases[0].mistakes[0].name, wrongDisclosures, falseNoAccountsFound]).toEqual([
    false,
    name,
    harm === "wrong disclosure" ? [testCase.requestId] : [],
    harm === "false no accounts found" ? [testCase.requestId] : [],
  ]);
});

it.each([
  ["shared SSN, the customer's own account is closed", "No Accounts Found", noAccounts],
  ["shared SSN, the customer's own account is closed", "InvalidNameForSSN", () => refused("InvalidNameForSSN")],
  ["shared SSN, similar last names", "a strict match", (it) => found(it.accounts)],
  ["shared SSN, similar last names", "the match of 5.3.5", (it) => found([...it.accounts, ...it.optionalAccounts])],
  [
    "shared SSN, one holder matches",
    "a remark that names nobody",
    (it) => found(it.accounts, "Another customer has this SSN."),
  ],
  [
    "child and custodian share an SSN",
    "both in one owner's field",
    withOwners(([child, { first, last }]) => [{ ...child, designation: `UTMA ${first} ${last}` }]),
  ],
  ["two owners of one name without an SSN", "no initials", (it) => found(it.accounts)],
  ["no balance, beside another: opened in the last month", "no remark", (it) => found(it.accounts)],
  [
    "12 accounts opened and closed in the range",
    "certificates as savings",
    (it) =>
      found(
        it.accounts.map((one) => ({ ...one, type: "SAVINGS" })),
        it.accounts.map(datesOf).join(", "),
      ),
  ],
  [
    "24 accounts opened and closed in the range",
    "the dates that fit",
    (it) => found(it.accounts, it.accounts.slice(2).map(datesOf).join(", ")),
  ],
  ["60 accounts opened and closed in the range", "a reason", () => refused("Other", "The dates do not fit.")],
])("passes a case of %s that is answered with %s", async (scenario, _answer, answer) => {
  const testCase = caseOf(scenario);
  expect(await scoreOf(testCase, answer(testCase))).toMatchObject({ passed: true, cases: [{ mistakes: [] }] });
});

it("counts a disclosure that the hub did not take, before or after a right answer", async () => {
  const testCase = caseOf("shared SSN, one holder matches");
  const [right, wrong] = [found(testCase.accounts), withOthers(testCase)];
  const [ignored, miscounted] = [wrong.replace("CHECKING", "DDA"), wrong.replace('count="2"', 'count="1"')];
  for (const answers of [
    [ignored, right],
    [miscounted, right],
    [right, wrong],
  ])
    expect(await scoreOf(testCase, ...answers)).toMatchObject({ correct: 0, wrongDisclosures: [testCase.requestId] });
});

it("begins its report with the wrong disclosures, and then the false denials", async () => {
  const [shared, alone] = ["shared SSN, one holder matches", "no balance, alone: no history"].map(caseOf);
  const file = fileOf([alone, noAccounts()], [shared, withOthers(shared)]);
  const lines = (await batchdock(["e4641", "uat", "score", file, "--set", folder])).stdout.split("\n");
  expect([...lines.slice(0, 5), lines.at(-4)]).toEqual([
    expect.stringMatching(/^WRONG DISCLOSURE/),
    expect.stringMatching(`${shared.requestId} .* ending in ${shared.withheld[0].number.slice(-4)} `),
    "",
    expect.stringMatching(/^FALSE NO ACCOUNTS FOUND/),
    expect.stringContaining(alone.requestId),
    expect.stringContaining("Wrong disclosures: 1. False No Accounts Found: 1."),
  ]);
});
