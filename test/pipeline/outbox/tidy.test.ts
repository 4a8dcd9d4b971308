import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it } from "vitest";
import { AccessLogFiles } from "../../../dist/pipeline/mailbox/access-log-files.js";
import { serveHere } from "../../support/daemon.js";
import { batchOf, renewal, SUBMITTER } from "../../support/edits-files.js";
import { tempFile } from "../../support/programs.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

afterEach(closeSites);

const FEED = [
  { id: "acme", exchange: "feed", deliverTo: "county" },
  { id: "county", exchange: "feed", role: "receiver" },
];

/** Markers, logs and mail have real times. */
const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString();
const retentionEntries = (site) =>
  site.query("select detail from audit where action = 'retention' order by position").map(({ detail }) => detail);

async function tidy(site, at, retention) {
  site.configure((config) => (config.retention = retention));
  expect((await site.at(at).run("retention")).faults).toEqual([]);
  expect(site.query("select * from outbox")).toEqual([]);
}

it("removes outputs some days after their collection, and nothing that the partner has not had", async () => {
  const site = await TestSite.create(FEED, WITHOUT_PGP);
  const collected = ["copied", "edited", "fetched", "replaced", "resent"];
  for (const name of [...collected, "unfetched"]) site.put("acme", `inbound/${name}`, `the first ${name}`);
  await site.run("sweep");
  await site.close();
  const daemon = await serveHere(site);
  const session = await openSession(site, "county");
  for (const name of collected) await session.readFile(`outbound/${name}`);
  await session.end();
  await expect.poll(() => site.query("select id from files where collected_at is not null")).toHaveLength(5);
  await daemon.stop();

  const pathOf = (name) => site.mailbox("county/outbound", name);
  const replace = (name, content) => {
    writeFileSync(pathOf(".new"), content);
    renameSync(pathOf(".new"), pathOf(name));
  };
  // As after a restore.
  replace("copied", readFileSync(pathOf("copied")));
  replace("edited", "the other edited");
  site.put("county", "outbound/by-hand", "not the hub's");
  const [{ id }] = site.query("select id from files where partner = 'county' and name = 'resent'");
  expect(await site.cli("resend", id)).toMatchObject({ status: 0 });
  // The partner has deleted it, and a newer file gets its name.
  rmSync(pathOf("replaced"));
  await site.send("acme", "inbound/replaced", "the second");
  const all = site.list("county/outbound");

  await tidy(site, "2026-04-02T10:00:00Z", {});
  await tidy(site, "2026-04-02T10:00:00Z", { collectedDays: 31 });
  expect(site.list("county/outbound")).toEqual(all);
  await tidy(site, "2026-04-02T10:00:00Z", { collectedDays: 30 });
  expect(site.list("county/outbound")).toEqual(["by-hand", "edited", "replaced", "resent", "unfetched"]);
  expect(retentionEntries(site)).toEqual(["Removed 2 collected outputs from the mailbox of county."]);
});

it("removes old markers with their empty folders, and takes no batch again", async () => {
  const partners = [SUBMITTER, { id: "hra", exchange: "edits", role: "agency" }, ...FEED];
  const site = await TestSite.create(partners, WITHOUT_PGP);
  for (const folder of ["030220260001", "030220260002"]) {
    for (const [name, content] of Object.entries(batchOf([renewal()])))
      site.put("clinic", `Input_To_HRA/${folder}/${name}`, content);
    site.put("clinic", `Input_To_HRA/${folder}.EOB`, "");
  }
  site.put("acme", "inbound/PAYROLL.COB", "");
  await site.run("sweep");
  mkdirSync(site.mailbox("clinic/Input_To_HRA/030220260001/empty"), { recursive: true });
  site.put("clinic", "Input_To_HRA/030220260002/late.pdf", "late");
  site.put("clinic", "Input_To_HRA/notes.COB", "a partner's text");
  const before = site.statuses();

  await tidy(site, inDays(29), { markerDays: 30 });
  expect(site.list("clinic/Output_From_HRA")).toEqual(["030220260001.COB", "030220260002.COB"]);
  await tidy(site, inDays(31), { markerDays: 30 });
  expect(site.list("clinic/Input_To_HRA")).toEqual(["030220260002", "030220260002.COB", "notes.COB"]);
  expect(site.list("clinic/Output_From_HRA")).toEqual([]);
  expect(site.list("county/outbound")).toEqual(["PAYROLL.COB"]);
  expect(retentionEntries(site)).toEqual(["Removed 3 markers from the mailbox of clinic."]);
  await site.at("2026-03-03T10:00:00-06:00").run("sweep");
  expect(site.statuses()).toEqual(before);
});

it("removes old access logs and mail by the real clock, and the trail still verifies", async () => {
  const site = await TestSite.create(FEED, WITHOUT_PGP);
  const [logs, mail] = ["logs", "mail"].map((name) => join(site.root, "data", name));
  const [old, recent] = [inDays(-33), inDays(-28)];
  const mailOf = (time) => `${time.replace(/\D/g, "")}-0123.eml`;
  await site.run("sweep");
  const files = new AccessLogFiles(site.hub);
  await files.open();
  for (const time of [old, recent]) {
    await files.append(time.slice(0, 10), [{ time, event: "login", address: "192.0.2.1", partner: "acme" }]);
    tempFile(mailOf(time), "Subject: hello", mail);
  }
  await files.saveHeads();
  files.close();
  tempFile("0-saved.eml", "Subject: keep me", mail);
  const days = () => readdirSync(logs).map((name) => name.slice(7, 17));

  await tidy(site, inDays(400), { mailDays: 30 });
  expect(readdirSync(mail).sort()).toEqual(["0-saved.eml", mailOf(recent)]);
  expect(days()).toHaveLength(2);
  await tidy(site, inDays(400), { logDays: 30 });
  expect(days()).toEqual([recent.slice(0, 10)]);
  expect(retentionEntries(site)).toEqual(["Removed 1 mail.", "Removed 1 access log."]);
  expect(await site.cli("audit", "verify")).toMatchObject({ status: 0 });
});
