import { beforeAll, describe, expect, it } from "vitest";
import { checkResponseFile } from "../../../dist/exchanges/e4641/responses/response-check.js";
import { readResponseFile } from "../../../dist/exchanges/e4641/responses/response-file.js";
import { offlineOptions } from "../../../dist/tools/offline/input.js";
import { bufferSource, fileSource } from "../../../dist/system/bytes.js";
import { Books, ccyymm, RANGE, SCENARIOS } from "../../support/bank-books.js";
import { answer, requestFile } from "../../support/responder.js";

const isOpen = ({ opened, closed = Infinity }) => opened <= RANGE.end && closed >= RANGE.start;
const lastFour = (number) => number.slice(-4);
const balancesOf = ({ history }) =>
  [...history]
    .filter(([month]) => month >= RANGE.start && month <= RANGE.end)
    .map(([month, balance]) => `${ccyymm(month)} ${balance}`);
const ownerNames = (owners) => owners.map(({ first, last }) => `${first} ${last}`).sort();

describe.each([
  [1, "first-of-month"],
  [2, "end-of-month"],
])("the books of seed %i, with %s balances", (seed, balances) => {
  const books = new Books(seed, 100);
  const accountOf = ({ accountNumber }) => books.accounts.find(({ number }) => number.endsWith(accountNumber));
  let first, reordered, cases, verdict;

  beforeAll(async () => {
    const requests = requestFile(
      books.customers.map((customer, index) => ({ ...customer, id: index + 1, end: ccyymm(RANGE.end) })),
    );
    const respondTo = async (rows) => {
      const { xml, isComplete } = await answer(rows, requests, { balances });
      const source = bufferSource("response.xml", Buffer.from(xml));
      return { source, isComplete, responses: (await readResponseFile(source, offlineOptions())).responses };
    };
    first = await respondTo(books.rows(balances));
    reordered = await respondTo(books.shuffled(books.rows(balances)));
    cases = first.responses.map((response) => ({ response, customer: books.customers[response.requestId - 1] }));
    const options = { ...offlineOptions(), strict: true, requests: [await fileSource(requests)] };
    verdict = await checkResponseFile(first.source, options);
  });

  it("have every scenario, and get every type of response", () => {
    expect([...books.scenarios].sort()).toEqual(SCENARIOS.toSorted());
    const types = cases.map(({ response }) => response.code || (response.accounts.length > 0 ? "found" : "none"));
    expect(new Set(types)).toEqual(new Set(["found", "none", "InvalidNameForSSN", "Other"]));
  });

  it("disclose nothing of another person, in the accounts or in the remarks", () => {
    for (const { customer, response } of cases) {
      const named = [
        ...response.accounts.map(({ accountNumber }) => lastFour(accountNumber)),
        ...(response.remarks.match(/\d{4}(?=:)/g) ?? []),
      ];
      expect(customer.accounts.map(({ number }) => lastFour(number))).toEqual(expect.arrayContaining(named));
    }
  });

  it("give each disclosed account with all its owners, and its true balances", () => {
    for (const given of cases.flatMap(({ response }) => response.accounts)) {
      const account = accountOf(given);
      const owners = account.owners.map(({ first, middle, last, designation }) => ({
        first: [first, middle].filter(Boolean).join(" "),
        last: [last, designation].filter(Boolean).join(" "),
      }));
      expect(ownerNames(given.owners)).toEqual(ownerNames(owners));
      expect(given.balances.map(({ date, balance }) => `${date} ${balance}`)).toEqual(balancesOf(account));
    }
  });

  it("never give No Accounts Found to a person with an account open in the range", () => {
    const denied = cases.filter(({ response }) => response.response === "Y" && response.accounts.length === 0);
    expect(denied.flatMap(({ customer }) => customer.accounts.filter(isOpen))).toEqual([]);
  });

  it("leave out no open account without a word", () => {
    for (const { customer, response } of cases) {
      for (const account of customer.accounts.filter(isOpen)) {
        if (account.owners[0].isUnrecognizable)
          expect(response.code + response.remarks).toMatch(/InvalidNameForSSN|did not pass the identity match/);
        else if (balancesOf(account).length > 0) expect(response.accounts.map(accountOf)).toContain(account);
        else expect(response.remarks).toContain(`${lastFour(account.number)}: `);
      }
    }
  });

  it("answer every request, with a response that the hub accepts", () => {
    expect([first.isComplete, cases.length, verdict.findings]).toEqual([true, books.customers.length, []]);
  });

  it("give the same answers whatever the order of the rows", () => {
    const comparable = ({ responses }) =>
      JSON.stringify(responses, (key, value) =>
        key === "line" ? undefined : key === "owners" ? ownerNames(value) : value,
      );
    expect(JSON.parse(comparable(reordered))).toEqual(JSON.parse(comparable(first)));
  });
});
