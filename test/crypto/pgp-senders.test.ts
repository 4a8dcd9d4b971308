import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { decryptPgp } from "../../dist/crypto/pgp.js";
import { Site } from "../../dist/site/site.js";
import { accountXml, AGENCY, requestsCsv, responseFile, responseXml } from "../support/e4641-files.js";
import { GnuPG } from "../support/gnupg.js";
import { describeWith } from "../support/needs.js";
import { succeed, tempFile, tempFolder } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";

const JARS = ["bcpg", "bcprov"].map((name) => `/usr/share/java/${name}.jar`);

describeWith(["gpg"], "PGP as banks send it", () => {
  let site, bank, curveHub, hubKeys;
  let used = 0;

  const nextResponse = () => responseFile([responseXml(++used, { accounts: [accountXml({ last: `Núñez ${used}` })] })]);

  async function expectAccepted(message, partner = "first-bank") {
    const { codes, outputs } = await site.send(partner, "responses/r", message);
    expect([codes, JSON.parse(outputs[0]?.content ?? "{}").accounts?.[0].owners[0].last]).toEqual([
      [],
      `Núñez ${used}`,
    ]);
  }

  beforeAll(async () => {
    [bank, curveHub] = await Promise.all([GnuPG.withKey("default"), GnuPG.withKey()]);
    const pgpKeys = [{ file: "keys/hub.key.asc" }, { file: await curveHub.privateKeyFile() }];
    site = await TestSite.create(
      [
        { ...AGENCY, email: [] },
        { id: "first-bank", exchange: "e4641", pgpKey: bank.publicKey, email: [] },
      ],
      { pgpKeys },
    );
    hubKeys = { RSA: site.hubKey, Curve25519: curveHub.publicKey };
    await site.send(
      "ssa",
      "submissions/a.csv",
      requestsCsv(Array.from({ length: 60 }, (_, id) => ({ request_id: String(id) }))),
    );
    await site.run("e4641-requests");
  });
  afterAll(() => Promise.all([closeSites(), bank.stop(), curveHub.stop()]));

  it("reads a compressed message no faster than its plaintext is taken", async () => {
    const plaintext = randomBytes(12e6).toString("base64");
    const message = await bank.encrypt(plaintext, hubKeys.Curve25519, "--compress-algo", "zlib", "-z", "1");
    const keys = await (await Site.load(site.root)).hubPgpKeys();
    let [read, taken, lead] = [0, 0, 0];
    function* ciphertext() {
      while (read < message.length) yield message.subarray(read, (read += 1 << 16));
    }
    for await (const chunk of decryptPgp(ciphertext(), { armored: false, keys, maxBytes: 1e9 })) {
      // A slow disk.
      await delay(chunk.length / 4000);
      taken += chunk.length;
      lead = Math.max(lead, read - (taken * message.length) / plaintext.length);
    }
    expect(taken).toBe(plaintext.length);
    expect(lead).toBeLessThan(message.length / 2);
  });

  describe.each(["RSA", "Curve25519"])("to a hub key of %s", (kind) => {
    it.each([
      "--armor",
      "--textmode",
      "--armor --textmode --sign",
      ...["none", "zip", "zlib", "bzip2"].map((name) => `--compress-algo ${name}`),
      ...["CAST5", "3DES", "AES", "AES256"].map((name) => `--cipher-algo ${name}`),
      "--sign",
      "--recipient bank@bank.example",
      "--throw-keyids",
      "--throw-keyids --recipient bank@bank.example",
    ])("from gpg %s", async (options) => {
      await expectAccepted(await bank.encrypt(nextResponse(), hubKeys[kind], ...options.split(" ")));
    });

    describeWith(["sq"], "from Sequoia", () => {
      it.each([[[]], [["--binary", "--compression", "zlib"]]])("with %j", async (options) => {
        const { bytes } = await succeed("sq", ["encrypt", "--recipient-cert", hubKeys[kind], ...options], {
          input: nextResponse(),
          env: { HOME: tempFolder() },
        });
        await expectAccepted(bytes);
      });

      it("and checks its integrity to the end of a long padding", async () => {
        const { bytes } = await succeed("sq", ["encrypt", "--binary", "--recipient-cert", hubKeys[kind]], {
          input: `${nextResponse()}<!--${"x".repeat(4_300_000)}-->`,
          env: { HOME: tempFolder() },
        });
        const changed = Buffer.from(bytes);
        changed[changed.length - 100] ^= 1;
        const { status, findings } = await site.send("first-bank", "responses/r", changed);
        expect([status, findings[0].message]).toEqual(["rejected", expect.stringContaining("Modification detected")]);
        await expectAccepted(bytes);
      });
    });

    describeWith(["javac", ...JARS], "from Bouncy Castle", () => {
      it("with AES or CAST5, to the first key that can encrypt, and not without an integrity packet", async () => {
        const folder = tempFolder();
        await succeed("java", [
          "-cp",
          JARS.join(":"),
          "test/crypto/peers/BouncyCastle.java",
          hubKeys[kind],
          tempFile("r.xml", nextResponse()),
          folder,
        ]);
        const send = (name) => site.send("first-bank", "responses/r", readFileSync(join(folder, name)));
        expect((await send("no-integrity")).findings).toMatchObject([
          { message: expect.stringContaining("setWithIntegrityPacket") },
        ]);
        await expectAccepted(readFileSync(join(folder, "cast5-armored")));
        expect((await send("aes")).codes).toEqual(["Ignored: Previously Responded"]);
        const warnings = kind === "RSA" ? ["ENCRYPTED_TO_SIGNING_KEY"] : [];
        expect((await send("first-fit")).codes).toEqual([...warnings, "Ignored: Previously Responded"]);
      });
    });
  });

  it("writes what GnuPG reads with an RSA key", async () => {
    const [name] = site.list("first-bank", "requests");
    expect(String(await bank.decrypt(readFileSync(site.mailbox("first-bank/requests", name))))).toContain(
      '<AVSRequests count="60"',
    );
  });
});
