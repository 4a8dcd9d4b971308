import { readFileSync, writeFileSync } from "node:fs";
import * as openpgp from "openpgp";
import { afterEach, expect, it } from "vitest";
import { AGENCY, requestsCsv } from "../support/e4641-files.js";
import { GnuPG } from "../support/gnupg.js";
import { describeWith } from "../support/needs.js";
import { tempFile } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

const DAY = 86_400;

/** Made 100 days ago. */
function keyEndingIn(days, { subkeyOnly = false } = {}) {
  const keyExpirationTime = (100 + days) * DAY;
  const expiry = subkeyOnly ? { subkeys: [{ keyExpirationTime }] } : { keyExpirationTime };
  return openpgp.generateKey({ userIDs: [{ name: "Test" }], date: new Date(Date.now() - 100 * DAY * 1000), ...expiry });
}

const bankWith = (id, { publicKey }) => ({ id, exchange: "e4641", pgpKey: tempFile("bank.asc", publicKey) });

it("warns from 30 days before a key or its encryption subkey expires, once at each stage", async () => {
  const banks = [
    bankWith("later", await keyEndingIn(31)),
    bankWith("soon", await keyEndingIn(30, { subkeyOnly: true })),
  ];
  const site = await TestSite.create(banks, {
    pgpKeys: [{ file: tempFile("hub.asc", (await keyEndingIn(-2)).privateKey) }],
  });
  const subjects = async () => {
    await site.run("key-expiry");
    return (await site.mails())
      .map(({ to, subject }) => `${to.split("@")[0]} ${subject.replace(/\d{4}-\d\d-\d\d/, "DATE")}`)
      .sort();
  };
  const first = [
    "ops batchdock: a PGP key of soon expires on DATE, in 30 days",
    "ops batchdock: a PGP key of the hub expired on DATE",
    "soon Your PGP key expires on DATE, in 30 days",
  ];
  expect([await subjects(), await subjects()]).toEqual([first, first]);
  expect((await site.cli("partner", "test", "soon")).stdout).toMatch(/WARNING +Encryption .* in 30 days/);
});

it("keeps a file for a partner whose key has expired until there is a new one", async () => {
  const bank = bankWith("first-bank", await keyEndingIn(-1));
  const site = await TestSite.create([AGENCY, bank]);
  await site.send("ssa", "submissions/a.csv", requestsCsv([{}]));
  expect((await site.run("e4641-requests")).faults).toEqual([expect.stringContaining("expired")]);
  writeFileSync(bank.pgpKey, (await keyEndingIn(300)).publicKey);
  expect([(await site.run("sweep")).faults, site.list("first-bank", "requests").length]).toEqual([[], 1]);
});

describeWith(["gpg"], "rotation", () => {
  it("takes files for the old key and the new, and refuses the old once it is taken out", async () => {
    const site = await TestSite.create([AGENCY]);
    const gpg = await GnuPG.withKey();
    const oldKey = tempFile("old.asc", readFileSync(site.hubKey));
    expect((await site.cli("key", "rotate", "pgp", "--days", "365")).status).toBe(0);
    expect((await site.cli("key", "list")).stdout).toMatch(
      /never expires +keys\/hub\.key\.asc\n.* in 365 days +keys\/hub-/,
    );
    const statusWith = async (key) =>
      (await site.send("ssa", "submissions/a.pgp", await gpg.encrypt(requestsCsv([{ institution: "none" }]), key)))
        .status;
    expect([await statusWith(oldKey), await statusWith(site.hubKey)]).toEqual(["processed", "processed"]);
    site.configure((config) => config.pgpKeys.shift());
    expect([await statusWith(oldKey), await statusWith(site.hubKey)]).toEqual(["rejected", "processed"]);
    await gpg.stop();
  });
});

it("decrypts with a hub key that has expired since, and signs with the first that has not", async () => {
  const [expired, current, agency] = [await keyEndingIn(-1), await keyEndingIn(300), await keyEndingIn(300)];
  const pgpKeys = [expired, current].map(({ privateKey }) => ({ file: tempFile("hub.asc", privateKey) }));
  const site = await TestSite.create([{ ...AGENCY, pgpKey: tempFile("a.asc", agency.publicKey), signOutputs: true }], {
    pgpKeys,
  });
  const message = await openpgp.encrypt({
    message: await openpgp.createMessage({ text: requestsCsv([{}]) }),
    encryptionKeys: await openpgp.readKey({ armoredKey: expired.publicKey }),
    date: new Date(Date.now() - 5 * DAY * 1000),
  });
  const { status, outputs } = await site.send("ssa", "submissions/a.asc", message);
  const { data } = await openpgp.decrypt({
    message: await openpgp.readMessage({ binaryMessage: outputs[0].content }),
    decryptionKeys: await openpgp.readPrivateKey({ armoredKey: agency.privateKey }),
    verificationKeys: await openpgp.readKey({ armoredKey: current.publicKey }),
    expectSigned: true,
  });
  expect([status, JSON.parse(data).counts.records]).toEqual(["processed", 1]);
});
