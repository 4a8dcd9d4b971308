import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { expect, it } from "vitest";
import { asFolder, unpack } from "../../../dist/records/archive/unpack.js";
import { bufferSource, fileSource, readAll } from "../../../dist/system/bytes.js";
import { archived, ARCHIVERS, gzip, pythonZip, workbook, zip } from "../../support/archives.js";
import { describeWith } from "../../support/needs.js";
import { tempFile, tempTree } from "../../support/programs.js";

const LIMITS = { plaintextBytes: 1e6, archiveFiles: 5 };
const FILES = { "b.txt": "second\n".repeat(100), "a.txt": "first\n".repeat(100) };
const IN_ORDER = Object.entries(FILES).toReversed();

const open = (content, name = "sent") => unpack(bufferSource(name, content), LIMITS);

async function contentsOf(content, name = undefined) {
  const { members } = await open(content, name);
  return Promise.all(members.map(async (member) => [member.name, String(await readAll(member.read()))]));
}

const namesIn = async (content) => (await contentsOf(content)).map(([name]) => name);
const padded = (content) => Buffer.concat([content, Buffer.alloc(700)]);

function changed(content, at, change = (byte) => byte ^ 1) {
  const copy = Buffer.from(content);
  copy[at] = change(copy[at]);
  return copy;
}

/** The directory gives the first file's size as a multiple of 256 bytes less. */
const understated = (content) => changed(content, content.indexOf("PK\x01\x02") + 25, () => 0);

describeWith(ARCHIVERS, "reading an archive", () => {
  it.each([
    ["zip", () => zip(FILES)],
    ["zip without compression", () => zip(FILES, "-0")],
    ["zip with zip64 records", () => zip(FILES, "-fz")],
    ["zip into a pipe", () => execFileSync("zip", ["-qr", "-", "."], { cwd: tempTree("files", FILES) })],
    ["zip, padded to a block", () => padded(zip(FILES))],
    ["jar", () => archived(FILES, (path) => ["jar", "cf", path, "b.txt", "a.txt"])],
    ["Python", () => pythonZip(Object.entries(FILES))],
  ])("gives the files in order of name: %s", async (_, make) => {
    expect(await contentsOf(make())).toEqual(IN_ORDER);
  });

  it("reads files that span many blocks, and empty ones", async () => {
    const files = { empty: Buffer.alloc(0), noise: randomBytes(400_000), tail: randomBytes(200_000) };
    const { members } = await unpack(await fileSource(tempFile("a.zip", zip(files))), LIMITS);
    const contents = await Promise.all(members.map((member) => readAll(member.read())));
    expect(Object.values(files).map((content, index) => content.equals(contents[index]))).toEqual([true, true, true]);
  });

  it("leaves out what macOS and Windows add, and keeps other hidden files", async () => {
    const clutter = ["day/", "__MACOSX/day/._a", "day/._a", "day/.DS_Store", "day/Icon\r", "Thumbs.db", "Desktop.ini"];
    const entries = [...clutter, "day/~$ook.xlsx", "day/a", ".profile"].map((name) => [name, ""]);
    expect(await namesIn(pythonZip(entries))).toEqual([".profile", "day/a"]);
  });

  it.each([
    ["marked UTF-8", "Peña.txt", {}],
    ["macOS: unmarked UTF-8, decomposed", "Pen\u0303a.txt", { encoding: "utf-8" }],
    ["Windows: code page 437", "Peña.txt", { encoding: "cp437", system: 0 }],
    ["an old Unix: Latin-1", "Peña.txt", { encoding: "latin-1" }],
  ])("reads a name in %s", async (_, name, options) => {
    expect(await namesIn(pythonZip([[name, "x"]], options))).toEqual(["Peña.txt"]);
  });

  it("takes roots, drives, steps upwards and control characters out of a name", async () => {
    const entries = ["../../a", "/b/c", "C:\\d\\e", "f\ng"].map((name) => [name, "x"]);
    expect(await namesIn(pythonZip(entries))).toEqual(["a", "b/c", "d/e", "f_g"]);
  });

  it("reads joined and padded gzip streams as one file, under the name without .gz", async () => {
    const joined = padded(Buffer.concat([gzip("one\n"), gzip("two\n")]));
    expect(await contentsOf(joined, "a.txt.GZ")).toEqual([["a.txt", "one\ntwo\n"]]);
  });

  const twice = [0, 1].map(() => ["a", "x"]);
  const six = [..."abcdef"].map((name) => [name, "x"]);
  const big = "0".repeat(600_000);
  const tar = () => archived(FILES, (path) => ["tar", "cf", path, "a.txt"]);
  const link = () => archived(FILES, (path) => ["sh", "-c", `ln -s a.txt c && zip -qy ${path} c`]);
  it.each([
    ["BAD_ARCHIVE", "gzip archive is cut short", () => gzip(big).subarray(0, -9)],
    ["BAD_ARCHIVE", "gzip archive is damaged", () => changed(gzip("text"), gzip("text").length - 6)],
    ["BAD_ARCHIVE", "other data after its end", () => Buffer.concat([padded(gzip("one")), gzip("two")])],
    ["BAD_ARCHIVE", "zip archive is cut short", () => zip(FILES).subarray(0, -30)],
    ["BAD_ARCHIVE", "b.txt in the zip archive is damaged: its checksum", () => changed(zip(FILES, "-0"), 200)],
    ["BAD_ARCHIVE", "b.txt in the zip archive does not have the size", () => understated(zip(FILES))],
    ["BAD_ARCHIVE", "a in the zip archive is there twice", () => pythonZip(twice)],
    ["BAD_ARCHIVE", "a in the zip archive is compressed with LZMA", () => pythonZip([["a", "x"]], { method: 14 })],
    ["BAD_ARCHIVE", "c in the zip archive is a symbolic link", link],
    ["BAD_ARCHIVE", "has too long a name", () => pythonZip([["n".repeat(241), "x"]])],
    ["ENCRYPTED_ARCHIVE", "b.txt in the zip archive is encrypted", () => zip(FILES, "-P", "secret")],
    ["NESTED_ARCHIVE", "inner.dat is a nested archive (zip)", () => zip({ ...FILES, "inner.dat": zip(FILES) })],
    ["NESTED_ARCHIVE", "c.gz is a nested archive (gzip)", () => zip({ "c.gz": gzip("x") })],
    ["NESTED_ARCHIVE", "sent is a nested archive (tar)", () => gzip(tar())],
    ["TOO_LARGE", "1 MB (limits.plaintextBytes)", () => gzip(big + big)],
    ["TOO_LARGE", "the archive exceeds the limit", () => zip({ a: big, b: big })],
    ["TOO_LARGE", "5 (limits.archiveFiles)", () => pythonZip(six)],
    ["EMPTY_FILE", "holds no files", () => pythonZip([])],
    ["EMPTY_FILE", "The zip archive holds no files", () => zip({ ".DS_Store": "x" })],
  ])("refuses with %s: %s", async (code, words, make) => {
    await expect(open(make())).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
  });

  it("gives the right bytes or a refusal, whichever byte is damaged", async () => {
    for (const whole of [zip(FILES, "-X"), gzip(FILES["a.txt"])]) {
      const texts = (await contentsOf(whole)).map(([, text]) => text).sort();
      // The first four make it an archive.
      for (let at = 4; at < whole.length; at++) {
        const read = await contentsOf(changed(whole, at)).catch((error) => error);
        if (read instanceof Error) expect(read.name, `byte ${at}: ${read.message}`).toBe("Refusal");
        else expect(read.map(([, text]) => text).sort(), `byte ${at}`).toEqual(texts);
      }
    }
  });

  it("refuses a zip whose count of files leaves one out", async () => {
    const whole = zip(FILES);
    await expect(open(changed(whole, whole.length - 12, () => 1))).rejects.toMatchObject({ code: "BAD_ARCHIVE" });
  });

  it("does not blame the sender for a disk that fails", async () => {
    const failure = Object.assign(new Error("input/output error"), { code: "EIO" });
    for (const content of [zip(FILES), gzip(randomBytes(2000))]) {
      function* read() {
        yield content.subarray(0, 280);
        throw failure;
      }
      await expect(unpack({ name: "a", size: content.length, read }, LIMITS)).rejects.toBe(failure);
    }
  });

  it("never opens a workbook, alone or in a zip", async () => {
    expect(await open(workbook())).toBeUndefined();
    expect(await namesIn(zip({ "book.xlsx": workbook() }))).toEqual(["book.xlsx"]);
  });

  it.each([
    [["a.txt", "scans/1.TIF"], "outer"],
    [["batch/a.txt", "batch/scans/1.TIF"], "batch"],
    [["home/batch/a.txt", "home/batch/scans/1.TIF"], "batch"],
  ])("takes %s as the folder %s", async (paths, expected) => {
    const { name, files } = asFolder(await open(pythonZip(paths.map((path) => [path, "x"]))), "outer.ZIP");
    expect([name, files.map((file) => file.name)]).toEqual([expected, ["a.txt", "scans/1.TIF"]]);
  });
});
