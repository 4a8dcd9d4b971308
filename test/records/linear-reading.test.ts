import { dirname } from "node:path";
import { describe, expect, it } from "vitest";
import { validate } from "../../dist/tools/offline/validate.js";
import { Layout } from "../../dist/records/layout/layout.js";
import { readRecords } from "../../dist/records/layout/read-records.js";
import { readTable } from "../../dist/records/table/table.js";
import { bufferSource } from "../../dist/system/bytes.js";
import { application, batchFile, image, member } from "../support/edits-files.js";
import { tempFile } from "../support/programs.js";

const maxRecordBytes = 1 << 16;
const table = (source) =>
  readTable(source, { required: ["id"], optional: ["name"] }, { maxRecordBytes, strict: false, warn: () => undefined });
const byLayout = (name) => (source) => readRecords(source, Layout.builtIn(name), { maxRecordBytes });

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

/** An opening and then 32 MB of one filler. It counts what is read of them. */
function endingIn(opening, filler) {
  const block = Buffer.alloc(1 << 16, filler);
  const source = {
    name: "file",
    size: opening.length + 512 * block.length,
    bytesRead: 0,
    *read() {
      yield Buffer.from(opening);
      for (let count = 0; count < 512; count++) {
        source.bytesRead += block.length;
        yield block;
      }
    },
  };
  return source;
}

describe.each([
  ["CSV", table, "id,name\n1,Mae\n"],
  ["JSON Lines", table, '{"id":1}\n{"id":2}\n'],
  ["a fixed-width file", byLayout("ebt-benefit"), "1\n2\n"],
  ["an EDITS batch file", byLayout("edits-batch"), "H,1\nR,2\n"],
])("%s that ends in 32 MB without a line end", (_, read, opening) => {
  it.each(["a", " ", "\t"])("is refused within its first megabytes, where they are %j", async (filler) => {
    const source = endingIn(opening, filler);
    await expect(all(read(source))).rejects.toMatchObject({ code: "TOO_LARGE", line: 3 });
    expect(source.bytesRead).toBeLessThan(4e6);
  });
});

it("refuses an unclosed quote without reading to the end, and names its line after blank ones", async () => {
  const source = endingIn('id,name\n\n1,Mae\n\n  \n2,"Nora\n', `${"a".repeat(63)}\n`);
  await expect(all(table(source))).rejects.toMatchObject({ code: "BAD_CSV", line: 6 });
  expect(source.bytesRead).toBeLessThan(4e6);
});

it("keeps the lines of rows among blank lines", async () => {
  const text = `title\n\nid,name\n\n1,"a\n\nb"\n \n""\n,\n2,c${"\n".repeat(1e6)}3,d\n\n`;
  const rows = await all(table(bufferSource("a", Buffer.from(text))));
  expect(rows.map(({ line }) => line)).toEqual([5, 11, 1_000_011]);
});

// With work for each column in each row, this takes minutes.
it("reads short rows under a header of 60,000 empty columns", async () => {
  const text = `id,name${",".repeat(60_000)}\n${"1\n".repeat(50_000)}`;
  expect(await all(table(bufferSource("a", Buffer.from(text))))).toHaveLength(50_000);
});

it("names each of 130,000 missing images, which are more than a call can take as arguments", async () => {
  const records = [application({ images: "X" }), member(), ...Array(130_000).fill(image("X"))];
  const folder = dirname(tempFile("030220260001/0420030220260001.txt", batchFile(records)));
  const { verdict, findings } = await validate(folder, { format: "edits-batch" });
  expect([verdict, findings.length]).toEqual(["rejected", 130_000]);
});
