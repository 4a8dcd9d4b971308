import { expect, it } from "vitest";
import { readTable } from "../../../dist/records/table/table.js";
import { bufferSource } from "../../../dist/system/bytes.js";

async function read(content, strict = false) {
  const [rows, warnings] = [[], []];
  const options = { maxRecordBytes: 1000, strict, warn: ({ message }) => warnings.push(message) };
  for await (const row of readTable(
    bufferSource("t", Buffer.from(content)),
    { required: ["id", "last_name"], optional: ["note"] },
    options,
  ))
    rows.push(row);
  return { rows, warnings };
}

it.each([
  ["plain CSV", 'id,last_name\n007,"Peña, Jr"\n'],
  ["a byte-order mark and CRLF", '\uFEFFid,last_name\r\n007,"Peña, Jr"\r\n\r\n'],
  ["UTF-16 with tabs", Buffer.from("\uFEFFid\tlast_name\r\n007\tPeña, Jr\r\n", "utf16le")],
  ["Windows-1252 with semicolons", Buffer.from("sep=;\rid;last_name\r007;Peña, Jr\r", "latin1")],
  [
    "a title, and headings in another case and order",
    'Requests for March,,\n\n"Last Name", ID ,\n"Peña, Jr", 007,\n,,\n',
  ],
  ["a formula that keeps zeros", 'id,last_name\n="007","Peña, Jr"'],
  ["JSON Lines", '\n{"id":"007","lastName":"Peña, Jr","note":null}\r\n'],
])("reads %s", async (_, content) => {
  expect(await read(content)).toMatchObject({
    rows: [{ values: { id: "007", last_name: "Peña, Jr", note: "" } }],
    warnings: [],
  });
});

it("gives each row the line that it starts on", async () => {
  const { rows } = await read('Title\nid,last_name\n1,"two\nlines"\n\n2,x\n');
  expect(rows.map(({ line, values }) => [line, values.last_name])).toEqual([
    [3, "two\nlines"],
    [6, "x"],
  ]);
});

it.each([
  ["id,last_name\n1,Peña, Jr\n2,x", "3 values and the header 2"],
  ['{"id":"1",\n{"id":"2","last_name":"x"}', "not a JSON object"],
  ['{"id":9994330000000000123}\n{"id":"2","last_name":"x"}', "Send it as a string"],
])("faults one row of %j, and reads on", async (content, readError) => {
  expect((await read(content)).rows).toMatchObject([
    { readError: expect.stringContaining(readError) },
    { values: { id: "2" } },
  ]);
});

it.each([
  ["id,name\n1,x", { code: "BAD_HEADER", message: "The header lacks: last_name." }],
  ["id,last_name,ID\n1,x,2", { code: "BAD_HEADER" }],
  ['id,last_name\n1,x\n2,"never closed\n3,y\n', { code: "BAD_CSV", line: 3 }],
  ['[{"id":"1"}]', { code: "UNKNOWN_FORMAT" }],
  ["hello", { code: "UNKNOWN_FORMAT" }],
  [Buffer.from("id,last_name\n1,\xC8\xE2\xE0\xED\xEE\xE2", "latin1"), { code: "UNKNOWN_ENCODING", line: 2 }],
  [Buffer.from("id,last_name\n1,Zo\xEB Pe\xC3\xB1a", "latin1"), { code: "UNKNOWN_ENCODING", line: 2 }],
])("refuses %j", (content, refusal) => expect(read(content)).rejects.toMatchObject(refusal));

it("warns of a column that it does not know, or when strict refuses it", async () => {
  expect((await read("id,last_name,nose\n1,x,y")).warnings).toEqual([
    'The column "nose" is not known, and was not read.',
  ]);
  await expect(read("id,last_name,nose\n1,x,y", true)).rejects.toMatchObject({ code: "UNKNOWN_COLUMN" });
});
