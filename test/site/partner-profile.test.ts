import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { exportPartner } from "../../dist/site/onboarding/partner-export.js";
import { planImport, readExport } from "../../dist/site/onboarding/partner-import.js";
import { outlineOf } from "../../dist/site/onboarding/profile-outline.js";
import { profileOf } from "../../dist/site/onboarding/profile.js";
import { addPartner } from "../../dist/site/partners/add-partner.js";
import { entryOf } from "../../dist/site/partners/entries.js";
import { Site } from "../../dist/site/site.js";
import { aesBank } from "../support/e4641-files.js";
import { STATE } from "../support/ebt-files.js";
import { SUBMITTER } from "../support/edits-files.js";
import { succeed, tempFile } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";
import { addAccounts, api, ConsoleClient } from "../support/web.js";

const SECRETS = { password: tempFile("login.txt", "a log-in password"), far: tempFile("far.txt", "a far password") };
const PIN = `SHA256:${"A".repeat(43)}`;
// Nothing is ever owed to this partner, so the hub never connects.
const push = {
  host: "127.0.0.1",
  port: 2200,
  user: "hub",
  hostKey: PIN,
  folder: "/in",
  password: { file: SECRETS.far },
};

let test, site;

beforeAll(async () => {
  test = await TestSite.create(
    [
      {
        ...aesBank(),
        allowFrom: ["127.0.0.1", "::1", "192.0.2.0/24"],
        folderNames: { responses: "/<b>up" },
        loginName: "FIRST",
        password: { file: SECRETS.password },
      },
      {
        ...STATE,
        pgpKey: "keys/hub.pub.asc",
        expect: [{ by: "06:00", zone: "America/Chicago" }],
        hold: { overTotal: 500 },
      },
      SUBMITTER,
      { id: "payroll", exchange: "feed", deliverTo: "tax-office" },
      { id: "tax-office", exchange: "feed", role: "receiver", sshKeys: [], push, suspended: true },
    ],
    {
      sftp: { port: 0, publicAddress: "sftp.hub.example, port 22" },
      web: { port: 0 },
      mail: { operators: ["pager@hub.example"], contacts: ["help@hub.example"] },
      jobs: { "e4641-requests": { at: "02:15" } },
    },
  );
  site = await Site.load(test.root);
});
afterAll(closeSites);

const factsOf = async (id) =>
  Object.fromEntries(outlineOf(await profileOf(site, site.partner(id))).flatMap(({ facts }) => facts));
const exported = async (id) =>
  readExport(tempFile("export.json", JSON.stringify(await exportPartner(site, site.partner(id)))));
const fingerprintIn = async (path) => /SHA256:\S+/.exec((await succeed("ssh-keygen", ["-lf", path])).stdout)[0];

it("gives a bank both ends' addresses, OpenSSH's fingerprints, its own folder names, contacts and times", async () => {
  const facts = await factsOf("first-bank");
  expect(facts).toMatchObject({
    Address: ["sftp.hub.example, port 22"],
    "User name": ["FIRST"],
    "SSH keys": [`ssh-ed25519 ${await fingerprintIn(tempFile("id.pub", test.sshKey.public))}`],
    "Allowed from": ["127.0.0.1", "::1", "192.0.2.0/24"],
    "Sends to": ["/<b>up"],
    "Fetches from": ["requests"],
    "Files to the hub": ["Must be encrypted"],
    "The partner": ["first-bank@partner.example"],
    "The hub": ["help@hub.example"],
    "Request file": ["02:15 America/Chicago, business days"],
  });
  expect(facts["Host keys"]).toContain(
    `ssh-ed25519 ${await fingerprintIn(join(test.root, "keys/ssh_host_ed25519_key"))}`,
  );
});

it("gives the other exchanges their own numbers, times and servers", async () => {
  expect(await factsOf("mdhs")).toMatchObject({
    "Client number": ["4333"],
    "Activity file": ["14:30 America/Chicago, every day"],
    Expected: [expect.stringContaining("by 06:00")],
    "The partner's PGP key": [expect.stringMatching(/^[0-9A-F]{40}$/), expect.any(String)],
  });
  expect(await factsOf("clinic")).toMatchObject({
    "Submitter ID": [SUBMITTER.submitterId],
    Trigger: ["An empty .EOB file, last"],
  });
  const receiver = await factsOf("tax-office");
  expect(receiver).toMatchObject({ Address: ["127.0.0.1, port 2200"], "Host keys": [PIN], Folder: ["/in"] });
  expect(receiver).not.toHaveProperty("Fetches from");
});

it("puts no secret, no path of one and nothing of the staff's in a profile or an export", async () => {
  for (const partner of site.config.partners.values()) {
    const profile = JSON.stringify(await profileOf(site, partner));
    expect(profile + JSON.stringify(await exportPartner(site, partner))).not.toMatch(
      /a log-in password|a far password|correct horse|\.txt|aes\.key|keys\/|PRIVATE|pager@/,
    );
    expect(profile).not.toMatch(partner.id === "payroll" ? /tax-office/ : /overTotal|payroll/);
  }
});

it("refuses an import that would lose the encryption, or leave the partner on loopback", async () => {
  const [bank, clinic] = [await exported("first-bank"), await exported("clinic")];
  expect(() => planImport(bank, {}, true)).toThrow("give it with --aes-key");
  expect(() => planImport(clinic, {}, true)).toThrow("Give its real addresses with --allow-from");
  const { request, notes } = planImport(bank, { aesKeyFile: "new.key" }, true);
  expect([request.entry.allowFrom, notes]).toEqual([
    ["192.0.2.0/24"],
    [
      expect.stringContaining("127.0.0.1, ::1"),
      expect.stringContaining("192.0.2.0/24"),
      expect.stringMatching(/not in the export: password\.$/),
    ],
  ]);
});

it("carries a partner's server only when asked, and never its suspension", async () => {
  const receiver = await exported("tax-office");
  const real = await TestSite.create();
  await expect(addPartner(real.root, planImport(receiver, {}, true).request)).rejects.toThrow(
    "no way to exchange files",
  );
  const { request, notes } = planImport(receiver, { withServers: true, set: ["push.port=22"] }, true);
  expect(notes.join("\n")).toMatch(/its host is 127\.0\.0\.1[^]*push\.password, suspended/);
  expect(await addPartner(real.root, request)).toMatchObject({
    suspended: false,
    push: { port: 22, folder: "/in", hostKey: [PIN] },
  });
});

it("refuses a file that is no export, or that was edited to name a secret", async () => {
  const clinic = await exported("clinic");
  const reading = (content) =>
    readExport(tempFile("export.json", typeof content === "string" ? content : JSON.stringify(content)));
  await expect(reading("correct horse")).rejects.toThrow(/This is not JSON\. Make/);
  await expect(reading({ ...clinic, version: 2 })).rejects.toThrow("not an export of format version 1");
  await expect(
    reading({ ...clinic, settings: { ...clinic.settings, aesKey: { file: "keys/site.key" } } }),
  ).rejects.toThrow("cannot hold aesKey");
  expect(await reading(`\uFEFF${JSON.stringify(clinic, null, 1).replaceAll("\n", "\r\n")}`)).toEqual(clinic);
});

it("shows an import first, and with --yes adds the same settings and keys to the real site", async () => {
  const file = tempFile("mdhs.json", (await test.cli("partner", "export", "mdhs")).stdout);
  const real = await TestSite.create();
  const importing = (...more) => real.cli("partner", "import", file, "--allow-from", "198.51.100.7", ...more);
  expect((await importing()).stdout).toMatch(/- id: mdhs\n[^]*198\.51\.100\.7[^]*Nothing was changed/);
  expect((await Site.load(real.root)).config.partners.size).toBe(0);

  expect(await importing("--yes")).toMatchObject({ status: 0 });
  const added = await Site.load(real.root);
  expect(entryOf(added, "mdhs")).toEqual({
    ...entryOf(site, "mdhs"),
    pgpKey: "keys/partners/mdhs.pub.asc",
    allowFrom: ["198.51.100.7"],
  });
  expect(readFileSync(join(real.root, "keys/partners/mdhs.pub.asc"), "utf8")).toBe(readFileSync(test.hubKey, "utf8"));
});

it("serves the profile that the command prints, and tells only the staff which file is missing", async () => {
  await addAccounts(test, ["operator", "first-bank", "mdhs"]);
  await test.serve();
  const [text, json] = await Promise.all([
    test.cli("partner", "profile", "first-bank"),
    test.cli("partner", "profile", "first-bank", "--json"),
  ]);
  expect(text.stdout).toMatch(/^Batch Profile: first-bank\ne4641 institution, on a test site[^]*User name +FIRST/);
  expect((await api(test, "first-bank", "partners/first-bank/profile")).json).toEqual(JSON.parse(json.stdout));
  const visitor = new ConsoleClient(test.url);
  await visitor.logIn("first-bank");
  expect((await visitor.get("/partners/first-bank/profile")).text).toContain(
    "<dt>Sends to</dt><dd><div>/&lt;b>up</div>",
  );

  rmSync(test.hubKey);
  expect((await api(test, "operator", "partners/mdhs/profile")).json.error).toContain("hub.pub.asc");
  expect(await api(test, "mdhs", "partners/mdhs/profile")).toMatchObject({
    status: 503,
    text: expect.not.stringContaining("hub.pub.asc"),
  });
});
