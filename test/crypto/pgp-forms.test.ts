import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as openpgp from "openpgp";
import { afterAll, beforeAll, expect, it } from "vitest";
import { detectEncryption } from "../../dist/crypto/detect.js";
import { decryptPgp } from "../../dist/crypto/pgp.js";
import { validate } from "../../dist/library/index.js";
import { decryptFile } from "../../dist/tools/offline/encryption.js";
import { toEbcdic } from "../../dist/records/ebcdic.js";
import { Site } from "../../dist/site/site.js";
import { bufferSource, readAll } from "../../dist/system/bytes.js";
import { chunksOf } from "../../dist/system/collections.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { GnuPG } from "../support/gnupg.js";
import { describeWith } from "../support/needs.js";
import { tempFile } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";
import { SAVED_AS } from "../support/text-forms.js";

const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

describeWith(["gpg"], "a PGP message on its way to the hub", () => {
  let gpg, site, pgpKey, stranger, armored, binary;
  let cases = 0;
  const newAccounts = () => accountFile([account({ caseNumber: `F${++cases}` })]);
  const send = (content) => site.send("mdhs", "inbound/file", content);

  /** As `batchdock decrypt` opens it. */
  async function opened(content) {
    const warnings = [];
    const read = await decryptFile(tempFile("m", content), { pgpKey, warn: ({ code }) => warnings.push(code) });
    return [String(await readAll(read())), ...warnings];
  }

  beforeAll(async () => {
    gpg = await GnuPG.withKey();
    pgpKey = await gpg.privateKeyFile();
    site = await TestSite.create([{ ...STATE, strict: true }], {
      pgpKeys: [{ file: "keys/hub.key.asc" }, { file: pgpKey }],
    });
    stranger = tempFile(
      "stranger",
      (await openpgp.generateKey({ userIDs: [{ name: "Stranger" }], date: new Date(2020, 0) })).publicKey,
    );
    armored = String(await gpg.encrypt("the text", gpg.publicKey, "--armor", "--comment", "see: a-b=c"));
    binary = await gpg.encrypt("the text", gpg.publicKey);
  });
  afterAll(() => Promise.all([closeSites(), gpg.stop()]));

  it.each([
    ["in UTF-16", SAVED_AS["UTF-16LE with a mark"], []],
    ["after a line of text", (text) => `Here is the file.\n${text}`, ["TEXT_OUTSIDE_MESSAGE"]],
  ])("is decrypted and applied with its armor %s", async (_, change, codes) => {
    const file = await send(change(String(await gpg.encrypt(newAccounts(), gpg.publicKey, "--armor"))));
    expect(file).toMatchObject({ status: "processed", accepted: 1, codes });
  });

  it.each([
    ...Object.entries(SAVED_AS),
    ["indented lines", (text) => text.replace(/^/gm, "\t ")],
    ["no blank line after its headers", (text) => text.replace("\n\n", "\n")],
    ["a header whose name has a blank", (text) => text.replace("\n", "\nCreated By: Bank MFT 2.1\n")],
    ["a header that was wrapped", (text) => text.replace("\n\n", "\nof the bank\n\n")],
    ["a blank line after it, and none after its headers", (text) => `${text.replace("\n\n", "\n")}\n`],
    ["doubled line ends", (text) => text.replaceAll("\n", "\r\r\n")],
    ["padding after it", (text) => `${text}\x1a${"\0".repeat(500)}`],
    ["EBCDIC", (text) => toEbcdic(Buffer.from(text.replaceAll("\n", "\x85"), "latin1"))],
    [
      "EBCDIC records of 80 bytes",
      (text) => toEbcdic(Buffer.from(text.replace(/(.*)\n/g, (_, line) => line.padEnd(80)))),
    ],
  ])("is read from armor saved with %s", async (_, save) => {
    expect(await opened(save(armored))).toEqual(["the text"]);
  });

  it.each([
    ["mail headers", (text) => `From: "Ops" <ops@bank.example>\r\nSubject: file\r\n\r\n${text}`],
    ["long text", (text) => "This mail is confidential.\n".repeat(20_000) + text],
    ["text in UTF-16", (text) => Buffer.from(`\uFEFF“Today’s file”\n${text}`, "utf16le")],
    ["a mention of armor", (text) => `It starts at -----BEGIN PGP MESSAGE-----\nbelow.\n${text}`],
    ["a line that looks like a tag", (text) => `<Secure file>\n${text}`],
    ["a line that looks like a tag, and a footer", (text) => `<Secure file>\n${text}Regards\n`],
    ["a quote that is not closed", (text) => `"Daily file\n${text}`],
    ["text after it", (text) => `${text}-- \nSent from the bank\n`],
  ])("is read beside %s, with a warning", async (_, wrap) => {
    expect(await opened(wrap(armored))).toEqual(["the text", "TEXT_OUTSIDE_MESSAGE"]);
  });

  it("is read from long armor, wherever its chunks end", async () => {
    const plaintext = "0123456789".repeat(90_000);
    const message = await gpg.encrypt(plaintext, gpg.publicKey, "--armor", "-z", "0");
    const options = { armored: true, keys: await (await Site.load(site.root)).hubPgpKeys(), maxBytes: Infinity };
    const decrypt = (bytes) =>
      readAll(decryptPgp([bytes.subarray(0, -1001), ...chunksOf(bytes.subarray(-1001), 7)], options));
    expect(String(await decrypt(message)) === plaintext).toBe(true);
    await expect(decrypt(joined(message, armored))).rejects.toThrow("2 PGP messages");
  });

  it.each([
    ["a CSV field", () => "id,note\n1,-----BEGIN PGP MESSAGE-----\n2,AAAAAAAAAAAAAAAAAAAAAAAA\n"],
    ["its first field", () => "-----BEGIN PGP MESSAGE-----,1\n"],
    ["a line of its own", () => "H1\n-----BEGIN PGP MESSAGE-----\nD00000000000000000000001\n"],
    ["a quoted CSV field", () => `id,note\n1,"He said ""see"":\n${armored}"\n`],
    ["JSON", () => `${JSON.stringify({ note: armored })}\n`],
    ["XML with attributes", () => `<responses\n  xmlns:a-b = "c">\n${armored}</responses>`],
    ["XML", () => `<responses>\n<remarks>\n${armored}</remarks></responses>`],
    ["an image", () => `II*\0\x08\0\0\0\x01\n${armored}`],
  ])("is not seen in a data file that quotes armor in %s", async (_, make) => {
    expect(await detectEncryption(bufferSource("data", Buffer.from(make())))).toBeUndefined();
  });

  it.each(
    [["\n"], ["\r\n\x1a"], ["\0".repeat(700)], ["@".repeat(79)], ["\xd5\x03abc"]].map(([text]) => [text.length, text]),
  )("is read with %i bytes of padding after its binary form", async (_, padding) =>
    expect(await opened(joined(binary, Buffer.from(padding, "latin1")))).toEqual(["the text"]),
  );

  it.each([
    ["two binary messages", () => joined(binary, binary), "2 PGP messages"],
    ["two binary messages on lines of their own", () => joined(binary, "\n", binary), "2 PGP messages"],
    ["a binary and an armored message", () => joined(binary, armored), "2 PGP messages"],
    ["an armored and a binary message", () => joined(armored, binary), "2 PGP messages"],
    ["three armored messages in UTF-16", () => Buffer.from(armored.repeat(3), "utf16le"), "3 PGP messages"],
    ["a message and a record", () => joined(binary, "T0001\n"), "Other data follows"],
    ["a message to a hidden stranger", () => gpg.encrypt("a", stranger, "--throw-keyids"), "hides its recipient"],
    ["a signed message", async () => (await gpg.run(["--sign"], "a")).bytes, "only signed"],
    ["an armored signed message", async () => (await gpg.run(["-a", "-z", "0", "--sign"], "a")).bytes, "only signed"],
    [
      "a message under a passphrase",
      async () => (await gpg.run(["--passphrase", "x", "--s2k-mode", "1", "-c"], "a")).bytes,
      "passphrase",
    ],
    [
      "clear-signed text after a mark",
      async () => `\uFEFF${(await gpg.run(["--clearsign"], "a")).stdout}`,
      "clear-signed",
    ],
    [
      "clear-signed text in a mail",
      async () => `To: hub\n\n${(await gpg.run(["--clearsign"], "a")).stdout}`,
      "clear-signed",
    ],
    ["a detached signature", async () => (await gpg.run(["-a", "--detach-sign"], "a")).bytes, "detached"],
    ["a key", () => readFileSync(gpg.publicKey), "public PGP key"],
  ])("is refused for what it is, where the file holds %s", async (_, make, cause) => {
    const content = await make();
    expect(await send(content)).toMatchObject({
      status: "rejected",
      findings: [{ message: expect.stringContaining(cause) }],
    });
    await expect(opened(content)).rejects.toThrow(cause);
  });

  it("is read with a warning where it is encrypted to the hub's primary key, though the partner is strict", async () => {
    const hub = await openpgp.readKey({ armoredKey: readFileSync(site.hubKey, "utf8") });
    // As Bouncy Castle's examples choose it. gpg would refuse.
    hub.getEncryptionKey = () => Promise.resolve(hub);
    const message = await openpgp.createMessage({ binary: Buffer.from(newAccounts()) });
    const content = await openpgp.encrypt({ message, encryptionKeys: hub, format: "binary" });
    const findings = [{ severity: "warning", code: "ENCRYPTED_TO_SIGNING_KEY" }];
    expect(await send(content)).toMatchObject({ status: "processed", accepted: 1, findings });
    const options = { pgpKey: join(site.root, "keys/hub.key.asc"), strict: true };
    expect(await validate(tempFile("m", content), options)).toMatchObject({ verdict: "accepted", findings });
  });

  it("is named as clear-signed by validate too", async () => {
    const path = tempFile("m", (await gpg.run(["--clearsign"], newAccounts())).bytes);
    expect((await validate(path)).findings).toMatchObject([{ message: expect.stringContaining("clear-signed") }]);
  });
});
