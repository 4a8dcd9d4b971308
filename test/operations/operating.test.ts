import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterEach, describe, expect, it, onTestFinished } from "vitest";
import { sealedColumns } from "../../dist/operations/site-key.js";
import {
  accountXml,
  aesBank,
  AGENCY,
  decrypted,
  encrypted,
  requestsCsv,
  responseFile,
  responseXml,
} from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../support/edits-files.js";
import { filesBelow, tempFolder } from "../support/programs.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";
import { listenForMail } from "../support/smtp.js";
import { MINUTE, stateOf } from "../support/state.js";

afterEach(closeSites);

const HRA = { id: "hra", exchange: "edits", role: "agency" };
const ACCOUNTS = accountFile([account()]);
const benefits = (sequence) => benefitFile([benefit({ document: `D${sequence}` })], { header: { sequence } });
const act = (site, name, input) => site.run({ id: String(Math.random()), name, input, actor: "tester" });

async function busySite(settings) {
  const site = await TestSite.create([STATE, AGENCY, aesBank(), SUBMITTER, HRA], {
    at: `2026-03-06T10:${MINUTE}:00-06:00`,
    ...settings,
  });
  await site.send("mdhs", "inbound/accounts", ACCOUNTS);
  await site.send("ssa", "submissions/a.csv", requestsCsv([{}, { request_id: "2" }]));
  await site.run("e4641-requests");
  await site.send(
    "first-bank",
    "responses/r",
    await encrypted(responseFile([responseXml("1", { accounts: [accountXml()] }), responseXml("9")])),
  );
  await sendBatch(site, batchOf([renewal()]));
  return site;
}

async function restored(original, backup, ...options) {
  const site = new TestSite(tempFolder(), original);
  return Object.assign(site, { result: await site.cli("restore", backup, ...options) });
}

describe("backup and restore", () => {
  it("gives a site that carries on as the original does, with work waiting at every stage", async () => {
    const original = await busySite();
    await sendBatch(original.at(`2026-03-07T10:${MINUTE}:00-06:00`), batchOf([renewal()]));
    await original.close();
    for (const [name, sequence] of [
      ["z", 1],
      ["a", 2],
    ])
      await original.cli("submit", "mdhs", "inbound", original.put("../../outside", name, benefits(sequence)));
    const backup = join(tempFolder(), "backup");
    expect((await original.cli("backup", backup)).status).toBe(0);
    const copy = await restored(original, backup);
    expect(copy.result).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/e4641-batches +2\n/),
      stderr: expect.stringContaining("later sequence numbers"),
    });

    for (const site of [original, copy]) {
      await site.at(`2026-03-09T10:${MINUTE}:00-05:00`).run("sweep");
      await site.send("first-bank", "responses/r", await encrypted(responseFile([responseXml("1"), responseXml("2")])));
      for (const job of ["ebt-activity", "edits-logs"]) await site.run(job);
    }
    expect(await stateOf(copy)).toEqual(await stateOf(original));
    expect(copy.query("select document_id from ebt_ledger order by position").map((row) => row.document_id)).toEqual([
      "D1",
      "D2",
    ]);
    expect(copy.list("hra", "applications")).toHaveLength(4);
  });

  it("has each file exactly once where it is made while a daemon takes uploads, and can advance the sequences", async () => {
    const site = await TestSite.create([STATE]);
    await site.send("mdhs", "inbound/accounts", ACCOUNTS);
    await site.serve();
    let [sent, isDone] = [0, false];
    const uploading = (async () => {
      while (!isDone) {
        const session = await openSession(site, "mdhs");
        await session.writeFile("inbound/b", benefits(sent + 1));
        sent++;
        await session.end();
      }
    })();
    await expect.poll(() => sent).toBeGreaterThan(3);
    const [backup, before] = [join(tempFolder(), "backup"), sent];
    expect((await site.cli("backup", backup, "--without-keys")).status).toBe(0);
    isDone = true;
    await uploading;

    expect((await restored(site, backup)).result.stderr).toContain("--keys");
    const copy = await restored(site, backup, "--keys", join(site.root, "keys"), "--advance-sequences", "5000");
    await copy.run("sweep");
    const documents = copy.query("select document_id from ebt_ledger order by position").map((row) => row.document_id);
    expect(documents.length).toBeGreaterThanOrEqual(before);
    expect(documents).toEqual(documents.map((_, index) => `D${index + 1}`));
    expect([new Set(copy.statuses()).size, copy.list("mdhs", "outbound").length]).toEqual([2, documents.length + 1]);
    expect(Number((await copy.send("mdhs", "inbound/b", benefits(900))).outputs[0].name.slice(-10, -4))).toBe(
      5001 + documents.length,
    );
    expect((await copy.at("2026-03-02T15:00:00-06:00").outputsOf("ebt-activity"))[0].name).toMatch(/_005001\.txt$/);
  });

  it("refuses a damaged backup, and writes over nothing", async () => {
    const site = await TestSite.create([STATE]);
    const { id } = await site.send("mdhs", "inbound/accounts", ACCOUNTS);
    await site.close();
    const backup = tempFolder();
    await site.cli("backup", backup);
    for (const command of ["backup", "restore"])
      expect((await site.cli(command, backup)).stderr).toContain("is not empty");
    writeFileSync(join(backup, "data/vault", id.slice(0, 2), `${id}.0`), "damaged");
    const copy = await restored(site, backup);
    expect([copy.result.stderr, filesBelow(copy.root)]).toEqual([expect.stringContaining(`${id}.0 is damaged`), []]);
  });
});

it("replays a failed file once its cause is mended, and never one that was applied", async () => {
  const site = await TestSite.create([STATE]);
  const mend = site.breakInserts("ebt_cases");
  const { id } = await site.send("mdhs", "inbound/a", ACCOUNTS);
  mend();
  await site.serve();
  expect((await site.cli("doctor")).stdout).toMatch(new RegExp(`PROBLEM +Work .*${id}`));
  expect((await site.cli("replay", id)).status).toBe(0);
  expect(site.file(id)).toMatchObject({
    status: "processed",
    accepted: 1,
    codes: [],
    outputs: [{ status: "delivered" }],
  });
  expect(await site.cli("replay", id)).toMatchObject({ status: 2, stderr: expect.stringContaining("is processed") });
});

it("does not replay a rejected file that the partner has since sent again", async () => {
  const site = await TestSite.create([{ ...AGENCY, requireEncryption: true }, aesBank()]);
  const { id } = await site.send("ssa", "submissions/a.csv", requestsCsv([{ request_id: "" }]));
  site.configure((config) => delete config.partners[0].requireEncryption);
  const again = await site.send("ssa", "submissions/b.csv", requestsCsv([{ request_id: "" }]));
  await expect(act(site, "replay", { id })).rejects.toThrow(again.id);
});

it("refuses a site key from before a rotation", async () => {
  const site = await TestSite.create([STATE]);
  const path = join(site.root, "keys/site.key");
  const before = readFileSync(path);
  await site.cli("key", "rotate", "site");
  writeFileSync(path, before);
  for (const command of ["run sweep", "key rotate site"])
    expect((await site.cli(...command.split(" "))).stderr).toContain("lacks the sealing key 2");
});

it("resends an output and a forwarded image, with their names and content", async () => {
  const site = await busySite();
  const outputs = site.query(
    "select * from files where format = 'edits-image' or partner = 'first-bank' and direction = 'out' order by position",
  );
  const contents = async () => {
    const [request, image] = outputs.map((output) => site.withContent(output).content);
    return [await decrypted(request), image];
  };
  const before = await contents();
  for (const { id, partner, folder, name } of outputs) {
    rmSync(site.mailbox(partner, folder, name));
    await act(site, "resend", { id });
  }
  expect(await contents()).toEqual(before);
  await expect(act(site, "resend", { id: site.arrivals()[0].id })).rejects.toThrow("use batchdock replay");
});

it("removes old content for the exchanges that have a retention, and keeps what is open or still needed", async () => {
  const site = await busySite({ exchanges: { e4641: { retentionDays: 30 }, edits: { retentionDays: 30 } } });
  const inVault = () => [
    ...new Set(
      site
        .query("select id, partner from files order by position")
        .filter(({ id }) => existsSync(join(site.root, "data/vault", id.slice(0, 2), `${id}.0`)))
        .map(({ partner }) => partner),
    ),
  ];
  await site.at("2026-04-05T10:00:00-05:00").run("retention");
  expect(inVault()).toEqual(["mdhs", "ssa", "first-bank", "clinic", "hra"]);
  await site.at("2026-04-06T10:00:00-05:00").run("retention");
  expect(inVault()).toEqual(["mdhs", "clinic"]);
  expect([site.query("select * from findings"), site.query("select * from e4641_responses")]).toEqual([[], []]);
  expect(site.query("select request_id from e4641_requests where length(details) > 0")).toEqual([{ request_id: "2" }]);
  expect((await site.cli("e4641", "request", "first-bank", "1")).stdout).toContain("erased by retention");
  expect(
    (await site.send("first-bank", "responses/r", await encrypted(responseFile([responseXml("1")])))).codes,
  ).toEqual(["Ignored: Previously Responded"]);

  const [{ case_number }] = site.query("select case_number from edits_cases");
  expect(
    (
      await site.send(
        "hra",
        "decisions/d.csv",
        `submitter,case_number,decision,reason_code\nclinic,${case_number},RJ,E05\n`,
      )
    ).accepted,
  ).toBe(1);
  for (const job of ["edits-archive", "edits-logs", "retention"]) await site.at("2026-05-08T10:00:00-05:00").run(job);
  expect([inVault().includes("hra"), site.query("select * from edits_cases where length(details) > 0")]).toEqual([
    false,
    [],
  ]);
  expect(site.arrivals().find(({ partner }) => partner === "clinic").purged_at).not.toBe(null);
});

it("rotates the site key beside a running daemon, and opens everything once the old key is gone", async () => {
  const site = await busySite();
  const before = await stateOf(site);
  await site.serve();
  expect((await site.cli("key", "rotate", "site")).status).toBe(0);
  expect((await site.cli("key", "retire")).stderr).toContain("Stop the daemon");
  await site.cli("submit", "mdhs", "inbound", site.put("../../outside", "b", benefits(1)));
  await expect.poll(() => site.statuses()).toContain("b processed");
  await site.close();
  expect(new Set(filesBelow(join(site.root, "data/vault")).map(([, content]) => content.readUInt32BE(5)))).toEqual(
    new Set([2]),
  );

  expect((await site.cli("key", "retire")).status).toBe(0);
  expect(JSON.parse(readFileSync(join(site.root, "keys/site.key"))).sealingKeys).toMatchObject([{ id: 2 }]);
  const { ebt_cardholders, e4641_responses, edits_cases } = before;
  expect(await stateOf(site)).toMatchObject({ ebt_cardholders, e4641_responses, edits_cases });
  expect((await act(site, "resend", { id: site.arrivals()[0].outputs[0].id })).faults).toEqual([]);

  const inSchema = site.query(
    site.databaseUrl
      ? "select table_name || '.' || column_name as name from information_schema.columns where table_schema = 'public' and data_type = 'bytea'"
      : "select t.name || '.' || c.name as name from sqlite_master t, pragma_table_info(t.name) c where c.type = 'bytea'",
  );
  expect(sealedColumns.map(({ table, column }) => `${table}.${column}`).sort()).toEqual(
    inSchema.map(({ name }) => name).sort(),
  );
});

it("exports one trail in the order of time, with names as text", async () => {
  const site = await (await TestSite.create([STATE], { at: new Date().toISOString() })).serve({ BATCHDOCK_CLOCK: "" });
  await expect(openSession(site, "=1+1")).rejects.toThrow();
  const session = await openSession(site, "mdhs");
  await session.writeFile("inbound/a", ACCOUNTS);
  await session.end();
  await expect.poll(() => site.log.some(({ msg }) => msg === "delivered")).toBe(true);
  await site.cli("sequences", "advance", "3");
  const rows = parse((await site.cli("audit", "export", "--to", "csv")).stdout, { columns: true });
  const expected = [
    "configuration",
    "login-failed",
    "upload",
    "received",
    "processed",
    "delivered",
    "advance-sequences",
  ];
  expect(rows.map(({ event }) => event).filter((event) => expected.includes(event))).toEqual(expected);
  expect(rows.find(({ event }) => event === "login-failed").partner).toBe("'=1+1");
  expect((await site.cli("audit", "--until", "2020-01-01")).stdout).toBe("");
});

it("doctor passes a healthy site, and names each thing that is wrong", async () => {
  const smtp = await listenForMail();
  onTestFinished(smtp.close);
  const site = await TestSite.create([STATE], {
    limits: { uploadBytes: "1 MB", plaintextBytes: "1 MB" },
    mail: { smtp: { host: "127.0.0.1", port: smtp.port, tls: "none" } },
  });
  const examine = async () => {
    const { status, stdout } = await site.cli("doctor", "--json");
    return [
      status,
      ...JSON.parse(stdout).flatMap(({ subject, result }) => (result === "ok" ? [] : `${result} ${subject}`)),
    ];
  };
  await site.serve();
  expect(await examine()).toEqual([0]);
  await site.close();

  chmodSync(join(site.root, "keys/site.key"), 0o644);
  rmSync(join(site.root, "keys/ssh_host_rsa_key"));
  site.configure((config) =>
    Object.assign(config, {
      limits: { uploadBytes: "900 TB" },
      mail: { smtp: { ...config.mail.smtp, tls: "implicit" } },
    }),
  );
  const database = join(site.root, "data/batchdock.db");
  writeFileSync(database, readFileSync(database).fill(7, 8192 * 8, 8192 * 9));
  expect(await examine()).toEqual(
    expect.arrayContaining([
      1,
      "problem Keys",
      "problem Permissions",
      "warning Disk",
      "problem Database",
      "problem Mail",
      "warning Daemon",
    ]),
  );
  site.configure((config) => (config.version = 2));
  expect(await examine()).toEqual([1, "problem Configuration"]);
});

it("alerts once where an expected file has not come by its hour, and not at the weekend", async () => {
  const expectation = { by: "06:00", from: "18:00", zone: "America/Chicago", format: "ebt-benefit" };
  const site = await TestSite.create([{ ...STATE, expect: [expectation] }], { at: "2026-03-04T10:00:00-06:00" });
  await site.send("mdhs", "inbound/cases", ACCOUNTS);
  const alertsAt = async (time) => {
    await site.at(`2026-03-${time}:00-06:00`).run("sweep");
    const mails = (await site.mails()).filter(({ subject }) => subject.includes("expected"));
    return mails.map(({ text }) => /^No .*\)\.$/m.exec(text)?.[0]);
  };
  await site.run("sweep");
  await site.at("2026-03-04T23:00:00-06:00").send("mdhs", "inbound/b", benefits(1));
  expect(await alertsAt("05T06:01")).toEqual([]);
  await site.at("2026-03-06T05:00:00-06:00").send("mdhs", "inbound/a", ACCOUNTS);
  await site.send("mdhs", "inbound/duplicate", benefits(1));
  expect(await alertsAt("06T05:59")).toEqual([]);
  const alert = ["No ebt-benefit file from mdhs had been accepted by 06:00 on 2026-03-06 (America/Chicago)."];
  expect([await alertsAt("06T06:01"), await alertsAt("07T09:00")]).toEqual([alert, alert]);
  await site.send("mdhs", "inbound/for-monday", benefits(2));
  expect((await alertsAt("11T09:00")).map((text) => /on (\S+)/.exec(text)[1]).sort()).toEqual([
    "2026-03-06",
    "2026-03-10",
    "2026-03-11",
  ]);
});
