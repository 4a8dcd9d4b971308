import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { cut } from "../support/ebt-files.js";
import { GnuPG } from "../support/gnupg.js";
import { describeWith, reference } from "../support/needs.js";
import { batchdock, filesBelow, succeed, tempFile, tempFolder } from "../support/programs.js";
import { sftp } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";
import { listenForMail } from "../support/smtp.js";

const sample = (path) => reference("samples", path);

describeWith(
  ["BATCHDOCK_REFERENCE", "sftp", "gpg", "xmllint"],
  "the samples, through a daemon with OpenSSH, GnuPG and SMTP",
  () => {
    let site, gpg, smtp;

    beforeAll(async () => {
      [gpg, smtp] = await Promise.all([GnuPG.withKey("default", "bank passphrase"), listenForMail()]);
      site = await TestSite.create([], {
        intake: {},
        mail: { operators: ["ops@hub.example"], smtp: { host: "127.0.0.1", port: smtp.port, tls: "none" } },
      });
      await site.serve();
      const publicKey = tempFile("id.pub", site.sshKey.public);
      for (const [id, ...options] of [
        ["ssa", "--exchange", "e4641", "--role", "agency"],
        ["first-bank", "--exchange", "e4641", "--pgp-key", gpg.publicKey],
        ["aes-bank", "--exchange", "e4641", "--aes-key", tempFile("aes.key", "secret\n")],
        ["clinic", "--exchange", "edits", "--set", "submitterId=1111", "--set", "logFormat=txt"],
        ["mdhs", "--exchange", "ebt"],
      ]) {
        const added = await site.cli(
          "partner",
          "add",
          id,
          "--ssh-key",
          publicKey,
          "--email",
          `${id}@partner.example`,
          ...options,
        );
        expect(added.status, added.stderr).toBe(0);
      }
    });

    afterAll(() => Promise.all([closeSites(), gpg.stop(), smtp.close()]));

    async function upload(user, ...commands) {
      const before = site.arrivals().length;
      const result = await sftp(site, user, commands);
      expect(result.status, result.stderr).toBe(0);
      await expect.poll(() => site.arrivals()[before]?.finished_at).toBeTruthy();
      await expect.poll(() => site.query("select * from outbox")).toEqual([]);
      return JSON.parse((await site.cli("files", site.arrivals()[before].id, "--json")).stdout);
    }

    /** Fetches and removes the files that match, as a partner's script would. */
    async function fetch(user, pattern) {
      const folder = tempFolder();
      const result = await sftp(site, user, [`get ${pattern} ${folder}/`, `rm ${pattern}`]);
      expect(result.status, result.stderr).toBe(0);
      return readdirSync(folder).map((name) => ({
        name,
        path: join(folder, name),
        content: readFileSync(join(folder, name)),
      }));
    }

    const mailsTo = (id) => smtp.mails.filter(({ to }) => to.includes(`${id}@partner.example`));
    const lineCodes = ({ findings }) => findings.map(({ line, code }) => `${line} ${code}`);

    it("finds request.xml valid", async () => {
      const { status, stdout } = await batchdock(["validate", sample("e4641/request.xml"), "--json", "--strict"]);
      expect(JSON.parse(stdout)).toMatchObject({
        format: "e4641-request",
        verdict: "accepted",
        counts: { accepted: 1 },
      });
      expect(status).toBe(0);
    });

    it("sends the bank a request file that gpg opens, and mails it", async () => {
      const submission = await upload("ssa", `put ${sample("e4641/requests.csv")} submissions/`);
      expect(submission.counts).toEqual({ records: 4, accepted: 4, rejected: 0 });
      expect((await site.cli("run", "e4641-requests")).status).toBe(0);

      const [file] = await fetch("first-bank", "requests/*");
      expect(file.name).toMatch(/^SSA-\d+_20260302\d{9}\.pgp$/);
      const xml = await gpg.decrypt(file.content);
      await succeed("xmllint", ["--noout", "--schema", "schemas/e4641/request.xsd", "-"], { input: xml });
      expect(xml.toString().match(/(?<=<request id=")\d+/g)).toEqual(["112580", "112581", "112583", "112585"]);
      expect(xml.toString()).toContain("<zip>07033</zip>");
      expect((await fetch("ssa", "requests/*"))[0].content).toEqual(xml);
      expect(mailsTo("first-bank")).toMatchObject([
        {
          subject: "Notice of e4641 Request File Availability",
          text: `Request File ${/^SSA-(\d+_\d{17})\.pgp$/.exec(file.name)[1]} is now available.`,
        },
      ]);
    });

    it("accepts the four responses, and gives the agency their exact values", async () => {
      const path = tempFile("response.pgp", await gpg.encrypt(readFileSync(sample("e4641/response.xml")), site.hubKey));
      const file = await upload("first-bank", `put ${path} responses/`);
      expect(file).toMatchObject({ status: "processed", counts: { records: 4, accepted: 4 }, findings: [] });

      const [results] = await fetch("ssa", "results/*.jsonl");
      expect(
        results.content
          .toString()
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line)),
      ).toMatchObject([
        { requestId: "112580", outcome: "no accounts found", accounts: [] },
        { requestId: "112581", outcome: "will not respond", code: "InvalidNameForSSN" },
        { requestId: "112583", outcome: "will not respond", code: "Other", reason: "FI response msg" },
        {
          requestId: "112585",
          outcome: "accounts found",
          accounts: [
            {
              accountNumber: "123456",
              owners: [
                { last: "Baker", first: "Able N." },
                { last: "Baker", first: "Jessica B." },
              ],
              balances: [
                { date: "201306", balance: "101.23", interest: "0.00" },
                { date: "201307", balance: "103.25", interest: "0.00" },
              ],
            },
          ],
        },
      ]);
      expect(mailsTo("first-bank").at(-1)).toMatchObject({
        subject: "Notice of e4641 Response File Completion",
        text: expect.stringContaining("Response File response.pgp has been processed successfully."),
      });
    });

    it("ignores the same responses under another name", async () => {
      const path = tempFile(
        "again.asc",
        await gpg.encrypt(readFileSync(sample("e4641/response.xml")), site.hubKey, "--armor"),
      );
      const { findings } = await upload("first-bank", `put ${path} responses/`);
      expect(findings.map(({ code }) => code)).toEqual(Array(4).fill("Ignored: Previously Responded"));
    });

    it("accepts response.aes, as pyAesCrypt wrote it", async () => {
      const csv = readFileSync(sample("e4641/requests.csv"), "utf8").replaceAll("first-bank", "aes-bank");
      await upload("ssa", `put ${tempFile("requests.csv", csv)} submissions/`);
      await site.cli("run", "e4641-requests");
      expect((await upload("aes-bank", `put ${sample("e4641/response.aes")} responses/`)).counts.accepted).toBe(4);
    });

    it("rejects a response in plaintext, takes it out of the mailbox, and mails both sides", async () => {
      const file = await upload("first-bank", `put ${sample("e4641/response.xml")} responses/`);
      expect(file).toMatchObject({
        status: "rejected",
        findings: [{ code: "Failed: Cannot create Response XML Document" }],
      });
      expect(site.list("first-bank", "responses")).toEqual([]);
      expect(mailsTo("first-bank").at(-1).text).toContain("Response File response.xml could not be processed.");
      expect(smtp.mails.filter(({ to }) => to.includes("ops@hub.example"))).toMatchObject([
        { subject: "batchdock: nothing was accepted of a file from first-bank" },
        { subject: "batchdock: a file from first-bank was rejected", text: expect.stringContaining(file.id) },
      ]);
    });

    it("answers 1-accounts.txt with its three errors, byte for byte", async () => {
      const file = await upload("mdhs", `put ${sample("ebt/1-accounts.txt")} inbound/`);
      expect(lineCodes(file)).toEqual(["5 ADT009", "5 ADT024", "6 ADT006"]);

      const sent = readFileSync(sample("ebt/1-accounts.txt"), "latin1").split("\n");
      const [{ name, content }] = await fetch("mdhs", "outbound/*");
      const [, created] = /^MSRETA_(20260302\d{6})_000001\.txt$/.exec(name);
      const expected = [
        `RA4333MSRETA${created}000001`,
        `ER${sent[4]}ADT009`,
        `ER${sent[4]}ADT024`,
        `ER${sent[5]}ADT006`,
        "SA4333MSDLYA20260302060000000001" + "000000006" + "000000003" + "000000001" + "000000002",
        "RTMSRETA000004",
      ];
      expect(content.toString("latin1")).toBe(expected.map((record) => `${record.padEnd(307)}\n`).join(""));
    });

    it("answers 2-benefits.txt with its three errors, byte for byte", async () => {
      const file = await upload("mdhs", `put ${sample("ebt/2-benefits.txt")} inbound/`);
      expect(lineCodes(file)).toEqual(["4 BDT003", "7 BDT009", "7 BDT011"]);

      const sent = readFileSync(sample("ebt/2-benefits.txt"), "latin1").split("\n");
      const [{ name, content }] = await fetch("mdhs", "outbound/*");
      const counts = [
        "000000006",
        "000000002",
        "000000001",
        "0000082600",
        "0000053500",
        "000000001",
        "0000002500",
        "000000002",
      ];
      const expected = [
        `RA4333MSRETB${cut(name, 8, 21)}000001`,
        `ER${sent[3]}BDT003`,
        `ER${sent[6]}BDT009`,
        `ER${sent[6]}BDT011`,
        `SB4333MSDLYF20260302061500000001${counts.join("")}`,
        "RTMSRETB000004",
      ];
      expect(content.toString("latin1")).toBe(expected.map((record) => `${record.padEnd(114)}\n`).join(""));
    });

    it.each([
      ["2-benefits.txt", "1 BHB007"],
      ["3-bad-total.txt", "3 BTB006"],
    ])("then rejects %s with %s, and applies nothing", async (name, finding) => {
      const file = await upload("mdhs", `put ${sample(`ebt/${name}`)} inbound/`);
      expect([file.status, ...lineCodes(file)]).toEqual(["rejected", finding]);
      expect((await fetch("mdhs", "outbound/*"))[0].content.toString()).toMatch(
        new RegExp(`^ER.{106}${finding.slice(2)}$`, "m"),
      );
      expect(site.query("select document_id, balance from ebt_benefits order by 1")).toEqual([
        { document_id: "D00000001", balance: 26_600 },
        { document_id: "D00000002", balance: 0 },
      ]);
    });

    it("answers the EDITS batch with its .COB, and at midnight its Batch Log", async () => {
      await upload(
        "clinic",
        `put -r ${sample("edits/030220260001")} Input_To_HRA/`,
        `put ${sample("edits/030220260001.EOB")} Input_To_HRA/`,
      );
      expect(site.list("clinic", "Input_To_HRA")).toEqual(["030220260001", "030220260001.COB"]);
      expect(
        (await fetch("clinic", "Output_From_HRA/*.COB")).map(({ name, content }) => [name, content.length]),
      ).toEqual([["030220260001.COB", 0]]);

      await site.at("2026-03-03T00:00:01-05:00").cli("run", "edits-logs");
      const [reception] = await fetch("clinic", "Output_From_HRA/ReceptionLog_03022026.txt");
      expect(reception.content.toString()).toMatch(
        /^C,1111,00011111111A,QUILL ADA\nM,0,.*\nC,1111,00022222222B,QUILL ADA\nM,5,.*shelterType.*\nF,/m,
      );
      const [log] = await fetch("clinic", "Output_From_HRA/BatchLog_03022026.txt");
      expect(log.content.toString()).toBe(
        'F,1111030220260001.txt,03022026,Passed,""\n' +
          'F,1111030220260002.txt,03022026,Failed,"Header has a case count of 2. Only 1 cases were found in the file."\n',
      );
    });

    it("has no sample SSN, account number or name in data/ outside the mailboxes, in its log or in its mail", async () => {
      const secrets = /90011222\d|9001125\d\d|(?<![0-9a-f])123456(?![0-9a-f])|QUILL|Baker|OAK ST|Third St/;
      const leaks = () =>
        filesBelow(join(site.root, "data")).filter(
          ([name, content]) => !name.startsWith("mailboxes/") && secrets.test(content.toString("latin1")),
        );
      expect(filesBelow(join(site.root, "data/vault")).length).toBeGreaterThan(20);
      expect(leaks()).toEqual([]);
      expect(await site.close()).toBe(0);
      expect(leaks()).toEqual([]);
      expect(JSON.stringify([site.log, smtp.mails])).not.toMatch(secrets);
    });
  },
);
