import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { passwordFromKeyFile } from "../../dist/crypto/aes-crypt-keys.js";
import { decryptAesCrypt, encryptAesCrypt } from "../../dist/crypto/aes-crypt.js";
import { readAll } from "../../dist/system/bytes.js";
import { describeWith, reference } from "../support/needs.js";
import { succeed } from "../support/programs.js";

const inPieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
const decrypt = (bytes, password, pieceSize = 1 << 16) =>
  readAll(decryptAesCrypt(inPieces(bytes, pieceSize), password));
const encrypt = (bytes, version, pieceSize = 1 << 16) =>
  readAll(encryptAesCrypt(inPieces(bytes, pieceSize), "pässword", version));
const refused = { code: "CANNOT_DECRYPT" };

describeWith(["BATCHDOCK_REFERENCE"], "files that other programs wrote", () => {
  const cases = JSON.parse(readFileSync(reference("aescrypt/cases.json"), "utf8")).map((entry) => ({
    ...entry,
    size: entry.plaintextHex.length / 2,
    file: Buffer.from(entry.ciphertextHex, "hex"),
  }));

  it("has all 29", () => expect(cases).toHaveLength(29));

  describe.each(cases)(
    "version $version by $writer, $size bytes",
    ({ file, password, plaintextHex, version, size }) => {
      it("decrypts, whole or a byte at a time", async () => {
        expect((await decrypt(file, password)).toString("hex")).toBe(plaintextHex);
        expect((await decrypt(file, password, 1)).toString("hex")).toBe(plaintextHex);
      });

      it("fails under a wrong password", () => expect(decrypt(file, `${password}x`)).rejects.toMatchObject(refused));

      it("fails with a byte of its body changed, or of its tag where it has no body", async () => {
        const trailer = version === 1 || version === 2 ? 33 : 32;
        const changed = Buffer.from(file);
        changed[file.length - (size > 0 || version === 3 ? trailer + 1 : 1)] ^= 1;
        await expect(decrypt(changed, password)).rejects.toMatchObject(refused);
      });
    },
  );
});

describeWith(["openssl"], "a version 3 file that we wrote", () => {
  it("opens with OpenSSL alone", async () => {
    const file = await encrypt(Buffer.from("seventeen bytes!!"), 3);
    const start = 7 + file.readUInt16BE(5) + 2;
    const [rounds, salt] = [file.readUInt32BE(start), file.toString("hex", start + 4, start + 20)];
    const options = ["digest:SHA512", "pass:pässword", `hexsalt:${salt}`, `iter:${rounds}`].flatMap((option) => [
      "-kdfopt",
      option,
    ]);
    const key = (await succeed("openssl", ["kdf", "-keylen", "32", "-binary", ...options, "PBKDF2"])).bytes.toString(
      "hex",
    );
    const cbc = async (input, ...args) =>
      (await succeed("openssl", ["enc", "-d", "-aes-256-cbc", ...args], { input })).bytes;
    const secret = await cbc(file.subarray(start + 20, start + 68), "-nopad", "-K", key, "-iv", salt);
    const plaintext = await cbc(
      file.subarray(start + 100, -32),
      "-K",
      secret.toString("hex", 16),
      "-iv",
      secret.toString("hex", 0, 16),
    );
    expect(plaintext.toString()).toBe("seventeen bytes!!");
  });
});

it.each([2, 3])("reads back what it wrote as version %i, however the stream is cut up", (version) =>
  fc.assert(
    fc.asyncProperty(
      fc.uint8Array({ maxLength: 100, size: "max" }),
      fc.integer({ min: 1, max: 50 }),
      async (bytes, pieceSize) => {
        const file = await encrypt(Buffer.from(bytes), version, pieceSize);
        expect(file[3]).toBe(version);
        expect(await decrypt(file, "pässword", pieceSize)).toEqual(Buffer.from(bytes));
      },
    ),
    {
      seed: 4641,
      numRuns: version === 3 ? 3 : 30,
      examples: [
        [new Uint8Array(0), 1],
        [new Uint8Array(32), 7],
      ],
    },
  ),
);

it("refuses a file that is cut off, wherever that is", async () => {
  const file = await encrypt(Buffer.alloc(40), 2);
  for (let length = 0; length < file.length; length += 3)
    await expect(decrypt(file.subarray(0, length), "pässword")).rejects.toMatchObject(refused);
});

it("refuses a round count that would take for ever, before it derives a key", async () => {
  const header = Buffer.concat([Buffer.from("AES\x03\0\0\0\xff\xff\xff\xff", "latin1"), Buffer.alloc(200)]);
  await expect(decrypt(header, "x")).rejects.toThrow("round count");
});

describe("key files", () => {
  it.each([
    ["UTF-8", Buffer.from("pä ss \r\nignored")],
    ["UTF-16LE", Buffer.from("\uFEFFpä ss \n", "utf16le")],
    ["UTF-16BE", Buffer.from("\uFEFFpä ss ", "utf16le").swap16()],
  ])("reads the first line of %s", (_, content) => expect(passwordFromKeyFile(content)).toBe("pä ss "));

  it("keeps a UTF-8 mark in the password, as AES Crypt does", () =>
    expect(passwordFromKeyFile(Buffer.from("\uFEFFa"))).toBe("\uFEFFa"));

  it.each([[""], ["0a61"], ["fffe61"], ["e461"]])("refuses the bytes [%s]", (hex) =>
    expect(() => passwordFromKeyFile(Buffer.from(hex, "hex"))).toThrow(/key file/),
  );
});
