import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it } from "vitest";
import { respond } from "../../../dist/tools/bank/respond.js";
import { Database } from "../../../dist/store/sqlite-library.js";
import { AGENCY, requestsCsv } from "../../support/e4641-files.js";
import { GnuPG } from "../../support/gnupg.js";
import { describeWith } from "../../support/needs.js";
import { batchdock, tempFile, tempFolder } from "../../support/programs.js";
import { answer, exportOf, monthly, OTHER, requestFile, ROW } from "../../support/responder.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

it.each([
  [{ last: "Married" }, "Y 1"],
  [{ first: "MAÉVE", last: "Married", zip: "07102-1234" }, "Y 1"],
  [{ zip: "99999", last: "lin" }, "Y 1"],
  [{ first: "Other", last: "L'Indy" }, "Y 1"],
  [{ zip: "99999", last: "Married" }, "N InvalidNameForSSN 0"],
  [{ first: "Other", last: "Married" }, "N InvalidNameForSSN 0"],
  [{ ssn: "900440009" }, "Y 0"],
])("matches identity as section 5.3.5 does: %j gives %s", async (request, kind) => {
  expect((await answer([{}], [request])).kinds).toEqual([kind]);
});

it("keeps apart owners who share a placeholder for an SSN", async () => {
  const others = ["Ann", "Bob"].map((first_name) => ({ ssn: "000-00-0000", first_name }));
  expect((await answer([{}, ...others])).owners).toEqual(["Lindqvist Mae", "Lindqvist Ann", "Lindqvist Bob"]);
});

describe("months", () => {
  it("gives none for the opening month or after closing, and says when both were", async () => {
    const life = { opened: "2025-02-01", closed: "2025-04-30" };
    const rows = [...monthly(life, 2, 3, 4), ...monthly(life, 1, 5).map((row) => ({ ...row, balance: "0.00" }))];
    expect(await answer(rows, [{ end: "202506" }])).toMatchObject({
      balances: ["202503 3.00", "202504 4.00"],
      remarks: "1234: Opened 02/2025, 1234: Closed 04/2025",
    });
    expect((await answer(rows, [{ end: "202506" }], { balances: "end-of-month" })).balances).toEqual([
      "202503 2.00",
      "202504 3.00",
    ]);
  });

  it("remarks on months that the export lacks, and never calls an open account not found", async () => {
    expect((await answer(monthly({}, 1, 4), [{ end: "202505" }])).remarks).toBe(
      "1234: No balance available for 02/2025 to 03/2025, 1234: No balance available for 05/2025",
    );
    expect((await answer(monthly({}, 6))).kinds).toEqual(["N Other 0"]);
  });
});

it("names every owner once, wherever their rows stand, and tells like-numbered accounts apart", async () => {
  const guardian = {
    ssn: "none",
    first_name: "A&B <Law>",
    last_name: "Office",
    designation: "rep payee",
    month: "",
    balance: "",
  };
  const closed = { closed: "2025-01-20" };
  const result = await answer([guardian, closed, { zip: "07103" }, { ...closed, account_number: "991234" }]);
  expect(result.owners).toEqual(["Office rep payee A&amp;B &lt;Law&gt;", "Lindqvist Mae", "Lindqvist Mae"]);
  expect(result.remarks).toBe("01234: Closed 01/2025, 91234: Closed 01/2025");
});

it.each([
  [{ balance: "($1,234.50)", opened: "4/15/2019", month: "Jan 2025" }, {}, "-1234.50"],
  [{ balance: "12.5-", opened: "3/4/2019", month: "1/1/2025 0:00" }, { dateOrder: "month-first" }, "-12.50"],
  [{ ssn: "900-44-0001", month: "20241231", opened: "15-Apr-2019" }, { balances: "end-of-month" }, "10.50"],
])("reads the spellings in %j", async (row, options, balance) => {
  expect(await answer([row], [{}], options)).toMatchObject({ isComplete: true, balances: [`202501 ${balance}`] });
});

it.each([
  ["NULL", "NULL"],
  ["\\N", "0000-00-00"],
  ["N/A", "9999-12-31 00:00:00"],
])("reads %s as no value, and %s as not closed", async (nothing, closed) => {
  const row = { last_name: "Null", middle_name: nothing, designation: nothing, will_not_respond: nothing, closed };
  expect(await answer([row])).toMatchObject({ kinds: ["Y 1"], owners: ["Null Mae"] });
});

describe("a bad row", () => {
  const BOTH = [{}, { id: "2", ssn: OTHER.ssn }, { id: "3", ssn: "900440009" }];

  it.each([
    [{ balance: "12.345" }, "balance is not an amount"],
    [{ balance: "1.23457E+06" }, "scientific notation"],
    [{ balance: "" }, "balance is blank"],
    [{ month: "2025-13" }, 'month is "2025-13", which is not a date'],
    [{ month: "2025-01-31" }, "use --balances end-of-month"],
    [{ opened: "3/4/2019" }, "--dates month-first"],
    [{ account_type: "DDA" }, "Use ANNUITY"],
    [{ zip: "7102" }, "leading zeros"],
    [{ closed: "2021-03" }, "although the account was not open then"],
    [{ balance: "99.00" }, "balance differs from an earlier row"],
    [{ ssn: "900440003", first_name: "" }, "first_name is blank"],
  ])("holds back the requests that it concerns: %j", async (row, message) => {
    const { isComplete, ids, said } = await answer([{}, row, OTHER], BOTH);
    expect([isComplete, ids]).toEqual([false, ["2", "3"]]);
    expect(said.slice(0, 2)).toEqual([
      expect.stringMatching(/^accounts\.csv:3 /),
      expect.stringContaining("The request 1 waits, as line 3"),
    ]);
    expect(said[0]).toContain(message);
  });

  it.each([
    [exportOf([OTHER, { ssn: "9.0044E+08" }]), "scientific notation"],
    [exportOf([OTHER, { ssn: "" }]), "ssn is blank"],
    [exportOf([OTHER, { account_number: "NULL" }]), "account_number is blank"],
    [exportOf([OTHER, { account_number: "5.55E+11" }]), "scientific notation"],
    [`${exportOf([OTHER])}900440001,Mae,Lindqvist,07102,1,CD,2019-04`, "may be cut off"],
    [`${exportOf([OTHER])}900440001,"Mae`, "not closed"],
    [exportOf([OTHER, { last_name: "Hidden\nrow" }]), "may hide other rows"],
    [exportOf([]), "has no rows"],
  ])("holds back all where it could be anybody's (%#)", async (text, message) => {
    expect(await answer(text, BOTH)).toMatchObject({
      isComplete: false,
      ids: [],
      said: [expect.stringContaining(message), expect.stringContaining("Nothing was answered")],
    });
  });
});

it("answers nothing twice, but what waited, a retransmission, and all with --again", async () => {
  const state = tempFolder();
  const both = [{}, { id: "2", ssn: OTHER.ssn }];
  const idsOf = async (rows, requests, options) => (await answer(rows, requests, { state, ...options })).ids.join("");
  const again = requestFile([{ retransmit: "Y" }], "20260305010000");
  expect([
    await idsOf([{}, { ...OTHER, balance: "?" }], both),
    await idsOf([{}, OTHER], both),
    await idsOf([{}, OTHER], both),
    await idsOf([{}], again),
    await idsOf([{}], again),
    await idsOf([{}, OTHER], both, { again: true, leave: ["1"] }),
  ]).toEqual(["1", "2", "", "1", "", "2"]);
});

it("answers only what a journal of the first release has not", async () => {
  const state = tempFolder();
  const released = new Database(join(state, "journal.db"));
  released.exec(`
    create table answered (channel text, key text, target text not null, primary key (channel, key)) without rowid;
    create table files (id text primary key, channel text not null, target text not null, responses integer not null, stage text not null);
    insert into answered values ('files', '1 202501 202501 0001', 'response.xml');
    pragma user_version = 1`);
  released.close();
  expect((await answer([{}, OTHER], [{}, { id: "2", ssn: OTHER.ssn }], { state })).ids).toEqual(["2"]);
});

it.each([
  ["another customer's SSN", OTHER.ssn],
  ["an SSN that cannot be read", "90044"],
])("answers the correction of a request that had %s, in whatever order the files come", async (_, ssn) => {
  const output = join(tempFolder(), "response.xml");
  const files = [requestFile([{ retransmit: "Y" }], "20260303010000"), requestFile([{ ssn }], "20260302010000")];
  const accounts = tempFile("accounts.csv", exportOf([{}, OTHER]));
  await respond(files, { accounts, output, balances: "first-of-month", say() {}, complain() {} });
  expect(readFileSync(output, "utf8").match(/(?<=<accountNumber>)\d+/g)).toEqual([ROW.account_number]);
});

it("does not write over a response that may not have been sent", async () => {
  const output = tempFile("response.xml", "earlier");
  await expect(answer([{}], [{}], { output })).rejects.toThrow("is already there");
  expect(readFileSync(output, "utf8")).toBe("earlier");
});

describeWith(["gpg"], "with a hub", () => {
  it("pulls, answers and pushes in one command, keeps a request that waits, and sends nothing twice", async () => {
    const gpg = await GnuPG.withKey("future-default", "open sesame");
    const site = await TestSite.create([
      AGENCY,
      { id: "first-bank", exchange: "e4641", pgpKey: gpg.publicKey, requireSignature: true },
    ]);
    await site.send("ssa", "submissions/a.csv", requestsCsv([{}, { request_id: "2", ssn: OTHER.ssn }]));
    await site.run("e4641-requests");
    site.put("first-bank", "requests/stray.txt", "not a request file");
    await site.serve();
    const [cwd, privateKey] = [tempFolder(), await gpg.privateKeyFile()];
    await gpg.stop();
    const cron = (rows, hostKey = join(site.root, "keys/ssh_host_ecdsa_key.pub")) => {
      const keys = [
        "--pgp-key",
        privateKey,
        "--hub-key",
        site.hubKey,
        "--sign",
        "--ssh-key",
        site.sshKeyFile,
        "--host-key",
        hostKey,
      ];
      const args = [
        "e4641",
        "respond",
        "--accounts",
        tempFile("a.csv", exportOf(rows)),
        "--hub",
        `first-bank@127.0.0.1:${site.port}`,
        ...keys,
      ];
      return batchdock(args, { cwd, env: { BATCHDOCK_PASSPHRASE: "open sesame" } });
    };
    const states = () => site.query("select state from e4641_requests order by request_id").map(({ state }) => state);

    expect(await cron([{}], join(site.root, "keys/ssh_push_key.pub"))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("pinned host key"),
    });
    expect(await cron([{}, { ...OTHER, balance: "?" }])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("stray.txt"),
    });
    await expect.poll(states).toEqual(["responded", "sent"]);
    expect(site.list("first-bank", "requests")).toEqual([]);
    await cron([{}, OTHER]);
    await expect.poll(states).toEqual(["responded", "responded"]);
    expect((await cron([{}, OTHER])).stdout).toBe("No request file was waiting.\n");
    expect(readdirSync(join(cwd, ".batchdock-responder/answered"))).toHaveLength(1);
    expect(
      site
        .arrivals()
        .slice(1)
        .map(({ counts, codes }) => [counts.accepted, codes]),
    ).toEqual(Array(2).fill([1, []]));
    expect(readdirSync(join(cwd, ".batchdock-responder/outgoing"))).toEqual([]);
  });
});
