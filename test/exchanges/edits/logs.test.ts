import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, onTestFinished } from "vitest";
import { aesBank } from "../../support/e4641-files.js";
import { batchOf, member, renewal, sendBatch, SUBMITTER } from "../../support/edits-files.js";
import { describeWith } from "../../support/needs.js";
import { filesBelow } from "../../support/programs.js";
import { closeSites, TestSite } from "../../support/site.js";
import { SSHD, Sshd } from "../../support/sshd.js";

afterEach(closeSites);

const CLINIC = { ...SUBMITTER, logFormat: "txt" };
const midnight = (day) => `2026-03-0${day}T00:00:00-05:00`;

it("logs the specification's printed texts exactly, and no message with a comma or a quote", async () => {
  const site = await TestSite.create([{ ...CLINIC, strict: true }]);
  await sendBatch(
    site,
    batchOf([
      renewal({ caseNumber: "1A" }),
      renewal({ caseNumber: "1A" }),
      renewal({ date: "12012025" }),
      renewal({ type: `"A'B”`, shelter: ["99", "0"] }, [member({ sex: '"', last: "O'HARA" })]),
    ]),
  );
  const [, { text }] = await site.at(midnight(3)).outputsOf("edits-logs");
  const messages = Buffer.from(text, "latin1").toString().match(/^M,.*/gm);
  expect(messages.slice(0, 3)).toEqual([
    "M,0,Passed Application Completeness",
    "M,9,The application with unique id [1A] is still active.",
    "M,6,Invalid data. New App Submitted Date: 12/01/2025 12:00:00 AM Applicant submitted date is not within 90 days",
  ]);
  expect(messages.slice(3)).toEqual(Array(4).fill(expect.stringMatching(/^M,[256],[^,"'”]+$/)));
  expect(messages).toContainEqual(expect.stringContaining("is [99] which is not listed"));
});

describe("log names without a date", () => {
  const newSite = (fields) =>
    TestSite.create([{ ...CLINIC, ...fields }], { exchanges: { edits: { datedLogNames: false } } });
  const batchLogs = (site, folder = "Output_From_HRA") =>
    filesBelow(site.mailbox("clinic", folder))
      .filter(([name]) => name.startsWith("BatchLog"))
      .map(([name, content]) => `${name} ${String(content).split(",")[2] ?? "empty"}`);

  it("give an unfetched log its date, through missed nights and a resend", async () => {
    const site = await newSite();
    await sendBatch(site, batchOf([renewal()]));
    const [{ id }] = await site.at(midnight(3)).outputsOf("edits-logs");
    expect(batchLogs(site)).toEqual(["BatchLog.txt 03022026"]);
    for (const day of [4, 5]) await sendBatch(site.at(`2026-03-0${day}T12:00:00-05:00`), batchOf([renewal()]));
    await site.at(midnight(6)).run("edits-logs");
    const all = [
      "BatchLog.txt 03052026",
      "BatchLog_03022026.txt 03022026",
      "BatchLog_03032026.txt empty",
      "BatchLog_03042026.txt 03042026",
    ];
    expect(batchLogs(site)).toEqual(all);

    await site.close();
    expect(await site.cli("resend", id)).toMatchObject({ status: 0 });
    expect(batchLogs(site)).toEqual(all);
  });

  it("lose no log in the archive", async () => {
    const site = await newSite();
    for (const [day, next] of [
      ["06", "09"],
      ["13", "16"],
    ]) {
      await sendBatch(site.at(`2026-03-${day}T12:00:00-05:00`), batchOf([renewal()]));
      await site.at(`2026-03-${day}T23:30:00-06:00`).run("edits-logs");
      await site.at(`2026-03-${next}T12:00:00-04:00`).run("edits-archive");
    }
    expect(batchLogs(site, "Archive").filter((log) => !log.endsWith("empty"))).toEqual([
      "BatchLog.txt 03062026",
      "BatchLog.txt.~2~ 03132026",
    ]);
  });

  it("keep an encrypted log, and the last one when the dates come back", async () => {
    const site = await newSite({ aesKey: aesBank().aesKey });
    await site.at(midnight(4)).run("edits-logs");
    site.configure((config) => (config.exchanges.edits.datedLogNames = true));
    await site.at(midnight(5)).run("edits-logs");
    expect(site.list("clinic", "Output_From_HRA").filter((name) => name.startsWith("Decision"))).toEqual(
      [2, 3, 4].map((day) => `DecisionLog_030${day}2026.txt.aes`),
    );
  });

  describeWith([SSHD, "ssh-keygen"], "and push", () => {
    it("keep their date, so that none replaces another on the submitter's server", async () => {
      const key = readFileSync(join(process.env.BATCHDOCK_TEST_ROOT, "template/keys/ssh_push_key.pub"));
      const sshd = await new Sshd(key).start();
      onTestFinished(() => sshd.stop());
      const site = await newSite({ push: sshd.push });
      await site.at(midnight(4)).run("edits-logs");
      expect(Object.keys(sshd.files()).filter((name) => name.startsWith("BatchLog"))).toEqual([
        "BatchLog_03022026.txt",
        "BatchLog_03032026.txt",
      ]);
    });
  });
});
