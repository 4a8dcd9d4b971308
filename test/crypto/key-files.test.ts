import { createPrivateKey, createPublicKey, generateKeyPairSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as openpgp from "openpgp";
import { afterEach, beforeAll, describe, expect, it } from "vitest";
import { Keys } from "../../dist/config/keys.js";
import { decryptAesCrypt } from "../../dist/crypto/aes-crypt.js";
import { publicHalfOf, publicSshKeyLines } from "../../dist/crypto/ssh-keys.js";
import { decryptFile } from "../../dist/tools/offline/encryption.js";
import { addPartner } from "../../dist/site/partners/add-partner.js";
import { Site } from "../../dist/site/site.js";
import { readAll } from "../../dist/system/bytes.js";
import { checkPartner } from "../../dist/operations/partner-checks.js";
import { encrypted } from "../support/e4641-files.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { describeWith } from "../support/needs.js";
import { succeed, tempFile, tempFolder } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";
import { SAVED_AS } from "../support/text-forms.js";

afterEach(closeSites);

const withoutComment = (line) => line.split(" ", 2).join(" ").trim();

describeWith(["ssh-keygen", "puttygen"], "SSH keys", () => {
  const TYPES = ["rsa", "ecdsa", "ed25519"];
  const PASSPHRASE = "open sesame";
  const keys = {};
  const keygen = async (...args) => (await succeed("ssh-keygen", args)).stdout;

  async function puttyKey(type, version, passphrase) {
    const path = join(tempFolder(), "key.ppk");
    const options = ["--ppk-param", `version=${version},passes=1`, "--new-passphrase", tempFile("p", passphrase)];
    await succeed("puttygen", [keys[type].path, "-P", ...options, "-o", path]);
    return readFileSync(path);
  }

  beforeAll(async () => {
    for (const type of TYPES) {
      const path = join(tempFolder(), "id");
      await keygen(
        "-t",
        type,
        ...(type === "rsa" ? ["-b", "2048"] : []),
        "-N",
        "",
        "-C",
        "ops at bank",
        "-m",
        "PEM",
        "-f",
        path,
      );
      const line = readFileSync(`${path}.pub`, "utf8").trim();
      keys[type] = { path, line, bare: withoutComment(line), text: readFileSync(path, "utf8") };
    }
  });

  it.each(["restrict", 'no-pty,No-X11-Forwarding,command="internal-sftp"', 'environment="A=b, c"'])(
    "reads an authorized_keys line with %s",
    (options) => expect(publicSshKeyLines(`${options} ${keys.rsa.line}`)).toEqual([keys.rsa.line]),
  );

  it.each([
    ['no-pty,from="192.0.2.0/24,192.0.2.9"', /from="192.0.2.0\/24,192.0.2.9".*allowFrom/],
    ['expiry-time="20270101"', /option expiry-time/],
    ['command="internal-sftp -R"', /option command/],
    ["cert-authority", /option cert-authority/],
  ])("refuses to drop the restriction %s", (options, cause) =>
    expect(() => publicSshKeyLines(`${options} ${keys.rsa.line}`)).toThrow(cause),
  );

  it.each(Object.entries(SAVED_AS))("adds a partner with every key of a mixed file saved with %s", async (_, save) => {
    const { rsa, ecdsa, ed25519 } = keys;
    const text = [
      `# Keys of the bank\n\n  ${ed25519.line.replace(" ", "\t")}\n`,
      await keygen("-e", "-f", rsa.path),
      await keygen("-e", "-m", "PKCS8", "-f", ecdsa.path),
      await keygen("-e", "-m", "PEM", "-f", rsa.path),
    ].join("");
    const site = await TestSite.create();
    const added = await addPartner(site.root, { id: "a", exchange: "ebt", sshKeyFiles: [tempFile("k", save(text))] });
    expect(added.sshKeys.map(withoutComment)).toEqual([ed25519, rsa, ecdsa, rsa].map(({ bare }) => bare));
  });

  it.each(TYPES)("reads %s as PuTTYgen saves a public key, with a comment of two lines", async (type) => {
    const { stdout } = await succeed("puttygen", [keys[type].path, "-C", "ops at bank", "-O", "public"]);
    expect(publicSshKeyLines(stdout)).toEqual([keys[type].line]);
    expect(publicSshKeyLines(stdout.replace("ops at", "ops a\\\nt"))).toEqual([keys[type].line]);
  });

  it("reads a key as it is pasted from a mail", () => {
    const { bare, line } = keys.ed25519;
    for (const text of [`\u00A0${line}\u00A0`, `${bare}\nops at bank\n`])
      expect(publicSshKeyLines(text)).toEqual([line]);
  });

  it("knows every key of one sshKeys entry that has several lines", async () => {
    const { root } = await TestSite.create([{ ...STATE, sshKeys: [`${keys.rsa.bare}\n${keys.ecdsa.bare}\n`] }]);
    const site = await Site.load(root);
    const [login] = await checkPartner(site, site.partner("mdhs"));
    expect(JSON.stringify(login).match(/SHA256:/g)).toHaveLength(2);
  });

  describe.each(["", PASSPHRASE])("to push with, under the passphrase %j", (passphrase) => {
    const open = (content) => publicHalfOf(Buffer.from(content), passphrase || undefined);
    const locking = passphrase ? { cipher: "aes-256-cbc", passphrase } : {};

    it.each([
      ["rsa", "pkcs1"],
      ["rsa", "pkcs8"],
      ["ecdsa", "sec1"],
      ["ecdsa", "pkcs8"],
    ])("reads %s as %s, also in UTF-16", (name, type) => {
      const pem = createPrivateKey(keys[name].text).export({ type, format: "pem", ...locking });
      expect([open(pem), open(SAVED_AS["UTF-16LE with a mark"](pem))]).toEqual([keys[name].bare, keys[name].bare]);
    });

    it("signs with Ed25519 as pkcs8", async () => {
      const { privateKey } = generateKeyPairSync("ed25519");
      const key = tempFile("key", privateKey.export({ type: "pkcs8", format: "pem", ...locking }));
      const { parsed } = await new Keys("/").remoteKey({ key, passphrase: { file: tempFile("p", PASSPHRASE) } });
      const publicPem = createPublicKey(privateKey).export({ type: "spki", format: "pem" });
      expect(publicSshKeyLines(publicPem)).toEqual([open(readFileSync(key))]);
      expect(parsed.verify("data", parsed.sign("data"))).toBe(true);
    });

    it("reads RSA as PPK 2", async () => expect(open(await puttyKey("rsa", 2, passphrase))).toBe(keys.rsa.bare));

    it.each([
      ["rsa", 3],
      ["ed25519", 2],
    ])("names %s as PPK %i, with a conversion that works", async (type, version) => {
      const ppk = await puttyKey(type, version, passphrase);
      expect(() => open(ppk)).toThrow(new RegExp(`PPK ${version}.*puttygen KEY.ppk -O private-openssh -o KEY`));
      const converted = join(tempFolder(), "key");
      const unlocking = ["--old-passphrase", tempFile("p", passphrase)];
      await succeed("puttygen", [tempFile("key.ppk", ppk), "-O", "private-openssh", "-o", converted, ...unlocking]);
      expect(open(readFileSync(converted))).toBe(keys[type].bare);
    });
  });

  it("names a cipher that it cannot open, with a conversion that works", async () => {
    const path = join(tempFolder(), "id");
    await keygen("-t", "ed25519", "-a", "1", "-N", PASSPHRASE, "-Z", "chacha20-poly1305@openssh.com", "-f", path);
    expect(() => publicHalfOf(readFileSync(path), PASSPHRASE)).toThrow("ssh-keygen -p -Z aes256-ctr -f KEY");
    await keygen("-p", "-a", "1", "-P", PASSPHRASE, "-N", PASSPHRASE, "-Z", "aes256-ctr", "-f", path);
    expect(publicHalfOf(readFileSync(path), PASSPHRASE)).toBe(withoutComment(readFileSync(`${path}.pub`, "utf8")));
  });

  it("blames a passphrase only where the key has one", async () => {
    const locked = await puttyKey("rsa", 2, PASSPHRASE);
    expect(() => publicHalfOf(locked)).toThrow("none was given");
    expect(() => publicHalfOf(locked, "wrong")).toThrow("passphrase does not open");
    expect(() => publicHalfOf(Buffer.from(keys.rsa.line), "any")).toThrow("is a public SSH key");
    expect(() => publicHalfOf(Buffer.from(keys.rsa.text.slice(0, 300)), "any")).toThrow("damaged");
  });
});

describe("a passphrase file", () => {
  it.each([
    ["pä ss", "UTF-8 with a mark"],
    ["pä ss", "UTF-16LE with a mark"],
    ["pä ss", "UTF-16BE"],
    ["\uFEFFpä ss", "UTF-8 with a mark"],
  ])("opens a key locked with %j when it is saved as %s", async (passphrase, form) => {
    const config = { s2kIterationCountByte: 0 };
    const { privateKey } = await openpgp.generateKey({ userIDs: [{ name: "Hub" }], passphrase, config });
    const [file, passphraseFile] = [tempFile("key", privateKey), tempFile("p", SAVED_AS[form]("pä ss\n"))];
    const { root } = await TestSite.create([], { pgpKeys: [{ file, passphrase: { file: passphraseFile } }] });
    const [key] = await (await Site.load(root)).hubPgpKeys();
    const message = await openpgp.encrypt({ message: await openpgp.createMessage({ text: "a" }), encryptionKeys: key });
    const read = await decryptFile(tempFile("m", message), { pgpKey: file, passphraseFile });
    expect(String(await readAll(read()))).toBe("a");
  });
});

describe("an AES key file", () => {
  it.each([
    ["UTF-8 with a mark", "\uFEFFsesame"],
    ["UTF-16LE", "s"],
  ])(
    "in %s means what it does to AES Crypt, and also opens what its visible text encrypted",
    async (form, password) => {
      const site = await TestSite.create([{ ...STATE, aesKey: { file: tempFile("key", SAVED_AS[form]("sesame\n")) } }]);
      const send = async (caseNumber, used) =>
        site.send("mdhs", "inbound/file", await encrypted(accountFile([account({ caseNumber })]), used));
      const file = await send("A1", password);
      expect(file.codes).toEqual([]);
      expect(String(await readAll(decryptAesCrypt([file.outputs[0].content], password)))).toMatch(/^RA4333/);
      expect(await send("A2", "sesame")).toMatchObject({ accepted: 1, codes: ["KEY_FILE_ENCODING"] });

      const loaded = await Site.load(site.root);
      expect(JSON.stringify(await checkPartner(loaded, loaded.partner("mdhs")))).toContain("byte-order mark");
    },
  );
});
