import assert from "node:assert";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeRequest } from "../dist/exchanges/e4641/requests/request-xml.js";
import { monthsFrom } from "../dist/records/dates.js";
import { xmlDocument } from "../dist/records/xml/writer.js";
import { writeWhole } from "../dist/system/durable.js";
import { BenchSite } from "./site.js";

const REQUESTS = 10_000;
const MONTHS = monthsFrom("202403", "202603");
const ACCOUNTS = 1_000_000 / MONTHS.length;

const ssnOf = (customer) => String(900_000_000 + customer);

/** With four accounts to a customer, every row of the export is in the response, which is the worst case. */
export async function responder() {
  for (const accountsEach of [1, 4]) {
    await BenchSite.with([], async (site) => {
      const path = (name) => join(site.root, name);
      await writeWhole(path("accounts.csv"), exportOf(accountsEach));
      const root = { name: "AVSRequests", attributes: { count: REQUESTS, created: "20260331010000" } };
      await writeWhole(path("requests.xml"), xmlDocument(root, requests()));
      const balances = REQUESTS * accountsEach * MONTHS.length;
      const args = ["e4641", "respond", path("requests.xml"), "--accounts", path("accounts.csv"), "-o", site.root];
      await site.measureCommand(`10,000 requests, 1,000,000 rows, ${balances} reported`, args);

      const files = readdirSync(site.root).filter((name) => name.startsWith("SSA-"));
      const count = (tag) =>
        files.reduce((sum, name) => sum + readFileSync(path(name), "utf8").split(tag).length - 1, 0);
      assert.deepEqual([count("<response "), count("<balance ")], [REQUESTS, balances]);
    });
  }
}

function* exportOf(accountsEach) {
  yield Buffer.from("ssn,first_name,last_name,zip,account_number,account_type,opened,closed,month,balance,interest\n");
  for (let account = 0; account < ACCOUNTS; account++) {
    const owner = `${ssnOf(Math.floor(account / accountsEach))},Nora,Vance,45402,${7_000_000 + account},SAVINGS,2019-04-02,`;
    yield Buffer.from(MONTHS.map((month, index) => `${owner},${month},${account + index}.25,0.03\n`).join(""));
  }
}

function* requests() {
  const person = { lastName: "Vance", middleName: "", firstName: "Nora" };
  const place = { address: "41 Alder Way", city: "Dayton", state: "OH", zip: "45402" };
  const common = { start: MONTHS[0], end: MONTHS.at(-1), rep: { ...person, ...place, phone: "" }, applicant: person };
  for (let index = 0; index < REQUESTS; index++) {
    const customer = { ...person, ...place, ssn: ssnOf(index) };
    yield writeRequest({ ...common, id: String(index + 1), customer, accounts: [], remarks: "" }, "20260330");
  }
}
