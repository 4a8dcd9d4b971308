import { cpSync, writeFileSync } from "node:fs";
import { afterEach, expect, it } from "vitest";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";
import { auditedChange } from "../../dist/site/audit/change-notes.js";
import { recordChanges } from "../../dist/site/audit/record-changes.js";
import { settingsOf } from "../../dist/site/audit/settings.js";
import { readSiteStore } from "../../dist/site/open-store.js";
import { withConfigLock } from "../../dist/site/partners/change-config.js";
import { changePartner, suspendPartner } from "../../dist/site/partners/change-partner.js";
import { Site } from "../../dist/site/site.js";
import { STATE } from "../support/ebt-files.js";
import { succeed, tempFile, tempFolder } from "../support/programs.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";

afterEach(closeSites);

async function record(site) {
  const loaded = await Site.load(site.root);
  return readSiteStore(loaded, (db) => recordChanges(db, loaded));
}

async function newSite(partner = {}) {
  const site = await TestSite.create([{ ...STATE, ...partner }], WITHOUT_PGP);
  tempFile("keys/secret", "the first password", site.root);
  await record(site);
  return site;
}

const changes = (site) =>
  site
    .query("select actor, detail from audit where action = 'configuration-change' order by position")
    .map(({ actor, detail }) => `${actor}: ${detail}`);

const SUSPENDED = "user:ana: Changed partner mdhs: suspended from (not set) to true.";

it("names the author, the setting and both values of each change, in order, though no daemon ran", async () => {
  const site = await newSite({ allowFrom: ["192.0.2.0/24"] });
  site.configure((config) => (config.limits = { failedLogins: 5 }));
  await suspendPartner(site.root, "mdhs", "user:ana");
  await changePartner(site.root, "mdhs", "token:ci", (entry) => void (entry.allowFrom = ["192.0.2.7", "192.0.2.8"]));
  site.configure((config) => (config.partners = [{ id: "acme", exchange: "feed", role: "receiver" }]));
  const { stdout } = await site.cli("audit", "export");
  expect(changes(site)).toEqual([
    expect.stringMatching(/^hand-edit: Changed the site: limits.failedLogins from \(not set\) to 5\.$/),
    SUSPENDED,
    "token:ci: Changed partner mdhs: allowFrom from [192.0.2.0/24] to [192.0.2.7, 192.0.2.8].",
    expect.stringMatching(/^hand-edit: Removed partner mdhs: .*exchange ebt/),
    "hand-edit: Added partner acme: exchange feed; role receiver.",
  ]);
  expect(stdout.match(/configuration-change/g)).toHaveLength(5);
});

it("shows keys by fingerprint, notices a replaced secret, and holds no secret", async () => {
  const site = await newSite({ password: { file: "keys/secret" } });
  const key = generateSshKey("ed25519").public;
  const [fingerprint] = /SHA256:\S+/.exec(
    String((await succeed("ssh-keygen", ["-lf", tempFile("id.pub", key)])).stdout),
  );
  writeFileSync(`${site.root}/keys/secret`, "the second password");
  site.configure((config) => {
    config.partners[0].sshKeys = [key];
    config.webhooks = [{ name: "chat", url: "https://chat.example/T0KEN?key=T0KEN", secret: { env: "UNSET_HOOK" } }];
  });
  await record(site);
  expect(changes(site)).toEqual([
    expect.stringContaining("webhooks[0].url from (not set) to https://chat.example/..."),
    expect.stringContaining(` to [${fingerprint}].`),
    expect.stringMatching(/Replaced keys\/secret \(password of partner mdhs\): keyed hash from \S+ to \S+\.$/),
  ]);
  const stored = JSON.stringify([site.query("select * from audit"), site.query("select * from site")]);
  expect(stored).not.toMatch(/(first|second) password|T0KEN/);
});

it.for([
  ["an address that lacks a slash", "https:/chat.example/T0KEN"],
  ["an address with an @ in its query", "https://chat.example?key=a@T0KEN"],
  ["a database's password with a slash", "postgres://hub:T0KEN/x@db.example/hub"],
  ["a private key in place of a path", "-----BEGIN PGP PRIVATE KEY BLOCK-----\nT0KEN"],
])("holds no secret from %s", async ([, value]) => {
  const site = await TestSite.create([STATE], WITHOUT_PGP);
  site.configure((config) => (config.sftp = { publicAddress: value }));
  const { site: settings } = await settingsOf(await Site.load(site.root));
  expect(settings["sftp.publicAddress"]).toContain("keyed hash");
  expect(settings["sftp.publicAddress"]).not.toMatch(/T0KEN/i);
});

it("records a change once, when several find it at once and when a crash left its note", async () => {
  const site = await newSite();
  await suspendPartner(site.root, "mdhs", "user:ana");
  const [notes, kept] = [`${site.root}/data/config-changes`, tempFolder()];
  cpSync(notes, kept, { recursive: true });
  const loaded = await Site.load(site.root);
  await readSiteStore(loaded, (db) => Promise.all([1, 2, 3].map(() => recordChanges(db, loaded))));
  cpSync(kept, notes, { recursive: true });
  await record(site);
  expect(changes(site)).toEqual([SUSPENDED]);
});

it("waits for a change that is being made, and keeps the author of one that was interrupted", async () => {
  const site = await newSite();
  const [notes, unfinished] = [`${site.root}/data/config-changes`, tempFolder()];
  await withConfigLock(site.root, (before) =>
    auditedChange(before, "user:ana", async () => {
      site.configure((config) => (config.partners[0].suspended = true));
      expect([await record(site), changes(site)]).toEqual([false, []]);
      cpSync(notes, unfinished, { recursive: true });
    }),
  );
  cpSync(unfinished, notes, { recursive: true });
  await record(site);
  expect(changes(site)).toEqual([expect.stringContaining(`${SUSPENDED} The change was interrupted`)]);
});

it("a daemon tells a command's change from a hand edit, and sends both to its log", async () => {
  const site = await TestSite.create([STATE], { ...WITHOUT_PGP, intake: { sweepSeconds: 1 } });
  await site.serve();
  await suspendPartner(site.root, "mdhs", "user:ana");
  site.configure((config) => (config.partners[0].strict = true));
  await expect
    .poll(() =>
      site.log.flatMap(({ audit }) =>
        audit?.action === "configuration-change" ? `${audit.actor}: ${audit.detail}` : [],
      ),
    )
    .toEqual([SUSPENDED, "hand-edit: Changed partner mdhs: strict from (not set) to true."]);
});
