// A released build makes a site and is stopped with work at every stage. Today's code must carry on as if nothing had changed.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { cp, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { EMPTY, execute } from "../support/databases.js";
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
import { agingOf, jsonLines, PROCESSOR } from "../support/ebt-site.js";
import { batchOf, renewal, SUBMITTER } from "../support/edits-files.js";
import { MATCH, matchFile, person } from "../support/match-files.js";
import { describeWith } from "../support/needs.js";
import { Postgres, POSTGRES, program } from "../support/postgres.js";
import { filesBelow, run, succeed, tempFile, tempFolder } from "../support/programs.js";
import { buildRelease, RELEASES } from "../support/releases.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { listenForMail } from "../support/smtp.js";
import { SSHD, Sshd } from "../support/sshd.js";
import { api, PASSWORD, ConsoleClient } from "../support/web.js";

afterEach(closeSites);

const [FRIDAY, SATURDAY, MONDAY] = [6, 7, 9].map((day) => `2026-03-0${day}T10:00:00-06:00`);

const STORES = ["SQLite", "PostgreSQL"];

const benefits = (sequence, document) => benefitFile([benefit({ document })], { header: { sequence } });
const response = (id) => responseFile([responseXml(id, { accounts: [accountXml()] })]);

function putBatch(site, folder, renewals) {
  for (const [name, content] of Object.entries(batchOf(renewals)))
    site.put("clinic", `Input_To_HRA/${folder}/${name}`, content);
  site.put("clinic", `Input_To_HRA/${folder}.EOB`, "");
}

describeWith(["git", SSHD, POSTGRES], "a site that a release made", () => {
  let postgres;
  const commands = new Map();
  const newSites = new Map();

  beforeAll(async () => {
    postgres = await Postgres.create();
    for (const commit of RELEASES) {
      commands.set(commit, await buildRelease(commit));
      newSites.set(commit, tempFolder());
      const init = ["init", "--sftp-port", "0", "--web-port", "0", "--site", newSites.get(commit)];
      await succeed(process.execPath, [commands.get(commit), ...init], { env: { BATCHDOCK_CLOCK: FRIDAY } });
    }
  }, 300_000);
  afterAll(() => postgres?.remove());

  async function emptyDatabase() {
    const name = `site_${randomUUID().replaceAll("-", "")}`;
    await execute(postgres.url(), `create database ${name} template ${EMPTY}`);
    return postgres.url(name);
  }

  const runRelease = (commit, site, args, env = {}) =>
    run(process.execPath, [commands.get(commit), ...args, "--site", site.root], {
      env: { BATCHDOCK_CLOCK: site.now, ...env },
    });

  /** Returns a function that runs one of the release's commands, which must succeed, and gives its output. */
  const releaseOn =
    (commit, site) =>
    async (...args) => {
      const result = await runRelease(commit, site, args);
      expect(result.status, result.stderr).toBe(0);
      return result.stdout;
    };

  async function newSite(commit, partners, settings = {}) {
    const site = new TestSite(tempFolder(), { now: FRIDAY });
    await cp(newSites.get(commit), site.root, { recursive: true });
    site.configure((config) => {
      Object.assign(config, { intake: { settleSeconds: 0 } }, settings);
      config.partners = partners.map((partner) => ({ sshKeys: [site.sshKey.public], ...partner }));
    });
    return { site, release: releaseOn(commit, site) };
  }

  /** The release does its work once, and itself moves a copy of the result to PostgreSQL. */
  async function copyOn(store, commit, original) {
    const site = original.copy();
    if (store === "PostgreSQL")
      await releaseOn(commit, site)("store", "move", (site.databaseUrl = await emptyDatabase()));
    return site;
  }

  /** Only the release touches this site. */
  async function siteInMidWork(commit, databaseUrl) {
    const sshd = await new Sshd(readFileSync(join(newSites.get(commit), "keys/ssh_push_key.pub"))).start();
    onTestFinished(() => sshd.stop());
    const partners = [
      AGENCY,
      aesBank(),
      SUBMITTER,
      { id: "hra", exchange: "edits", role: "agency" },
      { ...STATE, push: sshd.push, email: ["ebt@state.example"] },
      { id: "match", exchange: "feed", layout: MATCH, deliverTo: "county", steps: { diff: {} } },
      { id: "county", exchange: "feed", role: "receiver" },
    ];
    const { site, release } = await newSite(commit, partners);
    const killedAt = async (point) =>
      expect((await runRelease(commit, site, ["run", "sweep"], { BATCHDOCK_CRASH_AT: point })).status, point).toBe(
        null,
      );
    if (databaseUrl) await release("store", "move", (site.databaseUrl = databaseUrl));

    // Finished work of every exchange.
    const cases = [renewal(), renewal()];
    site.put("ssa", "submissions/requests.csv", requestsCsv([{ request_id: "1" }, { request_id: "2" }]));
    putBatch(site, "030620260001", [cases[0]]);
    site.put("mdhs", "inbound/accounts", accountFile([account()]));
    site.put("match", "inbound/february", await matchFile([person(1), person(2)], "20260201"));
    await release("run", "sweep");
    await release("run", "e4641-requests");
    await release("user", "add", "desk", "--role", "operator", "--password-file", tempFile("password", PASSWORD));
    site.tokens = { script: (await release("token", "add", "script", "--role", "operator")).trim() };

    // An answer that is half pushed, and a batch that waits for Monday.
    site.at(SATURDAY);
    putBatch(site, "030720260002", [cases[1]]);
    site.put("mdhs", "inbound/first", benefits(1, "FIRST"));
    await killedAt("push.noted");
    // The push must not end while the release goes on to be killed with other work in hand.
    site.configure((config) => (config.partners[4].push.user = "nobody-here"));
    site.put("first-bank", "responses/1.aes", await encrypted(response("1")));
    await killedAt("commit.applied");
    site.put("match", "inbound/march", await matchFile([person(1), person(2), person(3)]));
    await killedAt("take.moved");
    site.configure((config) => (config.partners[4].push.user = sshd.user));
    site.put("mdhs", "inbound/second", benefits(2, "SECOND"));

    const listed = JSON.parse(await release("files", "--json"));
    const unfinished = listed.filter(({ status }) => !["processed", "delivered"].includes(status));
    expect(unfinished.map(({ partner, direction }) => `${partner} ${direction}`).sort()).toEqual([
      "clinic in",
      "first-bank in",
      "mdhs out",
    ]);
    return { site, sshd, cases, listed, release };
  }

  async function expectToCarryOn(site, { sshd, cases, listed }) {
    const smtp = await listenForMail({ disabledCommands: ["STARTTLS"] });
    onTestFinished(smtp.close);
    site.configure((config) => (config.mail = { smtp: { host: "127.0.0.1", port: smtp.port, tls: "none" } }));
    site.at(MONDAY);
    // A push that failed under the release is tried again at once by a sweep.
    expect((await site.run("sweep")).faults).toEqual([]);
    expect(site.statuses().sort()).toEqual(
      ["030620260001", "030720260002", "1.aes", "accounts", "february", "first", "march", "requests.csv", "second"].map(
        (name) => `${name} processed`,
      ),
    );
    expect(site.query("select * from outbox")).toEqual([]);

    // Each answer is on the state's server once, whole, and in the sequence that the release began.
    const pushed = Object.entries(sshd.files()).map(([name, text]) => `${name} ${String(text).split("\n").at(-2)[0]}`);
    expect(pushed.map((line) => line.replace(/_\d{14}_/, " "))).toEqual([
      "MSRETA 000001.txt R",
      "MSRETB 000001.txt R",
      "MSRETB 000002.txt R",
    ]);
    expect(smtp.mails.map(({ subject }) => subject).filter((subject) => subject.includes("processed"))).toContain(
      "File processed: second",
    );
    expect(site.query("select document_id, balance from ebt_benefits order by document_id")).toEqual([
      { document_id: "FIRST", balance: 10_000 },
      { document_id: "SECOND", balance: 10_000 },
    ]);
    const applications = filesBelow(site.mailbox("hra/applications")).map(([, content]) => String(content));
    for (const { caseNumber } of cases)
      expect(applications.filter((text) => text.includes(caseNumber))).toHaveLength(1);
    expect(site.list("clinic/Output_From_HRA")).toEqual(["030620260001.COB", "030720260002.COB"]);
    const march = site.arrivals().find(({ name }) => name === "march");
    expect(JSON.parse(march.outputs.find(({ name }) => name.endsWith(".ack.json")).text).steps.diff).toMatchObject({
      accretions: 1,
      unchanged: 2,
    });

    // What the release remembered still counts, and what it sealed still opens.
    expect((await site.send("mdhs", "inbound/again", benefits(1, "THIRD"))).status).toBe("rejected");
    const answers = responseFile(["1", "2"].map((id) => responseXml(id, { accounts: [accountXml()] })));
    expect((await site.send("first-bank", "responses/2.aes", await encrypted(answers))).codes).toEqual([
      "Ignored: Previously Responded",
    ]);
    const requestFile = listed.find(({ partner, direction }) => partner === "first-bank" && direction === "out");
    await site.serve();
    expect((await site.cli("resend", requestFile.id)).status).toBe(0);
    const sent = filesBelow(site.mailbox("first-bank/requests"));
    expect(sent.length).toBeGreaterThan(0);
    for (const [, content] of sent) expect(await decrypted(content)).toContain("900440001");

    const finished = listed.filter(({ status }) => status === "processed");
    expect(JSON.parse((await site.cli("files", "--json")).stdout)).toEqual(
      expect.arrayContaining(finished.map((file) => expect.objectContaining(file))),
    );
    expect((await api(site, "script", "files")).status).toBe(200);
    expect((await new ConsoleClient(site.url).logIn("desk")).status).toBe(303);
    expect(await site.close()).toBe(0);
    const verified = await site.cli("audit", "verify");
    expect(verified).toMatchObject({ status: 0, stdout: expect.stringContaining("is from an older release") });
  }

  const slowly = { timeout: 400_000 };

  it.for(RELEASES)("carries on, on SQLite, and from its backup moved to PostgreSQL: %s", slowly, async (commit) => {
    const before = await siteInMidWork(commit);
    const [backup, halfPushed] = [join(tempFolder(), "backup"), before.sshd.files()];
    await releaseOn(commit, before.site.copy())("backup", backup);
    await expectToCarryOn(before.site, before);
    const downgraded = await runRelease(commit, before.site, ["run", "sweep"]);
    expect(downgraded).toMatchObject({ status: 2, stderr: expect.stringContaining("newer") });

    // The state's server goes back to the time of the backup too.
    for (const name of Object.keys(before.sshd.files())) await rm(join(before.sshd.folder, name));
    for (const [name, content] of Object.entries(halfPushed)) tempFile(name, content, before.sshd.folder);
    const site = Object.assign(new TestSite(tempFolder(), before.site), { tokens: before.site.tokens }).at(SATURDAY);
    expect(await site.cli("restore", backup)).toMatchObject({ status: 0 });
    site.databaseUrl = await emptyDatabase();
    expect(await site.cli("store", "move", site.databaseUrl)).toMatchObject({ status: 0 });
    await expectToCarryOn(site, before);
  });

  it.for(RELEASES)("carries on, on PostgreSQL: %s", slowly, async (commit) => {
    const before = await siteInMidWork(commit, await emptyDatabase());
    await expectToCarryOn(before.site, before);
  });

  it.for(STORES)("upgrades and goes back as docs/upgrading.md says, on %s", slowly, async (store) => {
    const { site, release } = await newSite(RELEASES[0], [STATE], WITHOUT_PGP);
    const onPostgres = store === "PostgreSQL";
    const [backup, dump, aside] = ["backup", "dump", "aside"].map((name) => join(tempFolder(), name));
    const ledger = () => site.query("select document_id, balance from ebt_benefits order by document_id");
    const nextNumber = (listed) => Math.max(...JSON.parse(listed).map(({ next }) => next));
    if (onPostgres) await release("store", "move", (site.databaseUrl = await emptyDatabase()));
    site.put("mdhs", "inbound/accounts", accountFile([account()]));
    site.put("mdhs", "inbound/before", benefits(1, "BEFORE"));
    await release("run", "sweep");

    if (onPostgres) {
      await succeed(program("pg_dump"), ["--format=custom", "--file", dump, site.databaseUrl]);
      await succeed("cp", ["-a", site.root, backup]);
    } else {
      await release("backup", backup);
    }
    site.at(MONDAY).put("mdhs", "inbound/between", benefits(2, "BETWEEN"));
    expect(await site.cli("run", "sweep")).toMatchObject({ status: 0 });
    expect(await site.cli("doctor")).toMatchObject({ status: 0 });
    site.put("mdhs", "inbound/untaken", benefits(3, "UNTAKEN"));
    expect((await runRelease(RELEASES[0], site, ["run", "sweep"])).stderr).toContain("newer");

    const since = JSON.parse((await site.cli("files", "--since", "2026-03-07", "--json")).stdout);
    expect(since.filter(({ direction }) => direction === "in").map(({ name }) => name)).toEqual(["between"]);
    const reached = nextNumber((await site.cli("sequences", "--json")).stdout);
    await rename(site.root, aside);
    if (onPostgres) {
      await succeed("cp", ["-a", backup, site.root]);
      site.databaseUrl = await emptyDatabase();
      await succeed(program("pg_restore"), ["--dbname", site.databaseUrl, dump]);
      site.configure((config) => (config.database.url = site.databaseUrl));
    } else {
      await release("restore", backup);
    }
    expect(ledger()).toEqual([{ document_id: "BEFORE", balance: 10_000 }]);
    await release("sequences", "advance", String(reached - nextNumber(await release("sequences", "--json"))));
    await release("doctor");
    await release("submit", "mdhs", "inbound", tempFile("between", benefits(2, "BETWEEN")));
    await release("submit", "mdhs", "inbound", join(aside, "data/mailboxes/mdhs/inbound/untaken"));
    await release("run", "sweep");

    expect(ledger()).toEqual(["BEFORE", "BETWEEN", "UNTAKEN"].map((id) => ({ document_id: id, balance: 10_000 })));
    // The newer version's answer had the number 2.
    const answers = site.list("mdhs/outbound").filter((name) => name.startsWith("MSRETB"));
    expect(answers.map((name) => name.slice(-10, -4))).toEqual(["000001", "000003", "000004"]);
  });

  describe("with rejected and failed files", () => {
    let original;

    beforeAll(async () => {
      const settings = { ...WITHOUT_PGP, mail: { operators: ["ops@hub.example"] } };
      const { site, release } = await newSite(RELEASES[0], [STATE], settings);
      for (const name of ["old", "failed", "dismissed"]) site.put("mdhs", `inbound/${name}`, name);
      await release("run", "sweep");
      site.execute("update files set status = 'failed' where name in ('failed', 'dismissed')");
      site.execute("update files set dismissed_at = finished_at where name = 'dismissed'");
      site.at(MONDAY);
      for (const name of ["new", "corrected"]) site.put("mdhs", `inbound/${name}`, name);
      site.put("mdhs", "inbound/nothing", benefits(1, "FIRST"));
      await release("run", "sweep");
      site.put("mdhs", "inbound/corrected", accountFile([account()]));
      await release("run", "sweep");
      original = site;
    });

    it.for(STORES)("opens only the first release's recent problems, once, on %s", slowly, async (store) => {
      const site = await copyOn(store, RELEASES[0], original);
      const mails = (await site.mails()).length;
      const open = () =>
        site
          .query("select name from problems join files on files.id = file_id where closed_at is null order by name")
          .map(({ name }) => name);
      await site.run("sweep");
      expect(open()).toEqual(["failed", "new", "nothing"]);
      expect(await site.mails()).toHaveLength(mails);
      await site.send("mdhs", "inbound/new", benefits(2, "SECOND"));
      await site.close();
      await site.run("sweep");
      expect(open()).toEqual(["failed", "nothing"]);
    });
  });

  it("reverses a benefit file that the first release applied, and leaves the file before it", slowly, async () => {
    const { site, release } = await newSite(RELEASES[0], [STATE], WITHOUT_PGP);
    const pending = (document) => benefit({ document, available: "20260320" });
    site.put("mdhs", "inbound/1", accountFile([account()]));
    site.put("mdhs", "inbound/2", benefitFile([pending("OWED")], { header: { sequence: 1 } }));
    site.put("mdhs", "inbound/3", benefitFile([pending("OWED"), pending("TWICE")], { header: { sequence: 2 } }));
    await release("run", "sweep");
    const [{ id }] = site.query("select id from files where name = '3'");
    expect(await site.at(MONDAY).cli("reverse", id)).toMatchObject({ status: 0, stderr: "" });
    expect(site.query("select document_id, balance from ebt_benefits order by document_id")).toEqual([
      { document_id: "OWED", balance: 10_000 },
      { document_id: "TWICE", balance: 0 },
    ]);
  });

  describe("with EBT holds and claims", () => {
    const show = ["ebt", "case", "200000001", "--json", "--reveal"];
    let original, pan;
    const rowsAt = (now, ...list) =>
      jsonLines(
        list.map(([id, code, amount, original_id, time = now]) => ({ id, code, amount, original_id, time, pan })),
      );

    beforeAll(async () => {
      const { site, release } = await newSite(RELEASES[0], [STATE, PROCESSOR], WITHOUT_PGP);
      site.put("mdhs", "inbound/a", accountFile([account()]));
      const pending = benefit({ document: "LATER", available: "20260405" });
      site.put("mdhs", "inbound/b", benefitFile([benefit({ cents: 20_000 }), pending]));
      await release("run", "sweep");
      [{ pan }] = JSON.parse(await release(...show)).cards;
      site.put(
        "cards",
        "inbound/t",
        rowsAt(
          FRIDAY,
          ["P", "0601", "40"],
          ["R", "0609", "40", "P"],
          ["A", "0610", "10", "R"],
          ["H1", "0618", "20"],
          ["H2", "0618", "30"],
          ["AHEAD", "0609", "7", "", "2026-04-05T10:00:00"],
        ),
      );
      await release("run", "sweep");
      const step = { claim_id: "C", time: FRIDAY, reason: "ERT", amount: "25", original_id: "R" };
      site.put("cards", "inbound/c", jsonLines(["N", "A"].map((status) => ({ ...step, status }))));
      await release("run", "sweep");
      expect(JSON.parse(await release(...show)).summary).toMatchObject({ available: "115.00", pending: "107.00" });
      original = site;
    });

    it.for(STORES)("posts to those of the first release, on %s", slowly, async (store) => {
      const site = await copyOn(store, RELEASES[0], original);
      // The holds are 19 days old at the upgrade, and each gets 15 more.
      await site.at("2026-03-25T10:00:00-05:00").run("sweep");
      site.at("2026-03-26T10:00:00-05:00");
      const later = rowsAt(
        site.now,
        ["S", "0619", "20", "H1"],
        ["X", "0625", "5.01", "R"],
        ["V", "0616", "5", "R"],
        ["W", "0616", "7", "AHEAD"],
      );
      expect((await site.send("cards", "inbound/u", later)).findings).toMatchObject([
        { line: 2, code: "WRONG_AMOUNT" },
      ]);
      const summaryAt = async (instant) => JSON.parse((await site.at(instant).cli(...show)).stdout).summary;
      expect(await summaryAt(site.now)).toMatchObject({ available: "110.00", held: "30.00", pending: "100.00" });
      expect(await summaryAt("2026-04-09T09:00:00-05:00")).toMatchObject({ held: "30.00" });
      expect(await summaryAt("2026-04-09T11:00:00-05:00")).toMatchObject({ available: "240.00", held: "0.00" });
    });
  });

  describe.for(RELEASES)("with backdated benefits: %s", (commit) => {
    let original;

    beforeAll(async () => {
      const { site, release } = await newSite(commit, [STATE, PROCESSOR], WITHOUT_PGP);
      const backdated = (sequence, document) =>
        benefitFile([benefit({ document, available: "20250201" })], { header: { sequence } });
      site.put("mdhs", "inbound/accounts", accountFile([account()]));
      site.put("mdhs", "inbound/benefits", backdated(1, "REVIVED"));
      await release("run", "sweep");
      site.at(SATURDAY);
      await release("run", "ebt-aging");
      const [{ case_number }] = site.query("select case_number from ebt_benefits where status = 'expunged'");
      site.put(
        "cards",
        "inbound/credit.jsonl",
        jsonLines([{ id: "C", time: SATURDAY, code: "0606", amount: "25", case_number }]),
      );
      await release("run", "sweep");
      // After 14:30, so that it settles on Monday.
      site.at("2026-03-08T16:00:00-05:00").put("mdhs", "inbound/more", backdated(2, "LOADED"));
      await release("run", "sweep");
      original = site;
    });

    it.for(STORES)("ages them from the day that their money came in, on %s", slowly, async (store) => {
      const site = await copyOn(store, commit, original);
      const ledger = site.query("select * from ebt_ledger order by position");

      site.configure((config) => Object.assign(config.partners[0], { dormancyDays: 2, expungementDays: 5 }));
      expect(agingOf(await site.at("2026-03-16T10:00:00-05:00").outputsOf("ebt-aging"))).toEqual([
        "20260312 REVIVED 2500",
        "20260313 LOADED 10000",
      ]);
      expect(site.query("select * from ebt_ledger order by position").slice(0, ledger.length)).toMatchObject(ledger);
    });
  });
});
