import { existsSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "csv-stringify/sync";
import { writeRequest } from "../../../exchanges/e4641/requests/request-xml.js";
import { REQUEST_COLUMNS, type AssetRequest } from "../../../exchanges/e4641/requests/request.js";
import { addMonths } from "../../../records/dates.js";
import { decimalDollars } from "../../../records/money.js";
import { xmlDocument } from "../../../records/xml/writer.js";
import { makeFolder, writeWhole } from "../../../system/durable.js";
import { UserError } from "../../../system/errors.js";
import { EXPORT_COLUMNS, type ExportOptions, type ExportRow } from "../export-row.js";
import { CaseBuilder, type BookedAccount } from "./case-builder.js";
import { hardScenarios } from "./hard-scenarios.js";
import { FakeData } from "./fake-data.js";
import { scenarios, type Scenario } from "./scenarios.js";
import { EXPECTED_FILE, SET_NAMES, type SetName, type TestSet } from "./test-set.js";

export interface SetOptions extends Pick<ExportOptions, "balances"> {
  seed: number;
  /** CCYYMM: the last month of the invented books. */
  month: string;
  stressCases: number;
  /** Adds the hard scenarios to the stress set, after its other cases. */
  hardCases?: boolean;
  /** The bank's partner id, for `requests.csv`. */
  institution: string;
}

/** How many times each hard scenario appears. */
const HARD_ROUNDS = 4;

const EXPORT_HEADER = [...EXPORT_COLUMNS.required, ...EXPORT_COLUMNS.optional];

/** Writes each set into a folder of its name. Returns how many cases each has. */
export async function makeSets(parent: string, options: SetOptions): Promise<{ folder: string; cases: number }[]> {
  const taken = SET_NAMES.map((name) => join(parent, name, EXPECTED_FILE)).find(existsSync);
  if (taken)
    throw new UserError(`${taken} is already there, and a response may still be scored by it. Choose another folder.`);
  const made = [];
  for (const name of SET_NAMES) {
    const cases = buildCases(name, options);
    await writeSet(join(parent, name), name, cases, options);
    made.push({ folder: join(parent, name), cases: cases.length });
  }
  return made;
}

/** Any extra random draw before the hard cases would change the sets that banks already have. */
function buildCases(name: SetName, options: SetOptions): CaseBuilder[] {
  const { seed, month, stressCases } = options;
  const series = SET_NAMES.indexOf(name) + 1;
  const fake = new FakeData(seed, series);
  const cases: CaseBuilder[] = [];
  const add = (own: Scenario[], count: number): CaseBuilder[] => {
    // Scenarios are used in rotation and then shuffled, so that a case's position does not reveal its scenario.
    const shuffled = Array.from({ length: count }, (_, index) => ({
      scenario: own[index % own.length],
      place: fake.between(0, 1e9),
    }));
    for (const { scenario } of shuffled.sort((a, b) => a.place - b.place)) {
      const requestId = `U${series}${String(seed).padStart(4, "0")}${String(cases.length + 1).padStart(6, "0")}`;
      const builder = new CaseBuilder(fake, { requestId, scenario: scenario?.name ?? "", lastMonth: month });
      scenario?.build(builder);
      cases.push(builder);
    }
    return cases.slice(-count);
  };
  add(
    scenarios.filter(({ sets }) => sets.includes(name)),
    { "uat-1": 12, "uat-2": 24, stress: stressCases }[name],
  );
  if (hasHardCases(name, options)) {
    // A system that goes by the first holder of an SSN, or by the last, must not pass by luck.
    const seen = new Set<string>();
    for (const { books, testCase } of add(hardScenarios, hardScenarios.length * HARD_ROUNDS)) {
      if (seen.delete(testCase.scenario)) books.reverse();
      else seen.add(testCase.scenario);
    }
  }
  return cases;
}

function hasHardCases(name: SetName, { hardCases = false }: SetOptions): boolean {
  return hardCases && name === "stress";
}

async function writeSet(folder: string, name: SetName, cases: CaseBuilder[], options: SetOptions): Promise<void> {
  const requests = cases.map(requestOf);
  const root = { name: "AVSRequests", attributes: { count: cases.length, created: `${options.month}01010000` } };
  const version = hasHardCases(name, options) ? 2 : 1;
  const set: TestSet = { version, name, seed: options.seed, cases: cases.map(({ testCase }) => testCase) };
  function* exportText(): Generator<Buffer> {
    yield Buffer.from(stringify([EXPORT_HEADER]));
    for (const { books } of cases)
      yield Buffer.from(
        stringify(
          books.flatMap((account) => exportRows(account, options)),
          { columns: EXPORT_HEADER },
        ),
      );
  }
  const submission = requests.map(({ id, start, end, customer, accounts }) => ({
    ...customer,
    institution: options.institution,
    request_id: id,
    start,
    end,
    first_name: customer.firstName,
    last_name: customer.lastName,
    accounts: accounts.map(({ number }) => number).join(";"),
  }));
  const columns = ["request_id", ...REQUEST_COLUMNS.required, "accounts"];

  await makeFolder(folder);
  await writeWhole(
    join(folder, "requests.xml"),
    xmlDocument(
      root,
      requests.map((request) => writeRequest(request, `${options.month}01`)),
    ),
  );
  await writeWhole(join(folder, "requests.csv"), [Buffer.from(stringify(submission, { header: true, columns }))]);
  await writeWhole(join(folder, "accounts.csv"), exportText());
  await writeWhole(join(folder, EXPECTED_FILE), [Buffer.from(`${JSON.stringify(set, null, 1)}\n`)]);
}

function requestOf({ testCase, asked }: CaseBuilder): AssetRequest {
  const { first, last, ...rest } = asked;
  const nobody = { lastName: "", middleName: "", firstName: "" };
  return {
    id: testCase.requestId,
    start: testCase.start,
    end: testCase.end,
    retransmit: false,
    rep: {
      ...nobody,
      lastName: "Office",
      firstName: "Test",
      address: "1 Main St",
      city: "Skokie",
      state: "IL",
      zip: "60076",
      phone: "847-555-0100",
    },
    customer: { ...nobody, lastName: last, firstName: first, ...rest },
    applicant: nobody,
    accounts: testCase.alleged.map((number) => ({ number, SSIDirectDeposit: "Y", joint: "N" })),
    remarks: "",
  };
}

/** The first owner's rows have the balances. Each further owner has one row without. */
function exportRows(account: BookedAccount, { balances }: SetOptions): Partial<ExportRow>[] {
  const dashed = (month: string): string => `${month.slice(0, 4)}-${month.slice(4)}`;
  const flag = (yes: boolean): string => (yes ? "Y" : "N");
  const interestFor = (month: string): number => account.history.find((entry) => entry.month === month)?.interest ?? 0;
  const monthly = account.history.map(({ month: first, balance }) => {
    const month = balances === "end-of-month" ? addMonths(first, -1) : first;
    return { month: dashed(month), balance: decimalDollars(balance), interest: decimalDollars(interestFor(month)) };
  });
  return account.owners.flatMap(({ ssn, first, middle, last, zip, designation }, place) =>
    (place === 0 ? monthly : [{}]).map((amounts) => ({
      ssn,
      first_name: first,
      middle_name: middle,
      last_name: last,
      zip,
      designation,
      account_number: account.number,
      account_type: account.type,
      account_description: account.description,
      opened: `${dashed(account.opened)}-15`,
      closed: account.closed && `${dashed(account.closed)}-20`,
      joint: flag(account.joint),
      direct_deposit: flag(account.directDeposit),
      will_not_respond: account.willNotRespond,
      ...amounts,
    })),
  );
}
