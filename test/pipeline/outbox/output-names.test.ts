import { expect, it } from "vitest";
import { freeName, numberedName, subfolderFault } from "../../../dist/contract/output-names.js";

it.each([
  ["report.pdf", "report.2.pdf"],
  ["report.PDF.zip.pgp", "report.2.PDF.zip.pgp"],
  ["v1.0/claims.2026.x12.aes", "v1.0/claims.2026.2.x12.aes"],
  ["books.tar.gz", "books.2.tar.gz"],
  ["scans.zip.pgp", "scans.2.zip.pgp"],
  ["README", "README.2"],
  ["Dr. Lee notes", "Dr. Lee notes.2"],
  [`${"é".repeat(118)}.pdf`, `${"é".repeat(117)}.2.pdf`],
])("numbers %s before its real extension, within 240 bytes", (name, second) => {
  expect([numberedName(name, 1), numberedName(name, 2)]).toEqual([name, second]);
});

it("changes a name that the SFTP server would refuse", () => {
  expect(numberedName("new/a\\b\t.pdf", 1)).toBe("new/a_b_.pdf");
  expect(numberedName(`${"a".repeat(240)}.pdf.pgp`, 1)).toBe(`${"a".repeat(232)}.pdf.pgp`);
});

it("finds the next number after thousands in few tries", async () => {
  let tries = 0;
  const isTaken = async (name) => (tries++, Number(/\d+/.exec(name) ?? 1) <= 5000);
  expect(await freeName("a.pdf", isTaken)).toBe("a.5001.pdf");
  expect(tries).toBeLessThan(30);
});

it("allows only a sub-folder that a partner can fetch from", () => {
  const folders = ["a", "a/b c/2026/", "/a", "../a", "a/../../b", "a//b", ".a", "a\\b", "a\nb", "a/b/c/d"];
  expect(folders.filter((folder) => !subfolderFault(folder))).toEqual(["a", "a/b c/2026/"]);
});
