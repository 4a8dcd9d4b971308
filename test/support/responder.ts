// Runs the bank's responder on an export and requests that are given as differences from one plain customer.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { respond } from "../../dist/tools/bank/respond.js";
import { tempFile, tempFolder } from "./programs.js";

export const ROW = {
  ssn: "900440001",
  first_name: "Mae",
  last_name: "Lindqvist",
  zip: "07102",
  account_number: "0055501234",
  account_type: "checking",
  opened: "2019-04-02",
  closed: "",
  month: "2025-01",
  balance: "10.50",
};
export const OTHER = { ssn: "900440002", account_number: "777" };

export function exportOf(rows) {
  const names = Object.keys(Object.assign({}, ROW, ...rows));
  const lines = rows.map((row) => names.map((name) => `"${{ ...ROW, ...row }[name] ?? ""}"`).join(","));
  return `${names.join(",")}\n${lines.join("\n")}\n`;
}

export function requestFile(requests, created = "20260302010000") {
  const elements = requests.map(
    ({
      id = "1",
      ssn = "900-44-0001",
      first = "Mae",
      last = "Lindqvist",
      zip = "07102",
      end = "202501",
      retransmit = "N",
    }) => {
      const person = (number) =>
        `<lastName>${last}</lastName><firstName>${first}</firstName>${number}<address/><city/><state/><zip>${zip}</zip>`;
      return `<request id="${id}" startDate="202501" endDate="${end}" retransmit="${retransmit}" submitted="20260301"><SSARep>${person("")}<phone/></SSARep><customer>${person(`<ssn>${ssn}</ssn>`)}</customer></request>`;
    },
  );
  return tempFile(
    "requests.xml",
    `<AVSRequests count="${requests.length}" created="${created}">${elements.join("\n")}</AVSRequests>`,
  );
}

export async function answer(rows, requests = [{}], options = {}) {
  const output = join(tempFolder(), "response.xml");
  const said = [];
  const accounts = tempFile("accounts.csv", Array.isArray(rows) ? exportOf(rows) : rows);
  const tell = (line) => said.push(line.replace(accounts, "accounts.csv"));
  const isComplete = await respond([Array.isArray(requests) ? requestFile(requests) : requests], {
    accounts,
    output,
    balances: "first-of-month",
    say: tell,
    complain: tell,
    ...options,
  });
  const xml = existsSync(output) ? readFileSync(output, "utf8") : "";
  const all = (pattern) => [...xml.matchAll(pattern)].map((found) => found.slice(1).join(" ").trim());
  return {
    isComplete,
    said,
    xml,
    numbers: all(/<accountNumber>(.*)</g),
    ids: all(/requestId="(.*)"/g),
    kinds: all(/response="(.)"(?: code="(\w+)")?.*\n.*count="(\d+)"/g).map((kind) => kind.replace("  ", " ")),
    balances: all(/date="(\d+)" balance="(.*?)"/g),
    owners: all(/<last>(.*)<\/last>\s*<first>(.*)<\/first>/g),
    remarks: all(/<remarks>(.*)</g)[0],
  };
}

export const monthly = (common, ...months) =>
  months.map((month) => ({ ...common, month: `2025-0${month}`, balance: `${month}.00` }));
