import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { deflateSync, gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, it } from "vitest";
import { GnuPG } from "../../support/gnupg.js";
import { batchdock, tempFile } from "../../support/programs.js";
import { closeSites, TestSite } from "../../support/site.js";

/** A page with an image. It has every byte value, each kind of line end, and a Ctrl-Z at its end. */
function pdf(title) {
  const pixels = Buffer.concat(Array.from({ length: 6400 }, (_, n) => createHash("sha256").update(`${n}`).digest()));
  const image = deflateSync(pixels).toString("latin1");
  const objects = [
    "<</Type/Catalog/Pages 2 0 R>>",
    "<</Type/Pages/Kids[3 0 R]/Count 1>>",
    "<</Type/Page/Parent 2 0 R/MediaBox[0 0 640 320]/Resources<</XObject<</I 4 0 R>>>>>>",
    `<</Subtype/Image/Width 640/Height 320/ColorSpace/DeviceGray/BitsPerComponent 8/Filter/FlateDecode/Length ${image.length}>>stream\r\n${image}\rendstream`,
    `<</Title(${title})>>`,
  ];
  let text = "%PDF-1.4\r%\xe2\xe3\xcf\xd3\r\n";
  const offsets = objects.map((object, n) => [text.length, (text += `${n + 1} 0 obj${object}endobj  \n`)][0]);
  const table = offsets.map((offset) => `${String(offset).padStart(10, "0")} 00000 n \n`).join("");
  const trailer = `trailer<</Size 6/Root 1 0 R/Info 5 0 R>>\nstartxref\n${text.length}\n%%EOF\n\x1a`;
  return Buffer.from(`${text}xref\n0 6\n0000000000 65535 f \n${table}${trailer}`, "latin1");
}

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const receiver = (id, settings) => ({ id, exchange: "feed", role: "receiver", ...settings });
const sender = (id, settings) => ({ id, exchange: "feed", deliverTo: "plain", ...settings });
const delivered = (file) => file.outputs.filter(({ format }) => format !== "acknowledgement");

let site, clinic, audit, legal, aesKey;

beforeAll(async () => {
  [clinic, audit, legal] = await Promise.all([GnuPG.withKey(), GnuPG.withKey(), GnuPG.withKey()]);
  aesKey = tempFile("aes.key", "a long shared password\n");
  site = await TestSite.create([
    receiver("plain"),
    receiver("audit", { pgpKey: audit.publicKey, signOutputs: true }),
    receiver("legal", { pgpKey: legal.publicKey, pgpArmor: true }),
    receiver("bank", { aesKey: { file: aesKey } }),
    sender("acme"),
    sender("bolt", { acknowledge: false, allowRepeats: true }),
    sender("clinic", {
      ...{ pgpKey: clinic.publicKey, requireSignature: true },
      deliverTo: ["audit", "legal", "bank", "plain"],
    }),
  ]);
});
afterAll(async () => {
  await closeSites();
  for (const gpg of [clinic, audit, legal]) await gpg.stop();
});

it("delivers a PDF byte for byte under its own name, and tells the sender its hash", async () => {
  const content = pdf("plain");
  const file = await site.send("acme", "inbound/Claim 17 (é).pdf", content);
  expect(file).toMatchObject({ status: "processed", format: "any-file", codes: [] });
  expect(sha256(readFileSync(site.mailbox("plain", "outbound/Claim 17 (é).pdf")))).toBe(sha256(content));
  expect(JSON.parse(file.outputs.at(-1).text)).toMatchObject({
    verdict: "accepted",
    bytes: content.length,
    sha256: sha256(content),
  });
});

it("delivers a PDF that GnuPG signed and encrypted to each receiver under its own key", async () => {
  const content = pdf("secret");
  const file = await site.send("clinic", "inbound/scan.pdf.gpg", await clinic.encrypt(content, site.hubKey, "--sign"));
  const [forAudit, forLegal, forBank, forPlain] = delivered(file);
  expect(delivered(file).map(({ partner, name }) => `${partner} ${name}`)).toEqual([
    "audit scan.pdf.pgp",
    "legal scan.pdf.pgp",
    "bank scan.pdf.aes",
    "plain scan.pdf",
  ]);
  await audit.run(["--import", site.hubKey]);
  const opened = tempFile("opened", "");
  await batchdock(["decrypt", site.mailbox("bank", "outbound", forBank.name), "--aes-key", aesKey, "-o", opened]);
  const copies = [
    await audit.decrypt(forAudit.content),
    await legal.decrypt(forLegal.content),
    readFileSync(opened),
    forPlain.content,
  ];
  expect(copies.map(sha256)).toEqual(Array(4).fill(sha256(content)));
  await expect(legal.decrypt(forAudit.content)).rejects.toThrow(/secret key/);
});

it("passes on nothing that is unsigned, or damaged at its end", async () => {
  const signed = await clinic.encrypt(pdf("damaged"), site.hubKey, "--sign");
  signed[signed.length - 5] ^= 1;
  for (const content of [await clinic.encrypt(pdf("unsigned"), site.hubKey), signed, pdf("plain"), ""]) {
    const file = await site.send("clinic", "inbound/bad.pdf.pgp", content);
    expect([file.status, delivered(file)]).toEqual(["rejected", []]);
  }
});

it("leaves alone an empty file, an archive, a key, and a message for somebody else", async () => {
  const forLegal = await clinic.encrypt("for legal alone", legal.publicKey);
  const files = [
    ["done.flag", "done.flag", Buffer.alloc(0)],
    ["log.txt.gz", "log.txt.gz", gzipSync("text")],
    ["book.xlsx", "book.xlsx", Buffer.from("PK\x03\x04 and so on")],
    ["key.asc", "key.asc", readFileSync(legal.publicKey)],
    ["inner.pgp.pgp", "inner.pgp", forLegal, await clinic.encrypt(forLegal, site.hubKey)],
    ["nothing.pgp", "nothing", Buffer.alloc(0), await clinic.encrypt("", site.hubKey)],
  ];
  for (const [sentAs, name, content, sent = content] of files)
    expect(delivered(await site.send("acme", `inbound/${sentAs}`, sent))).toMatchObject([{ name, content }]);
});

it("rejects the same file again, however it is encrypted, and takes its bytes under another name", async () => {
  const results = [];
  for (const [name, content] of [
    ["form.txt", "blank form"],
    ["form.txt", "blank form"],
    ["form.txt.pgp", await clinic.encrypt("blank form", site.hubKey)],
    ["copy.txt", "blank form"],
    ["ready", ""],
    ["ready", ""],
  ]) {
    const file = await site.send("acme", `inbound/${name}`, content);
    results.push([file.status, ...file.codes, delivered(file).length].join(" "));
  }
  const duplicate = "rejected DUPLICATE_FILE 0";
  expect(results).toEqual(["processed 1", duplicate, duplicate, "processed 1", "processed 1", "processed 1"]);
});

it("keeps every file of one name, from any sender or folder", async () => {
  await site.send("acme", "inbound/report.pdf", "first");
  await site.send("acme", "inbound/march/report.pdf", "second");
  await site.send("bolt", "inbound/report.pdf", "third");
  await site.send("bolt", "inbound/report.pdf", "third");
  const names = ["report.pdf", "report.2.pdf", "report.3.pdf", "report.4.pdf"];
  expect(names.map((name) => readFileSync(site.mailbox("plain", "outbound", name), "utf8"))).toEqual([
    "first",
    "second",
    "third",
    "third",
  ]);
});

it("sends no acknowledgement to a sender that wants none, even of a rejected file", async () => {
  await site.send("bolt", "inbound/good.txt", "text");
  const forAnother = await clinic.encrypt("text", legal.publicKey);
  expect((await site.send("bolt", "inbound/bad.pgp", forAnother)).status).toBe("rejected");
  expect(site.list("bolt", "outbound")).toEqual([]);
});
