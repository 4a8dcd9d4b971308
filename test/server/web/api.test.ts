import { once } from "node:events";
import { readFileSync, renameSync } from "node:fs";
import { createServer } from "node:http";
import { text as readText } from "node:stream/consumers";
import SwaggerParser from "@apidevtools/swagger-parser";
import { parse } from "csv-parse/sync";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { maskedText } from "../../../dist/system/text.js";
import { encrypted, requestsCsv, responseFile, responseXml } from "../../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../../support/ebt-files.js";
import { batchOf, renewal } from "../../support/edits-files.js";
import { tempFile } from "../../support/programs.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite } from "../../support/site.js";
import { api, filledSite, ConsoleClient } from "../../support/web.js";

let site;

const get = async (path, name = "operator") => (await api(site, name, path)).json;
const post = (name, path, body, key) =>
  api(site, name, path, { method: "POST", body, headers: key ? { "idempotency-key": key } : {} });

async function everyItem(path) {
  const items = [];
  for (let cursor = ""; cursor !== null;) {
    const page = await get(`${path}${cursor && `&cursor=${cursor}`}`);
    items.push(...page.items);
    cursor = page.nextCursor;
  }
  return items;
}

beforeAll(async () => {
  site = await (
    await filledSite({ web: { port: 0, url: "https://hub.example" }, limits: { uploadBytes: "1 MB" } })
  ).serve();
});
afterAll(closeSites);

it("has an OpenAPI document that is valid, and whose schemas are those that refuse a request", async () => {
  const document = await SwaggerParser.validate(await get("/api/openapi.json"), { resolve: { external: false } });
  expect(document.paths["/api/v1/files"].get.parameters.find(({ name }) => name === "limit").schema.maximum).toBe(500);
  expect(await api(site, "operator", "files?limit=501")).toMatchObject({
    status: 400,
    json: { error: expect.stringContaining("limit") },
  });
  expect(Object.keys(document.paths).filter((path) => !path.startsWith("/api/v1/"))).toEqual([]);
  expect(JSON.stringify(document)).not.toContain("Default Response");
  expect(document.paths["/api/v1/files/{id}/original"].get.responses[200].content).toHaveProperty([
    "application/octet-stream",
  ]);
});

it.each([
  ["GET", "files/%zz", 400, "The address is not valid. Write a % in it as %25."],
  ["GET", `files/${"a".repeat(101)}`, 414, "A part of the address is too long."],
  ["POST", "uploads?partner=mdhs", 400, "name is missing."],
  ["GET", "audit?limt=1", 400, "There is no parameter limt. Use cursor, limit, actor, q, since or until."],
  ["GET", "audit?limit=x", 400, "limit is not valid. Use a whole number."],
  ["GET", "files?direction=up", 400, "direction is not valid. Use in or out."],
  ["GET", "files?q=a&q=b", 400, "q is given more than once."],
])("answers a faulty request with a plain sentence (%#)", async (method, path, status, error) => {
  const answer = await api(site, "operator", path, { method });
  expect([answer.status, answer.json]).toEqual([status, { error }]);
});

it("keeps the form of a page whose filter is faulty, and sends a revealed page's address to the masked one", async () => {
  const visitor = new ConsoleClient(site.url);
  await visitor.logIn("auditor");
  expect(await visitor.get("/files?since=junk&q=notes")).toMatchObject({
    status: 400,
    text: expect.stringMatching(/name="q" value="notes".*since is not valid\. Use a date/),
  });
  const { status, text, headers } = await visitor.get("/files/%zz");
  expect([status, text, headers.has("content-security-policy")]).toEqual([400, expect.stringContaining("<h1>"), true]);
  expect((await visitor.get("/ebt/cases/4333/200000001/reveal")).location).toBe("/ebt/cases/4333/200000001");
});

it.each(["partners", "ebt/cases", "e4641/requests", "audit"])("pages through %s by its own cursors", async (path) => {
  expect(await everyItem(`${path}?limit=1`)).toEqual((await get(path)).items);
});

it("pages through the files that the command lists, and filters them", async () => {
  expect((await everyItem("files?limit=4")).reverse()).toEqual(JSON.parse((await site.cli("files", "--json")).stdout));
  const names = async (query) => (await get(`files?${query}`)).items.map(({ name }) => name);
  expect(
    await Promise.all(
      [
        "status=rejected",
        "q=BENEFITS.t",
        "q=%25",
        `q=${site.ids.responses}&direction=in`,
        "until=2026-03-01",
        "format=e4641-submission&since=2026-03-02&until=2026-03-02",
      ].map(names),
    ),
  ).toEqual([["notes.txt"], ["benefits.txt"], [], ["responses.aes"], [], ["requests.csv"]]);
});

it("tells a file's journey from its upload to its mail", async () => {
  const { timeline, findingCounts } = await get(`files/${site.ids.benefits}`);
  expect([...new Set(timeline.map(({ event }) => event))].sort()).toEqual([
    "Answer delivered",
    "Mail sent",
    "Processed",
    "Received",
  ]);
  expect(findingCounts).toContainEqual({ code: "BDT003", severity: "error", count: 30 });
  expect(await everyItem(`files/${site.ids.benefits}/findings?code=BDT003&limit=7`)).toHaveLength(30);
  expect((await site.mails()).find(({ subject }) => subject === "File processed: benefits.txt").text).toContain(
    "30 refused",
  );
});

it.each([
  ["accounts", "dateOfBirth", { ssn: "*****0002", caseNumber: "200000002" }],
  ["submission", "start", { ssn: "*****0001", start: "=1+1" }],
  ["responses", "accountType", { accountNumber: "****1234", accountType: "DDA" }],
  ["batch", "renewalType", { renewalType: "FAX" }],
])("lays out the record of a finding in the %s file, masked, with %s marked", async (file, field, values) => {
  const { record } = (await get(`files/${site.ids[file]}/findings`)).items.find((finding) => finding.field === field);
  expect(record.filter(({ isFaulty }) => isFaulty).map(({ name }) => name)).toEqual([field]);
  expect(Object.fromEntries(record.map(({ name, value }) => [name, value]))).toMatchObject(values);
});

it("gives findings as CSV in which nothing is a formula", async () => {
  const files = Object.entries(batchOf([renewal()]));
  for (const [name, content] of [...files, ["=cmd().txt", "x"]])
    await post("clinic", `uploads?name=${encodeURIComponent(`030220267777/${name}`)}`, content);
  await post("clinic", "uploads?name=030220267777.EOB", "");
  await expect.poll(() => site.statuses()).toContain("030220267777 processed");
  const rows = parse((await api(site, "clinic", `files/${site.arrivals().at(-1).id}/findings.csv`)).text, {
    columns: true,
    bom: true,
  });
  expect([...new Set(rows.map(({ file }) => file))]).toEqual(["'=cmd().txt"]);
});

it.each([
  ["e4641/requests/first-bank/1", ["900440001", "55501234", "900555333", "7700412", "12-345-6789", "900.55.5666"]],
  ["edits/cases/clinic/00000000001A", ["900110001", "900 55 5333"]],
  ["ebt/cases/4333/200000001", ["900330001", '"999433', "900555333"]],
])("masks the numbers of %s, and audits their revealing", async (path, numbers) => {
  const shownIn = ({ text }) => numbers.filter((number) => text.includes(number));
  expect([shownIn(await api(site, "auditor", path)), shownIn(await post("auditor", `${path}/reveal`))]).toEqual([
    [],
    numbers,
  ]);
  expect((await get("audit?limit=1")).items).toMatchObject([
    { actor: "token:auditor", action: "reveal", detail: expect.stringContaining(path) },
  ]);
});

it("keeps the last four digits of a number in free text, and all of a ZIP+4", async () => {
  expect((await get("e4641/requests/first-bank/1")).facts).toMatchObject({
    address: expect.stringMatching(/^SSN \*{5}5333 Newark NJ 07102-?1234$/),
    bankRemarks: expect.stringMatching(/ acct \*{7}6789 ssn \*{7}5666$/),
  });
  expect(["12345", "123456", "1-2-3-4-5-6.", "123  456", "123, 456"].map(maskedText)).toEqual([
    "12345",
    "**3456",
    "****3-4-5-6.",
    "123  456",
    "123, 456",
  ]);
});

it("audits the download of an original, and gives a partner no output unencrypted", async () => {
  expect((await api(site, "mdhs", `files/${site.ids.rejected}/original`)).text).toBe("Dear hub,\n");
  expect((await get("audit?limit=1")).items).toMatchObject([{ actor: "token:mdhs", action: "download" }]);
  expect((await api(site, "mdhs", `files/${site.ids.output}/original`)).status).toBe(403);
});

describe("uploads", () => {
  it("applies a file once, however often and however at once its key is repeated", async () => {
    const content = benefitFile([benefit({ document: "HTTP" })]);
    const answers = await Promise.all(
      Array.from({ length: 4 }, () => post("mdhs", "uploads?name=by-http", content, "key-1")),
    );
    expect([answers.map(({ status }) => status).sort(), new Set(answers.map(({ text }) => text)).size]).toEqual([
      [200, 200, 200, 202],
      1,
    ]);
    await expect.poll(async () => (await get(`files/${answers[0].json.fileId}`, "mdhs")).counts.accepted).toBe(1);
    expect(site.statuses().filter((status) => status.startsWith("by-http"))).toHaveLength(1);
    expect((await post("mdhs", "uploads?name=by-http", "other", "key-1")).status).toBe(422);
  });

  it("finds a file by a name with a capital that is not ASCII", async () => {
    const { json } = await post("mdhs", `uploads?name=${encodeURIComponent("Élan")}`, "x");
    expect((await get(`files?q=${encodeURIComponent("ÉLAN")}`)).items.map(({ id }) => id)).toEqual([json.fileId]);
  });

  it("does not place a batch's file or its trigger again once the batch is taken", async () => {
    const send = async () =>
      [
        await post("other-state", "uploads?name=a", "x", "data"),
        await post("other-state", "uploads?name=a.EOB", "", "trigger"),
      ].map(({ status }) => status);
    expect(await send()).toEqual([202, 202]);
    await expect.poll(() => site.list("other-state", "inbound")).toEqual(["a.COB"]);
    expect([await send(), site.list("other-state", "inbound"), site.list(".transit/uploads")]).toEqual([
      [200, 200],
      ["a.COB"],
      [],
    ]);
  });

  it("says what an upload waits for, in its receipt and on the partner's home", async () => {
    const awaited = [];
    for (const name of ["030220268888/a.txt", "030220268888/b.tmp", "a.txt.part"])
      awaited.push((await post("other-clinic", `uploads?name=${name}`, "x")).json.waitsFor);
    const [trigger, rename] = ["the trigger 030220268888.EOB", "a rename by SFTP, as its name is temporary or hidden"];
    expect(awaited).toEqual([trigger, trigger, rename]);
    const visitor = new ConsoleClient(site.url);
    await visitor.logIn("other-clinic");
    const rows = async () => (await visitor.get("/")).text.replaceAll("</code>", "").match(/\/Input_To_HRA[^<]+/g);
    expect(await rows()).toEqual([
      `/Input_To_HRA/030220268888/, with 2 files, is waiting for ${trigger}.`,
      `/Input_To_HRA/a.txt.part is waiting for ${rename}.`,
    ]);
    expect((await post("other-clinic", "uploads?name=030220268888.EOB", "")).json.waitsFor).toBe(null);
    await expect.poll(() => site.list("other-clinic", "Input_To_HRA")).toContain("030220268888.COB");
    expect(await rows()).toEqual([`/Input_To_HRA/a.txt.part is waiting for ${rename}.`]);
  });

  it.each([
    ["held", "is a folder"],
    ["held/file/below", "is a file"],
    ["held/file/far/below", "is a file"],
  ])("answers 409 where the name %s collides, and leaves nothing staged", async (name, cause) => {
    await post("other-state", "uploads?name=held/file", "x");
    const { status, json } = await post("other-state", `uploads?name=${name}`, "x");
    expect([status, json.error, site.list(".transit/uploads")]).toEqual([409, expect.stringContaining(cause), []]);
  });

  it.each([
    ["mdhs", "name=../../ssa/submissions/a", "x", 400],
    ["mdhs", "name=a&folder=outbound", "x", 400],
    ["mdhs", "name=a%00", "x", 400],
    ["operator", "name=a", "x", 400],
    ["mdhs", "name=a", "x".repeat(1_000_001), 413],
    ["other-state", "name=b", "x".repeat(1_000_001), 413],
  ])("refuses %s's upload with %s, and keeps nothing (%#)", async (name, query, body, status) => {
    const before = site.statuses();
    expect([(await post(name, `uploads?${query}`, body)).status, site.statuses()]).toEqual([status, before]);
  });
});

describe("checks", () => {
  const batchText = (options) => Object.values(batchOf([renewal()], options))[0];
  const decisions = "submitter,case_number,decision,reason_code\nnobody,00000000001A,AC,001\n";

  it.each([
    ["first-bank", "a plain response", responseFile([responseXml("7")]), "rejected", "error NOT_ENCRYPTED"],
    ["first-bank", "an agency's requests", requestsCsv([{}]), "rejected", "error NOT_ENCRYPTED, error UNKNOWN_FORMAT"],
    ["ssa", "an unknown institution", requestsCsv([{}, { institution: "x" }]), "partial", "error UNKNOWN_INSTITUTION"],
    ["clinic", "a batch file without a name", batchText(), "accepted", ""],
    ["clinic", "another Submitter ID", batchText({ submitter: "0999" }), "rejected", "error Failed"],
    ["hra", "an unknown submitter", decisions, "partial", "error UNKNOWN_SUBMITTER"],
    ["other-state", "another client's file", accountFile([account()]), "rejected", "error WRONG_CLIENT"],
  ])("judges for %s %s", async (partner, _what, content, verdict, findings) => {
    const { json } = await post("auditor", `checks?partner=${partner}`, content);
    expect([json.verdict, json.findings.map(({ severity, code }) => `${severity} ${code}`).join(", ")]).toEqual([
      verdict,
      findings,
    ]);
  });

  it("judges a name that is given, and says what it leaves to the hub", async () => {
    expect((await post("clinic", "checks?name=batch.txt", batchText())).json).toMatchObject({
      findings: [{ message: expect.stringContaining("The batch file's name") }],
      notChecked: expect.stringContaining("a case is still active"),
    });
  });

  it("checks an encrypted file without keeping it", async () => {
    const before = site.statuses();
    const { json } = await post(
      "first-bank",
      "checks",
      await encrypted(responseFile([responseXml("7"), responseXml("7")])),
    );
    expect([json.verdict, json.findings[0].code, site.statuses()]).toEqual([
      "partial",
      "Ignored: Previously Responded",
      before,
    ]);
  });
});

it("pages backwards through an access log of many chunks, with no line lost or repeated", async () => {
  const lines = Array.from({ length: 900 }, (_, index) =>
    JSON.stringify({
      time: "2020-01-01T00:00:00.000Z",
      event: "download",
      partner: "hra",
      address: String(index),
      path: "é".repeat(300),
    }),
  );
  tempFile("data/logs/access-2020-01-01.jsonl", `${lines.join("\n")}\n{"cut`, site.root);
  await (await openSession(site, "hra")).end();
  await expect.poll(() => site.accessLog().at(-1)?.event).toBe("logout");
  const addresses = (await everyItem("access-log?partner=hra&limit=333")).map(({ address }) => address);
  expect(addresses).toEqual(["127.0.0.1", "127.0.0.1", ...lines.map((_, index) => String(899 - index))]);
});

it("has every metric that the example alerts use, with the store's own figures", async () => {
  const { text } = await api(site, "monitor", "/metrics");
  for (const name of new Set(readFileSync("config/alerts.yaml", "utf8").match(/batchdock_\w+/g)))
    expect(text).toContain(`# TYPE ${name} `);
  expect(text).toContain('batchdock_files_total{exchange="e4641",direction="in",status="processed"} 2\n');
  expect(text).toContain('batchdock_records_total{exchange="e4641",result="rejected"} 2\n');
  expect(text).toContain('batchdock_problems_open{kind="undelivered"} 0\n');
  expect(text).toContain('batchdock_logins_total{service="sftp",result="succeeded"} 1\n');
});

it("is not ready while its mailboxes are away, and stays alive", async () => {
  const statuses = async () => [
    (await fetch(`${site.url}/healthz`)).status,
    (await fetch(`${site.url}/readyz`)).status,
  ];
  renameSync(site.mailbox(".transit"), site.mailbox(".away"));
  expect(await statuses()).toEqual([200, 503]);
  renameSync(site.mailbox(".away"), site.mailbox(".transit"));
  expect(await statuses()).toEqual([200, 200]);
});

it("signs webhooks as the standard's own library expects, retries under one id, and follows no redirect", async () => {
  const secret = `whsec_${Buffer.from("a secret for the tests").toString("base64")}`;
  const received = [];
  const server = createServer(async (request, response) => {
    received.push({
      path: request.url,
      id: request.headers["webhook-id"],
      ...new Webhook(secret).verify(await readText(request), request.headers),
    });
    response.writeHead(received.length === 1 ? 307 : 204, { location: "/elsewhere" }).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const webhook = {
    name: "ops",
    url: `http://127.0.0.1:${server.address().port}/hook`,
    secret: { file: tempFile("secret", secret) },
  };
  const hub = await TestSite.create([STATE], { webhooks: [webhook] });
  const { id } = await hub.send("mdhs", "inbound/a", accountFile([account()]));
  await hub.run("sweep");
  expect(received.map(({ path, type }) => `${path} ${type}`)).toEqual(
    ["received", "received", "processed", "delivered"].map((event) => `/hook file.${event}`),
  );
  expect([received[1].id, received[2].data]).toEqual([
    received[0].id,
    expect.objectContaining({ id, counts: { records: 1, accepted: 1, rejected: 0 } }),
  ]);
});

it("answers 409 for a file of a batch that is closed and not yet taken, and 200 for its repeat", async () => {
  const session = await openSession(site, "other-state");
  await session.open("inbound/closed/slow", "w");
  const send = async (name, body, key) => (await post("other-state", `uploads?name=${name}`, body, key)).status;
  expect([await send("closed/a", "first", "closed"), await send("closed.EOB", "")]).toEqual([202, 202]);
  expect([await send("closed/a", "second"), await send("closed/a", "first", "closed")]).toEqual([409, 200]);
  expect(readFileSync(site.mailbox("other-state", "inbound/closed/a"), "utf8")).toBe("first");
  await session.end();
  await expect.poll(() => site.list("other-state", "inbound")).toContain("closed.COB");
});

it("keeps an upload behind an earlier file that is still settling in the mailbox", async () => {
  site.configure(({ intake }) => (intake.settleSeconds = 1));
  onTestFinished(() => site.configure(({ intake }) => (intake.settleSeconds = 0)));
  // Any request makes the daemon read the change.
  await get("files");
  renameSync(site.put("mdhs", "inbound/earlier.part", "x"), site.mailbox("mdhs/inbound/earlier"));
  expect((await post("mdhs", "uploads?name=later", "x")).status).toBe(202);
  await expect.poll(() => site.statuses().slice(-2)).toEqual(["earlier rejected", "later rejected"]);
});
