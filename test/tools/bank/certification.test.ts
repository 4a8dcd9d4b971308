import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { respond } from "../../../dist/tools/bank/respond.js";
import { makeSets } from "../../../dist/tools/bank/uat/make.js";
import { score } from "../../../dist/tools/bank/uat/score.js";
import { readTestSet } from "../../../dist/exchanges/e4641/uat/test-set.js";
import { encrypted } from "../../support/e4641-files.js";
import { batchdock, filesBelow, tempFile, tempFolder } from "../../support/programs.js";

const OPTIONS = { seed: 1, month: "202603", stressCases: 300, institution: "first-bank", balances: "first-of-month" };

async function answered(folder, balances = "first-of-month") {
  const output = join(tempFolder(), "response.xml");
  const complaints = [];
  const options = {
    accounts: join(folder, "accounts.csv"),
    output,
    balances,
    say: () => undefined,
    complain: (line) => complaints.push(line),
  };
  expect([await respond([join(folder, "requests.xml")], options), complaints]).toEqual([true, []]);
  return output;
}

it.each([
  [2, "first-of-month"],
  [3, "end-of-month"],
])("the responder gets every case of every set right, with seed %i and %s balances", async (seed, balances) => {
  const sets = await makeSets(tempFolder(), { ...OPTIONS, seed, balances });
  const scores = [];
  for (const { folder } of sets)
    scores.push(await score(await readTestSet(folder), [await answered(folder, balances)], {}));
  expect(
    scores.map(({ set, correct, total, cases }) => [set, correct, total, cases.flatMap(({ notes }) => notes)]),
  ).toEqual([
    ["uat-1", 12, 12, []],
    ["uat-2", 24, 24, []],
    ["stress", 300, 300, []],
  ]);
});

it("makes the same sets from one seed, and reports each case from the command line", async () => {
  const [first, second, other] = [tempFolder(), tempFolder(), tempFolder()];
  await batchdock(["e4641", "uat", "-o", first, "--month", "2026-03", "--stress-cases", "300"]);
  await makeSets(second, OPTIONS);
  await makeSets(other, { ...OPTIONS, seed: 9 });
  const texts = (folder) => filesBelow(folder).map(([, content]) => content.toString());
  expect([texts(first).join() === texts(second).join(), texts(first)[0] === texts(other)[0]]).toEqual([true, false]);

  const response = await answered(join(first, "uat-1"));
  const passed = await batchdock(["e4641", "uat", "score", response, "--set", join(first, "uat-1")]);
  expect([
    passed.status,
    passed.stdout.match(/ right +not a customer +no accounts found +no accounts found\n/g).length,
  ]).toEqual([0, 2]);
  const failed = await batchdock(["e4641", "uat", "score", response, "--set", join(first, "uat-2")]);
  expect([failed.status, failed.stdout.split("\n").at(-2)]).toEqual([
    1,
    "uat-2: NOT passed. 0 of 24 right (0%); the mark is 80%.",
  ]);
});

describe("planted mistakes", () => {
  const sets = {};

  beforeAll(async () => {
    for (const { folder } of await makeSets(tempFolder(), OPTIONS)) {
      const set = await readTestSet(folder);
      sets[set.name] = { set, folder, xml: readFileSync(await answered(folder), "utf8") };
    }
  });

  const changed = (xml, { requestId }, change) =>
    xml.replace(new RegExp(`(?<=<response requestId="${requestId}">)[^]*?(?=</response>)`), change);
  const scoreOf = (name, xml, keys = {}) => score(sets[name].set, [tempFile("r.xml", xml)], keys);
  const namesIn = ({ fileMistakes, cases }) => [
    ...new Set([...fileMistakes, ...cases.flatMap(({ mistakes }) => mistakes)].map(({ name }) => name)),
  ];
  const refusal =
    (code, text = "") =>
    () =>
      `<responseType response="N" code="${code}">${text}</responseType><accounts count="0"/>`;
  const withAccount = (number, month) =>
    `<responseType response="Y"/><accounts count="1"><account><accountNumber>${number}</accountNumber><accountType code="CHECKING"/><owners><owner><last>A</last><first>B</first></owner></owners><balances><balance date="${month}" balance="0.00" interest="0.00"/></balances></account></accounts>`;
  const onlyFirstAccount = (text) =>
    text.replace(/(?<=<\/account>)[^]*<\/account>/, "").replace(/count="\d"/, 'count="1"');

  it.each([
    ["RESPONSE_TYPE", "not a customer", refusal("Other", "No record")],
    ["RESPONSE_TYPE", "SSN correct, name incorrect", () => '<responseType response="Y"/><accounts count="0"/>'],
    ["RESPONSE_TYPE", "SSN correct, name incorrect", (text) => text.replace("InvalidNameForSSN", "X")],
    ["RIGID_MATCHING", "first name shortened", refusal("InvalidNameForSSN")],
    ["RIGID_MATCHING", "moved to another town", () => '<responseType response="Y"/><accounts count="0"/>'],
    ["LOOSE_MATCHING", "not a customer", (_text, { start }) => withAccount("12345", start)],
    ["DATE_RANGE", "no account open in the range", (_text, { outOfRange, start }) => withAccount(outOfRange[0], start)],
    [
      "NO_BALANCE_IN_RANGE DATE_RANGE",
      "no account open in the range",
      (_text, { outOfRange }) => withAccount(outOfRange[0], "202001"),
    ],
    ["OPEN_CLOSED_DATES", "opened in the range", (text) => text.replace(/<remarks>.*<\/remarks>/, "")],
    ["OPEN_CLOSED_DATES", "opened and closed in the range", (text) => text.replace(/, \d+: Closed [\d/]+/, "")],
    [
      "MONTHS_NOT_OPEN",
      "opened in the range",
      (text, { accounts }) =>
        text.replace("<balances>", `$&<balance date="${accounts[0].opened}" balance="0.00" interest="0.00"/>`),
    ],
    [
      "OPEN_CLOSED_DATES",
      "interest",
      (text, { accounts }) => `${text}<remarks>${accounts[0].number}: Closed 1/2001</remarks>`,
    ],
    [
      "OWNERS",
      "interest",
      (text) => text.replace(/<last>(.*)<\/last>\s*<first>(.*)<\/first>/, "<last>$2</last><first>$1</first>"),
    ],
    ["ACCOUNT_TYPE", "joint account", (text) => text.replace("CHECKING", "DDA")],
    ["IRRELEVANT_FIELDS", "two accounts, one of them alleged", onlyFirstAccount],
    ["ALL_ACCOUNTS", "several kinds of account", onlyFirstAccount],
    ["OWNERS", "joint account", (text) => text.replace(/<owner>[^]*?<\/owner>/, "")],
    ["OWNERS", "representative payee", (text) => text.replace(" rep payee", "")],
    ["BALANCES", "balances over $2,000", (text) => text.replace(/ balance="\d/, ' balance="')],
    ["BALANCES", "interest", (text) => text.replace(/interest="/, "$&1")],
    ["CONTENT", "opened in the range", (text) => text.replace("</remarks>", `${".".repeat(1000)}$&`)],
  ])("names %s in a case of: %s", async (names, scenario, plant) => {
    const { set, xml } = sets.stress;
    const testCase = set.cases.find((candidate) => candidate.scenario === scenario);
    const result = await scoreOf(
      "stress",
      changed(xml, testCase, (text) => plant(text, testCase)),
    );
    expect([namesIn(result).join(" "), result.correct, result.passed]).toEqual([names, 299, false]);
  });

  it.each([
    ["RESPONSE_COUNT", (xml) => xml.replace('count="12"', 'count="13"')],
    ["ACCOUNTS_COUNT", (xml) => xml.replace('count="1"', 'count="2"')],
    ["SCHEMA", (xml) => xml.replace(/<accountType [^>]*>/, "")],
    ["SCHEMA", (xml) => xml.slice(0, -30)],
    ["KEYS", (xml) => encrypted(xml, "another key")],
  ])("names %s, which fails the whole file", async (name, plant) => {
    const result = await scoreOf("uat-1", await plant(sets["uat-1"].xml), { aesKey: tempFile("key", "ours") });
    expect([namesIn(result), result.correct]).toEqual([[name, "NO_RESPONSE"], 0]);
  });

  it("fails a request that one file answers twice", async () => {
    const twice = sets.stress.xml.replace('count="300"', 'count="301"').replace(/<response [^]*?<\/response>/, "$&$&");
    expect((await scoreOf("stress", twice)).correct).toBe(299);
  });

  it("says so where end-of-month balances were taken for the first's", async () => {
    const [{ folder }] = await makeSets(tempFolder(), { ...OPTIONS, balances: "end-of-month" });
    const { cases } = await score(await readTestSet(folder), [await answered(folder)], {});
    expect(cases.flatMap(({ mistakes }) => mistakes)[0].detail).toContain("look like end-of-month balances");
  });

  it("passes what the specification allows: general types, no interest, no direct deposit, and further months", async () => {
    const plain = sets.stress.xml
      .replace(/code="(MM|IRA|XMAS_CLUB|FUNERAL|TRUST)"/g, 'code="SAVINGS"')
      .replace(/: (Opened|Closed)/g, " $1")
      .replaceAll("rep payee", "REP PYE")
      .replace(/interest="[^"]*"/g, 'interest="0"')
      .replace(/ (SSIDirectDeposit|joint)="."/g, "")
      .replaceAll("<balances>", '$&<balance date="201001" balance="5" interest="0"/>');
    expect(await scoreOf("stress", plain)).toMatchObject({ passed: true, percent: 100 });
  });

  it.each([
    ["uat-1", 3],
    ["uat-2", 4],
  ])("lets %s pass with %i wrong, and no more", async (name, allowed) => {
    const { set, xml } = sets[name];
    const withWrong = (count) =>
      set.cases.slice(0, count).reduce((text, testCase) => changed(text, testCase, refusal("X")), xml);
    expect([
      (await scoreOf(name, withWrong(allowed))).passed,
      (await scoreOf(name, withWrong(allowed + 1))).passed,
    ]).toEqual([true, false]);
  });
});
