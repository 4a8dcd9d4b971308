import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { GnuPG } from "../support/gnupg.js";
import { describeWith } from "../support/needs.js";
import { batchdock, tempFile, tempFolder } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";

describeWith(["gpg"], "PGP against GnuPG", () => {
  let partner, stranger, site;
  let cases = 0;
  const newAccounts = (count = 1) =>
    accountFile(
      Array.from({ length: count }, () =>
        account({ caseNumber: `P${++cases}`, address1: randomBytes(20).toString("hex") }),
      ),
    );
  const caseCount = () => site.query("select * from ebt_cases").length;

  beforeAll(async () => {
    [partner, stranger] = await Promise.all([GnuPG.withKey("future-default", "open sesame"), GnuPG.withKey()]);
    site = await TestSite.create([
      { ...STATE, pgpKey: partner.publicKey },
      { ...STATE, id: "signer", pgpKey: partner.publicKey, requireSignature: true, signOutputs: true, pgpArmor: true },
    ]);
  });

  afterAll(() => Promise.all([closeSites(), partner.stop(), stranger.stop()]));

  it.each([[[]], [["--armor"]], [["--textmode"]], [["--sign"]], [["--throw-keyids"]], [["--compress-algo", "bzip2"]]])(
    "reads what gpg %j wrote, whatever its name, and answers in a file that gpg opens",
    async (options) => {
      const file = await site.send(
        "mdhs",
        "inbound/accounts.txt",
        await partner.encrypt(newAccounts(), site.hubKey, ...options),
      );
      expect([file.status, file.accepted]).toEqual(["processed", 1]);
      expect(file.outputs[0].name).toMatch(/^MSRETA_\d+_\d+\.txt\.pgp$/);
      expect((await partner.decrypt(file.outputs[0].content)).toString()).toMatch(/^RA4333MSRETA/);
    },
  );

  const flipped = (bytes, fromEnd) => bytes.map((byte, index) => (index === bytes.length - fromEnd ? byte ^ 1 : byte));

  it.each([
    [
      "two armored messages",
      async (text) => (await partner.encrypt(text, site.hubKey, "--armor")).toString().repeat(2),
      "2 PGP messages",
    ],
    ["encrypted to another key", (text) => partner.encrypt(text, stranger.publicKey), "encrypted to another key"],
    [
      "encrypted with a passphrase",
      async (text) => (await partner.run(["--symmetric"], text)).bytes,
      "not encrypted to a key",
    ],
    ["signed and not encrypted", async (text) => (await partner.run(["--sign"], text)).bytes, "not encrypted to a key"],
    [
      "cut off in the middle",
      async (text) => (await partner.encrypt(text, site.hubKey)).subarray(0, 9000),
      "cut off or damaged",
    ],
    [
      "cut off in its first packet",
      async (text) => (await partner.encrypt(text, site.hubKey)).subarray(0, 100),
      "cut off or damaged",
    ],
    [
      "short of its last byte",
      async (text) => (await partner.encrypt(text, site.hubKey, "-z", "0")).subarray(0, -1),
      "cut off or damaged",
    ],
    [
      "armored and cut off",
      async (text) => (await partner.encrypt(text, site.hubKey, "--armor")).subarray(0, -200),
      "cut off or damaged",
    ],
    [
      "changed in its integrity check",
      async (text) => flipped(await partner.encrypt(text, site.hubKey), 3),
      "cut off or damaged",
    ],
    [
      "changed in its data",
      async (text) => flipped(await partner.encrypt(text, site.hubKey, "-z", "0"), 400),
      "cut off or damaged",
    ],
  ])("rejects a file that is %s, and applies nothing of it", async (_, make, cause) => {
    const before = caseCount();
    const file = await site.send("mdhs", "inbound/bad.pgp", await make(newAccounts(1000)));
    expect(file).toMatchObject({
      status: "rejected",
      findings: [{ code: "CANNOT_DECRYPT", message: expect.stringContaining(cause) }],
      outputs: [],
    });
    expect(caseCount()).toBe(before);
  });

  it("takes only the partner's own signature where one is required", async () => {
    const send = async (content) => site.send("signer", "inbound/file", await content);
    const before = caseCount();
    expect((await send(newAccounts())).codes).toEqual(["NOT_ENCRYPTED"]);
    expect((await send(partner.encrypt(newAccounts(), site.hubKey))).codes).toEqual(["BAD_SIGNATURE"]);
    expect((await send(stranger.encrypt(newAccounts(), site.hubKey, "--sign"))).codes).toEqual(["BAD_SIGNATURE"]);
    expect(caseCount()).toBe(before);

    const signed = await send(partner.encrypt(newAccounts(), site.hubKey, "--sign"));
    expect(signed.accepted).toBe(1);
    expect(signed.outputs[0].text).toMatch(/^-----BEGIN PGP MESSAGE-----/);
    await partner.run(["--import", site.hubKey]);
    expect((await partner.run(["--status-fd", "2", "--decrypt"], signed.outputs[0].content)).stderr).toContain(
      "GOODSIG",
    );
  });

  it("stops decompressing at the plaintext limit", async () => {
    const small = await TestSite.create([STATE], { limits: { plaintextBytes: "1 MiB" } });
    const file = await small.send("mdhs", "inbound/bomb", await partner.encrypt(Buffer.alloc(20 << 20), small.hubKey));
    expect(file.findings).toMatchObject([
      { code: "TOO_LARGE", message: expect.stringContaining("1 MiB (limits.plaintextBytes)") },
    ]);
  });

  it("uses a hub key that a passphrase protects, and names the line where the passphrase is wrong", async () => {
    const pgpKeys = [{ file: await partner.privateKeyFile(), passphrase: { env: "HUB_PASSPHRASE" } }];
    const guarded = await TestSite.create([STATE], { pgpKeys });
    guarded.put("mdhs", "inbound/file", await stranger.encrypt(newAccounts(), partner.publicKey));
    const sweep = (HUB_PASSPHRASE) => batchdock(["run", "sweep", "--site", guarded.root], { env: { HUB_PASSPHRASE } });
    expect((await sweep("wrong")).stderr).toMatch(
      /^batchdock\.yaml:\d+ {2}pgpKeys\[0\] cannot be used\. The passphrase does not unlock/,
    );
    await sweep("open sesame");
    expect(guarded.statuses()).toEqual(["file processed"]);
  });

  it("encrypts and decrypts for a partner who has no GnuPG", async () => {
    const plaintext = randomBytes(300_000);
    const path = tempFile("data", plaintext);
    expect((await batchdock(["encrypt", path, "--pgp-key", partner.publicKey])).status).toBe(0);
    expect((await partner.decrypt(readFileSync(`${path}.pgp`))).equals(plaintext)).toBe(true);

    const ciphertext = await stranger.encrypt(plaintext, partner.publicKey);
    const key = [
      "--pgp-key",
      await partner.privateKeyFile(),
      "--passphrase-file",
      tempFile("passphrase", "open sesame\n"),
    ];
    expect((await batchdock(["decrypt", tempFile("data.gpg", ciphertext), ...key])).bytes.equals(plaintext)).toBe(true);

    const [damaged, output] = [tempFile("damaged.gpg", flipped(ciphertext, 3)), join(tempFolder(), "out")];
    expect(await batchdock(["decrypt", damaged, ...key])).toMatchObject({ status: 1, stdout: "" });
    expect((await batchdock(["decrypt", damaged, ...key, "-o", output])).status).toBe(1);
    expect(existsSync(output)).toBe(false);
  });

  it("says at partner add that an ElGamal key needs an opt-in, and then encrypts to it", async () => {
    const old = await GnuPG.withKey("dsa2048");
    const fingerprint = /^fpr:+(\w+)/m.exec((await old.run(["--with-colons", "--list-keys"])).stdout)[1];
    await old.run(["--quick-add-key", fingerprint, "elg2048", "encr"]);
    const keys = [
      "--ssh-key",
      tempFile("id.pub", site.sshKey.public),
      "--pgp-key",
      tempFile("old.gpg", (await old.run(["--export"])).bytes),
    ];
    const add = (...more) => site.cli("partner", "add", "old", "--exchange", "ebt", ...keys, ...more);
    expect(await add()).toMatchObject({ status: 2, stderr: expect.stringContaining("allowLegacyPgp") });
    expect((await add("--set", "allowLegacyPgp=true")).status).toBe(0);
    const file = await site.send("old", "inbound/file", newAccounts());
    expect((await old.decrypt(file.outputs[0].content)).toString()).toMatch(/^RA4333/);
    await old.stop();
  });
});
