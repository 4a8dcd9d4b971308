import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { decryptFile, encryptBytes } from "../../dist/tools/offline/encryption.js";
import { addPartner } from "../../dist/site/partners/add-partner.js";
import { Site } from "../../dist/site/site.js";
import { readAll } from "../../dist/system/bytes.js";
import { checkPartner } from "../../dist/operations/partner-checks.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { GnuPG } from "../support/gnupg.js";
import { describeWith } from "../support/needs.js";
import { succeed, tempFile, tempFolder } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";
import { SAVED_AS } from "../support/text-forms.js";

const DAY = 86_400;
/** Stops GnuPG's clock this many seconds from now. */
const after = (seconds) => ["--faked-system-time", `${Math.floor(Date.now() / 1000) + seconds}!`];
/** The hub's key does not exist yet at such a time. */
const daysAgo = (days) => [...after(-days * DAY), "--ignore-time-conflict", "--ignore-valid-from"];

const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === "error").map(({ code }) => code);

describeWith(["gpg"], "PGP keys as partners make them", () => {
  let gpg, site, older, newer;
  let made = 0;

  /** Gives the fingerprint. */
  async function newKey({ sign = "ed25519", encrypt = "cv25519", age = 30, expires = "never" } = {}) {
    const generate = ["--status-fd", "1", "--quick-generate-key", `Bank ${++made}`, sign, "sign", expires];
    const [, fingerprint] = /KEY_CREATED P (\w+)/.exec((await gpg.run([...daysAgo(age), ...generate])).stdout);
    if (encrypt) await gpg.run([...daysAgo(age), "--quick-add-key", fingerprint, encrypt, "encr", "never"]);
    return fingerprint;
  }
  const exported = async (...args) => (await gpg.run(["--export", ...args])).bytes;
  const revocationOf = (key) => readFileSync(join(gpg.home, `openpgp-revocs.d/${key}.rev`), "utf8");

  async function add(keyFile) {
    const id = `bank${++made}`;
    const pgpKeyFile = tempFile("key", keyFile);
    const passwordFile = tempFile("password", "a password to log in with");
    await addPartner(site.root, { id, exchange: "ebt", passwordFile, pgpKeyFile, set: ["requireSignature=true"] });
    return id;
  }
  const signed = (key, ...options) =>
    gpg.encrypt(accountFile([account({ caseNumber: `K${++made}` })]), site.hubKey, ...options, "-u", key, "--sign");
  const send = async (id, content) => site.send(id, "inbound/file", await content);

  /** The key that GnuPG opens a message with. */
  async function recipientOf(message) {
    return /DECRYPTION_KEY \w+ (\w+)/.exec((await gpg.run(["--status-fd", "2", "--decrypt"], message)).stderr)[1];
  }
  const encryptedTo = async (keyFile) =>
    readAll(await encryptBytes([Buffer.from("a")], { pgpKey: tempFile("key", keyFile) }));

  beforeAll(async () => {
    gpg = Object.assign(new GnuPG(), { passphrase: "" });
    site = await TestSite.create([]);
    [older, newer] = [await newKey({ age: 50 }), await newKey({ age: 40 })];
  });
  afterAll(() => Promise.all([closeSites(), gpg.stop()]));

  it.each(Object.entries(SAVED_AS))("reads a key file saved with %s", async (_, save) => {
    expect(await recipientOf(await encryptedTo(save(String(await exported("-a", older)))))).toBe(older);
  });

  it("reads a key file whose headers are in no standard form", async () => {
    const armored = String(await exported("-a", older)).replace("\n", "\nCreated By: the treasury\nof the bank\n");
    expect(await recipientOf(await encryptedTo(armored))).toBe(older);
  });

  it.each(["nistp256", "nistp384", "nistp521", "brainpoolP256r1", "brainpoolP384r1", "brainpoolP512r1", "secp256k1"])(
    "verifies, encrypts, decrypts and signs with %s",
    async (curve) => {
      const key = await newKey({ sign: `${curve}/ecdsa`, encrypt: curve });
      const file = await send(await add(await exported(key)), signed(key));
      expect([errorsOf(file), await recipientOf(file.outputs[0].content)]).toEqual([[], key]);

      const own = tempFile("own", (await gpg.run(["--export-secret-keys", key])).bytes);
      const message = tempFile("m", (await gpg.run(["-r", key, "--encrypt"], "the text")).bytes);
      expect(String(await readAll((await decryptFile(message, { pgpKey: own }))()))).toBe("the text");
      const ours = await readAll(await encryptBytes([Buffer.from("a")], { pgpKey: own, signKey: own }));
      expect((await gpg.run(["--status-fd", "2", "--decrypt"], ours)).stderr).toContain(`VALIDSIG ${key}`);
    },
  );

  it("verifies a file that was signed before its key was extended, by the key or by a subkey", async () => {
    const key = await newKey({ expires: "25d" });
    await gpg.run([...daysAgo(30), "--quick-add-key", key, "ed25519", "sign", "25d"]);
    const files = [await signed(`${key}!`, ...daysAgo(20)), await signed(key, ...daysAgo(20))];
    const before = await exported("-a", key);
    await gpg.run([...daysAgo(10), "--quick-set-expire", key, "1y"]);
    await gpg.run([...daysAgo(10), "--quick-set-expire", key, "1y", "*"]);
    const extended = await exported("-a", key);
    const id = await add(extended);
    for (const file of files) expect(errorsOf(await send(id, file))).toEqual([]);
    expect(await recipientOf(await encryptedTo(Buffer.concat([before, extended])))).toBe(key);
  });

  it("verifies a signature from a clock that is an hour ahead, and not from one that is a week ahead", async () => {
    const id = await add(await exported(older));
    expect(errorsOf(await send(id, signed(older, ...after(3600))))).toEqual([]);
    expect(errorsOf(await send(id, signed(older, ...after(7 * DAY))))).toEqual(["BAD_SIGNATURE"]);
  });

  it.each([
    ["one armored block", () => exported("-a", older, newer)],
    ["joined blocks", async () => Buffer.concat([await exported("-a", newer), await exported("-a", older)])],
    ["binary", () => exported(older, newer)],
  ])("verifies by both of two keys in %s, and encrypts to the newer", async (_, make) => {
    const id = await add(await make());
    for (const key of [older, newer]) {
      const file = await send(id, signed(key));
      expect([errorsOf(file), await recipientOf(file.outputs[0].content)]).toEqual([[], newer]);
    }
  });

  it("never encrypts to the hub's own key, which a key ring that is exported whole holds too", async () => {
    const ring = `${await exported("-a", older)}${readFileSync(site.hubKey)}`;
    const id = await add(ring);
    const stored = `keys/partners/${id}.pub.asc`;
    expect(readFileSync(join(site.root, stored), "utf8").match(/BEGIN/g)).toHaveLength(1);
    tempFile(stored, ring, site.root);
    const file = await send(id, signed(older));
    expect([errorsOf(file), await recipientOf(file.outputs[0].content)]).toEqual([[], older]);
  });

  it("encrypts to none that is expired, revoked or for signing alone, and takes no signature of a revoked one", async () => {
    const [expired, revoked, signing] = [
      await newKey({ expires: "5d" }),
      await newKey(),
      await newKey({ encrypt: "" }),
    ];
    const inTime = await signed(expired, ...daysAgo(28));
    const parts = [await exported("-a", expired, signing, older), await exported("-a", revoked)];
    const id = await add([...parts, revocationOf(revoked).replace(":-----", "-----")].join(""));
    const file = await send(id, signed(signing));
    expect([errorsOf(file), await recipientOf(file.outputs[0].content)]).toEqual([[], older]);
    expect(errorsOf(await send(id, inTime))).toEqual([]);
    expect(errorsOf(await send(id, signed(revoked)))).toEqual(["BAD_SIGNATURE"]);
  });

  it("decrypts with every private key of one file, behind a public one", async () => {
    const secret = (await gpg.run(["-a", "--export-secret-keys", older, newer])).bytes;
    const file = tempFile("hub.asc", Buffer.concat([await exported("-a", older), secret]));
    const hub = await TestSite.create([STATE], { pgpKeys: [{ file }] });
    const { bytes } = await gpg.run(["-r", newer, "--encrypt"], accountFile([account()]));
    expect((await hub.send("mdhs", "inbound/file", bytes)).accepted).toBe(1);
  });

  it.each([
    ["a private key", async () => (await gpg.run(["-a", "--export-secret-keys", newer])).stdout, "is a private key"],
    ["a damaged block", async () => String(await exported("-a", newer)).slice(0, 70), "is damaged"],
  ])("names %s behind a public key: partner add refuses it, and doctor warns", async (_, make, cause) => {
    const content = `${await exported("-a", older)}${await make()}`;
    await expect(add(content)).rejects.toThrow(cause);
    const loaded = await Site.load((await TestSite.create([{ ...STATE, pgpKey: tempFile("key", content) }])).root);
    const checks = await checkPartner(loaded, loaded.partner("mdhs"));
    expect(JSON.stringify(checks.filter(({ result }) => result === "warning"))).toContain(cause);
  });

  describeWith(["sq"], "from Sequoia", () => {
    it("verifies by its signing subkey, and encrypts what it opens", async () => {
      const key = join(tempFolder(), "key");
      const sq = async (args, input) => (await succeed("sq", args, { input, env: { HOME: tempFolder() } })).bytes;
      await sq(["key", "generate", "--userid", "Bank", "--export", key]);
      const id = await add(Buffer.concat([await exported("-a", older), await sq(["key", "extract-cert", key])]));
      const encrypt = ["encrypt", "--recipient-cert", site.hubKey, "--signer-key", key];
      const file = await send(id, sq(encrypt, accountFile([account({ caseNumber: "SQ1" })])));
      expect(String(await sq(["decrypt", "--recipient-key", key], file.outputs[0].content))).toMatch(/^RA4333/);
    });
  });
});
