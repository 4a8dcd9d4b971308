import { afterEach, beforeEach, describe, expect, it } from "vitest";
import {
  accountXml,
  aesBank,
  AGENCY,
  decrypted,
  encrypted,
  requestsCsv,
  responseFile,
  responseXml,
} from "../../support/e4641-files.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

let site;

beforeEach(async () => {
  site = await TestSite.create(
    [AGENCY, { ...AGENCY, id: "medicaid" }, aesBank(), { ...aesBank("new-bank"), firstDay: "2026-03-09" }],
    WITHOUT_PGP,
  );
});
afterEach(closeSites);

const submit = (...rows) =>
  site.send(
    "ssa",
    "submissions/a.csv",
    requestsCsv(rows.map((row) => (typeof row === "string" ? { request_id: row } : row))),
  );
const update = (rows, agency = "ssa") =>
  site.send(
    agency,
    "submissions/u.csv",
    `institution,request_id,action,comments\n${rows.map((row) => `first-bank,${row}\n`).join("")}`,
  );
const respond = async (id, parts) =>
  site.send("first-bank", "responses/r.aes", await encrypted(responseFile([responseXml(id, parts)])));
const act = async (name, input) =>
  (
    await site.run({
      id: String(Math.random()),
      name: `e4641-${name}`,
      input: { institution: "first-bank", ...input },
      actor: "tester",
    })
  ).message;
const states = () =>
  Object.fromEntries(
    site.query("select request_id, state from e4641_requests").map((row) => [row.request_id, row.state]),
  );
const mailsAbout = async (pattern) => (await site.mails()).filter(({ subject }) => pattern.test(subject));

async function nightly() {
  const files = (await site.outputsOf("e4641-requests")).filter(({ partner }) => partner !== "ssa");
  const texts = await Promise.all(files.map(({ content }) => decrypted(content)));
  return [...texts.join("").matchAll(/<request id="(\w+)".*retransmit="(.)" submitted="(\d+)"/g)].map((found) =>
    found.slice(1).join(" "),
  );
}

it("never sends a cancelled request, ignores a response to one, and cannot cancel an answered one", async () => {
  await submit("1", "2", "3");
  await update(["1,cancel,"]);
  expect(await nightly()).toEqual(["2 N 20260302", "3 N 20260302"]);
  await respond("3");
  expect((await update(["2,Cancel,", "3,cancel,", "9,cancel,", "1,retransmit,", "2,shred,"])).codes).toEqual([
    "ALREADY_RESPONDED",
    "UNKNOWN_REQUEST",
    "WRONG_STATE",
    "INVALID_VALUE",
  ]);
  expect((await respond("2")).codes).toEqual(["Ignored: Invalid Request State"]);
  expect((await submit({ request_id: "2", retransmit: "Y" })).codes).toEqual(["WRONG_STATE"]);
  expect(states()).toEqual({ 1: "cancelled", 2: "cancelled", 3: "responded" });
});

it("lets no agency change another's request", async () => {
  await submit("1");
  expect([(await update(["1,cancel,"], "medicaid")).codes, states()]).toEqual([["UNKNOWN_REQUEST"], { 1: "queued" }]);
});

it("retransmits what is unanswered with its first date, and changes all the requests of a command or none", async () => {
  await submit("1", "2", "3");
  await nightly();
  await respond("2");
  await expect(act("retransmit", { ids: ["1", "2"] })).rejects.toThrow('The request "2" is responded');
  expect(await nightly()).toEqual([]);
  site.at("2026-03-04T10:00:00-06:00");
  expect(await act("retransmit", { ids: [], unanswered: true })).toBe(
    "Queued 2 requests to first-bank for the next request file.",
  );
  expect(await nightly()).toEqual(["1 Y 20260302", "3 Y 20260302"]);
});

it("keeps a bank's backlog until its first day, and then sends it in one file", async () => {
  await submit(
    { institution: "new-bank", request_id: "OLD", submitted: "2026-01-15", retransmit: "Y" },
    { institution: "new-bank", request_id: "NEW" },
  );
  site.at("2026-03-08T23:59:00-05:00");
  expect(await nightly()).toEqual([]);
  site.at("2026-03-09T01:00:00-05:00");
  expect(await nightly()).toEqual(["OLD Y 20260115", "NEW N 20260302"]);
  expect(site.list("new-bank", "requests")).toHaveLength(1);
});

it("gives one notice a day of the requests that have had five business days", async () => {
  await submit("1", "2");
  await nightly();
  await respond("2");
  await site.at("2026-03-09T08:00:00-05:00").run("e4641-overdue");
  expect(await mailsAbout(/overdue/i)).toEqual([]);
  await site.at("2026-03-12T08:00:00-05:00").run("e4641-overdue");
  await site.run("e4641-overdue");
  expect((await mailsAbout(/overdue/i)).map(({ to, text }) => [to, text]).sort()).toEqual([
    [
      "first-bank@partner.example",
      `1 request to you had no accepted response within 5 business days:\n\n1, sent on 2026-03-02\n\nThe request file ${site.list("first-bank", "requests")[0]} was never fetched. It was delivered on 2026-03-02, and holds 1 of the overdue requests.`,
    ],
    ["ops@hub.example", expect.stringMatching(/^first-bank: 1\n/)],
  ]);
});

describe("exceptions", () => {
  const step = (id, step) => act("exception-step", { id, step });

  it("goes through the seven steps in order, with a mail at the first, the second and the last", async () => {
    await submit("1");
    await expect(act("exception-open", { id: "1", text: "x" })).rejects.toThrow("is queued");
    await nightly();
    await act("exception-open", { id: "1", text: "Add the closed CD of 900-44-0001" });
    await expect(step("1", "form-checked")).rejects.toThrow("the next is form-completed");
    await expect(act("retransmit", { ids: ["1"] })).rejects.toThrow("is in exception");
    for (const name of ["form-completed", "form-received", "form-checked", "form-forwarded"]) await step("1", name);
    expect(states()).toEqual({ 1: "exception" });
    await step("1", "acknowledged");
    expect(states()).toEqual({ 1: "responded" });
    expect((await respond("1")).codes).toEqual(["Ignored: Previously Responded"]);

    const mails = await mailsAbout(/Exception/);
    expect(mails.map(({ to }) => to.split("@")[0]).sort()).toEqual(["first-bank", "ssa", "ssa"]);
    expect(mails.find(({ to }) => to.startsWith("first-bank")).text).toContain(
      "Request ID: 1\nDate of Request: 20260302\nComments/Instruction: Add the closed CD of *******0001",
    );
  });

  it("takes a first response during an exception, and returns a withdrawn one to where it stands", async () => {
    await submit("1", "2");
    await nightly();
    await update(["1,exception,Look again", "2,exception,Look again"]);
    expect([(await respond("1")).outputs.length, states()]).toEqual([1, { 1: "exception", 2: "exception" }]);
    for (const id of ["1", "2"]) await step(id, "withdrawn");
    expect(states()).toEqual({ 1: "responded", 2: "sent" });
    expect(JSON.parse((await site.cli("e4641", "exception", "rates", "--json")).stdout)).toMatchObject([
      { exceptions: 0, withinLimit: true },
    ]);
  });

  inFull.it("holds one exception in 5,000 requests to be over the limit, and one in 5,001 under it", async () => {
    await submit(...Array.from({ length: 5000 }, (_, id) => String(id)));
    await site.run("e4641-requests");
    await act("exception-open", { id: "7", text: "Look again" });
    expect((await site.cli("e4641", "exception", "rates", "--month", "2026-03")).stdout).toMatch(
      /first-bank +2026-03 +5000 +1 +0\.0200% +NO/,
    );
    await submit("LAST");
    await nightly();
    await site.at("2026-04-01T08:00:00-05:00").run("e4641-exceptions");
    expect((await mailsAbout(/rate/i)).map(({ text }) => text)).toEqual(
      Array(2).fill(
        "first-bank: 1 exception and 5001 requests in 2026-03. The rate, 0.0200%, is under the limit of 0.02%.",
      ),
    );
  });
});

it("lists and filters requests, shows one masked, and audits changes and reveals, through a running daemon", async () => {
  await submit("1", "2", "3", { institution: "new-bank", request_id: "4" });
  await nightly();
  await respond("2", { accounts: [accountXml()], remarks: "55501234 is frozen" });
  await site.at("2026-03-02T11:00:00-06:00").serve();
  expect(await site.cli("e4641", "cancel", "first-bank", "3")).toMatchObject({
    status: 0,
    stdout: "Cancelled 1 request to first-bank (3).\n",
  });
  expect(await site.cli("e4641", "cancel", "first-bank", "9")).toMatchObject({
    status: 2,
    stderr: 'There is no request "9" to "first-bank".\n',
  });

  site.at("2026-03-20T10:00:00-05:00");
  const ids = async (...filter) =>
    JSON.parse((await site.cli("e4641", "requests", "--json", ...filter)).stdout)
      .map(({ requestId }) => requestId)
      .join("");
  const filters = [
    [],
    ["--state", "responded,cancelled"],
    ["--institution", "new-bank"],
    ["--overdue"],
    ["--since", "2026-03-03"],
  ];
  expect(await Promise.all(filters.map((filter) => ids(...filter)))).toEqual(["1234", "23", "4", "1", ""]);

  const shown = async (...more) =>
    (await site.cli("e4641", "request", "first-bank", "2", ...more)).stdout.match(/[*\d]{4,5}(0001|1234)/g);
  expect(await shown()).toEqual(["*****0001", "****1234", "****1234"]);
  expect(await shown("--reveal")).toEqual(["900440001", "55501234", "55501234"]);
  expect(site.query("select action from audit where actor not in ('hub', 'hand-edit') order by position")).toEqual([
    { action: "e4641-cancel" },
    { action: "reveal" },
  ]);
});
