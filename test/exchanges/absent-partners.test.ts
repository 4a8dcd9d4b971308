import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as openpgp from "openpgp";
import { afterEach, expect, it } from "vitest";
import { aesBank, AGENCY, encrypted, requestsCsv } from "../support/e4641-files.js";
import { batchOf, renewal, sendBatch, SUBMITTER, tiff } from "../support/edits-files.js";
import { MATCH, matchFile, person } from "../support/match-files.js";
import { tempFile } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

const HRA = { id: "hra", exchange: "edits", role: "agency" };
const OTHER = { ...SUBMITTER, id: "other" };
const NEXT_DAY = "2026-03-03T01:00:00-05:00";

const remove = (site, id) =>
  site.configure((config) => (config.partners = config.partners.filter((partner) => partner.id !== id)));

/** The clinic's image is encrypted, and is owed ahead of another submitter's case, since there is no agency yet. */
async function siteThatOwesImages(clinic, encrypt = (_site, image) => encrypted(image)) {
  const site = await TestSite.create([{ ...SUBMITTER, ...clinic }, OTHER]);
  const first = renewal();
  const files = batchOf([first]);
  files[`${first.imageName}.TIF`] = await encrypt(site, tiff());
  expect((await sendBatch(site, files)).accepted).toBe(1);
  expect((await sendBatch(site, batchOf([renewal()]), undefined, "other")).accepted).toBe(1);
  return site;
}

async function addAgency(site) {
  site.configure((config) => config.partners.push(HRA));
  return (await site.at(NEXT_DAY).run("edits-logs")).faults;
}

/** Each file that the agency has, by its submitter. An image counts only if it is the one that was sent. */
const received = (site) =>
  site.list("hra", "applications").map((name) => {
    const isImage = readFileSync(site.mailbox("hra/applications", name)).equals(tiff());
    return `${name.split("_")[0]} ${name.endsWith(".json") ? "case" : isImage ? "image" : "garbage"}`;
  });
const ALL = ["clinic case", "clinic image", "other case", "other image"];

it("gives the agency every case after a submitter is removed with its AES key file", async () => {
  const { aesKey } = aesBank();
  const site = await siteThatOwesImages({ aesKey });
  remove(site, "clinic");
  rmSync(aesKey.file);
  expect([await addAgency(site), received(site)]).toEqual([[], ALL]);
  await site.close();
  expect(site.storedText()).not.toContain("correct horse");
});

it("gives the agency every case after a submitter that sent PGP is removed", async () => {
  const site = await siteThatOwesImages({}, async ({ hubKey }, binary) =>
    openpgp.encrypt({
      message: await openpgp.createMessage({ binary }),
      encryptionKeys: await openpgp.readKey({ armoredKey: readFileSync(hubKey, "utf8") }),
    }),
  );
  remove(site, "clinic");
  expect([await addAgency(site), received(site)]).toEqual([[], ALL]);
});

it("gives the agency every case after a submitter has changed its AES key", async () => {
  const { aesKey } = aesBank();
  const site = await siteThatOwesImages({ aesKey });
  writeFileSync(aesKey.file, "another password");
  expect([await addAgency(site), received(site)]).toEqual([[], ALL]);
});

it("sets aside an image that no key opens, delivers the rest, and resends it once the key is back", async () => {
  const site = await siteThatOwesImages({ aesKey: aesBank().aesKey });
  site.execute("delete from sender_keys");
  remove(site, "clinic");
  expect([await addAgency(site), received(site)]).toEqual([[], ALL.filter((what) => what !== "clinic image")]);
  const [{ id }] = site.query("select id from files where status = 'failed'");
  const mails = (await site.mails()).filter(({ subject }) => subject.includes("from clinic cannot be passed on"));
  expect(mails).toMatchObject([{ to: "ops@hub.example", text: expect.stringContaining(`batchdock resend ${id}`) }]);
  expect((await site.cli("doctor")).stdout).toMatch(new RegExp(`PROBLEM +Work .*is marked failed \\(${id}\\)`));

  site.configure((config) => (config.exchanges = { edits: { retentionDays: 1 } }));
  site.execute(
    "insert into edits_archived_batches select distinct batch_id from edits_batch_files where submitter = 'clinic'",
  );
  await site.at("2026-03-06T12:00:00-05:00").run("retention");
  await site.close();
  tempFile("keys/partners/clinic.aes.key", "correct horse battery staple", site.root);
  expect(await site.cli("resend", id)).toMatchObject({ status: 0 });
  expect(received(site)).toEqual(ALL);
});

it("keeps a sender's key no longer than its files", async () => {
  const site = await siteThatOwesImages({ aesKey: aesBank().aesKey });
  await addAgency(site);
  site.configure((config) => (config.exchanges = { edits: { retentionDays: 1 } }));
  await site.run("retention");
  expect(site.query("select partner from sender_keys")).toEqual([{ partner: "clinic" }]);
  await site.at("2026-03-12T12:00:00-05:00").run("edits-archive");
  await site.run("retention");
  expect(site.query("select partner from sender_keys")).toEqual([]);
});

it("writes the other submitters' logs while one's key file is missing", async () => {
  const { aesKey } = aesBank();
  const site = await siteThatOwesImages({ aesKey });
  rmSync(aesKey.file);
  await addAgency(site);
  expect(received(site)).toEqual(ALL);
  expect(site.list("other", "Output_From_HRA").filter((name) => name.includes("_03022026."))).toHaveLength(3);
});

it("routes a feed to the other receivers after one is removed, and owes that one its share", async () => {
  const receivers = ["ny", "vt"].map((id) => ({ id, exchange: "feed", role: "receiver" }));
  const steps = { route: { by: "zip", to: { 10001: "ny", "05401": "vt" } } };
  const site = await TestSite.create([{ id: "ssa", exchange: "feed", layout: MATCH, steps }, ...receivers]);
  remove(site, "ny");
  site.put("ssa", "inbound/all", await matchFile(["10001", "05401"].map((zip, index) => person(index, { zip }))));
  await site.run("sweep");
  const counts = () => ["ny", "vt"].map((id) => site.list(id, "outbound").length);
  expect([site.statuses(), counts()]).toEqual([["all processed"], [0, 1]]);

  site.configure((config) => config.partners.push(receivers[0]));
  await site.run("sweep");
  expect(counts()).toEqual([1, 1]);
});

it("warns of one partner's expiring key while another's key file is missing", async () => {
  const { publicKey } = await openpgp.generateKey({ userIDs: [{ name: "Bank" }], keyExpirationTime: 5 * 86_400 });
  const site = await TestSite.create(["a", "b"].map((id) => ({ id, exchange: "e4641", pgpKey: `keys/${id}.asc` })));
  for (const id of ["a", "b"]) tempFile(`keys/${id}.asc`, publicKey, site.root);
  await site.run("sweep");
  rmSync(join(site.root, "keys/a.asc"));
  expect((await site.at("2026-03-04T10:00:00-06:00").run("key-expiry")).faults).toEqual([]);
  expect((await site.mails()).map(({ subject }) => subject)).toEqual(
    expect.arrayContaining([expect.stringContaining("key of b expires"), "batchdock: a PGP key cannot be read"]),
  );
});

it("sends a bank its requests while one bank has left and another's key file is missing", async () => {
  const banks = ["gone", "keyless", "well"].map((id) => aesBank(id));
  const site = await TestSite.create([AGENCY, ...banks]);
  await site.send("ssa", "submissions/a.csv", requestsCsv(banks.map(({ id }) => ({ institution: id }))));
  remove(site, "gone");
  rmSync(banks[1].aesKey.file);
  await site.run("e4641-requests");
  expect(banks.map(({ id }) => site.list(id, "requests").length)).toEqual([0, 0, 1]);
});
