import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { fileOf } from "../../support/layouts.js";
import { describeWith } from "../../support/needs.js";
import { errorsOf, layoutOf, rowsOf } from "../../support/own-layouts.js";
import { succeed, tempFolder } from "../../support/programs.js";

const DIGITS = [..."0123456789"];
/** Every last digit under both signs, and amounts whose packed bytes are line ends, blanks and Ctrl-Z. */
const AMOUNTS = [
  ...DIGITS.flatMap((digit) => [`123.4${digit}`, `-123.4${digit}`]),
  ...["0.00", "0.01", "-0.01", "-1.00", "99999.99", "-99999.99", "20202.02", "40404.04", "25150.85"],
];

const DISPLAY = (signed) => `
  { name: label, width: 10 },
  { name: unsigned, width: 7, type: zoned, scale: 2 },
  { name: signed, width: 7, type: zoned, scale: 2, signed: ${signed} },
  { name: leading, width: 8, type: zoned, scale: 2, signed: leading },
  { name: trailing, width: 8, type: zoned, scale: 2, signed: trailing }`;
const PACKED = `
  { name: packedUnsigned, width: 4, type: packed, scale: 2 },
  { name: packedSigned, width: 4, type: packed, scale: 2, signed: true },
  { name: packedLong, width: 10, type: packed, scale: 4, signed: true }`;
const [DISPLAY_BYTES, PACKED_BYTES] = [40, 18];

const displayRow = (amount) => ({
  record: "detail",
  ...{ label: amount, unsigned: amount.replace("-", ""), signed: amount, leading: amount, trailing: amount },
});

function packedRow(amount) {
  // As the program works it out, in ten-thousandths. It has up to 18 digits, which no float holds.
  const units = String(BigInt(amount.replace(/[-.]/g, "")) * 100_000_000_001n).padStart(5, "0");
  const packedLong = `${amount.startsWith("-") ? "-" : ""}${units.slice(0, -4)}.${units.slice(-4)}`;
  return { packedUnsigned: amount.replace("-", ""), packedSigned: amount, packedLong };
}

describeWith(["cobc", "iconv"], "against GnuCOBOL", () => {
  const written = {};
  beforeAll(() =>
    Promise.all(
      ["ASCII", "EBCDIC"].map(async (sign) => {
        const cwd = tempFolder();
        await succeed("cobc", ["-x", `-fsign=${sign}`, resolve("test/records/layout/peers/numbers.cob")], { cwd });
        await succeed(join(cwd, "numbers"), [], { cwd, input: `${AMOUNTS.join("\n")}\nend\n` });
        const display = readFileSync(join(cwd, "display.dat"));
        const ebcdic = (await succeed("iconv", ["-f", "ISO-8859-1", "-t", "IBM037"], { input: display })).bytes;
        written[sign] = { ascii: display, ebcdic, packed: readFileSync(join(cwd, "packed.dat")) };
      }),
    ),
  );

  async function expectBothWays(layout, bytes, rows) {
    expect(await rowsOf(layout, bytes)).toEqual(rows);
    expect(await errorsOf(layout, bytes)).toEqual([]);
    expect((await fileOf(layout, rows)).toString("hex")).toBe(bytes.toString("hex"));
  }

  describe.each([
    ["ASCII", "ascii", "ascii"],
    ["EBCDIC", "true", "ascii"],
    ["EBCDIC", "true", "ebcdic"],
  ])("with -fsign=%s as signed: %s, in %s", (sign, signed, encoding) => {
    const layoutWith = (length, fields, lineEnd = "none") =>
      layoutOf(
        `kind: fixed, length: ${length}, encoding: ${encoding}, lineEnd: ${lineEnd}, records: { detail: [${fields}] }`,
      );

    it("reads and writes zoned numbers", () =>
      expectBothWays(layoutWith(DISPLAY_BYTES, DISPLAY(signed)), written[sign][encoding], AMOUNTS.map(displayRow)));

    it.each(["none", "lf"])("reads and writes packed numbers beside text, with lineEnd: %s", (lineEnd) => {
      // A mainframe's record has its text in EBCDIC, and its packed bytes as they are.
      const records = AMOUNTS.flatMap((_, index) => [
        written[sign][encoding].subarray(index * DISPLAY_BYTES, (index + 1) * DISPLAY_BYTES),
        written[sign].packed.subarray(index * PACKED_BYTES, (index + 1) * PACKED_BYTES),
        Buffer.from(lineEnd === "none" ? [] : [encoding === "ebcdic" ? 0x25 : 0x0a]),
      ]);
      return expectBothWays(
        layoutWith(DISPLAY_BYTES + PACKED_BYTES, `${DISPLAY(signed)}, ${PACKED}`, lineEnd),
        Buffer.concat(records),
        AMOUNTS.map((amount) => ({ ...displayRow(amount), ...packedRow(amount) })),
      );
    });
  });

  it.each([
    ["ASCII", "true"],
    ["EBCDIC", "ascii"],
  ])("reads -fsign=%s under signed: %s as well", async (sign, signed) => {
    const layout = layoutOf(`kind: fixed, length: ${DISPLAY_BYTES}, records: { detail: [${DISPLAY(signed)}] }`);
    expect(await rowsOf(layout, written[sign].ascii)).toEqual(AMOUNTS.map(displayRow));
  });
});

const amountLayout = (width, settings, ofFile = "", ofRecord = "") =>
  layoutOf(`kind: fixed, length: ${width + 1}, ${ofFile} records: { detail: { ${ofRecord}
    fields: [{ name: amount, width: ${width}, ${settings} }, { name: end, width: 1 }] } }`);
const packed = (...numbers) => Buffer.from(numbers.map((hex) => `${hex}2e`).join(""), "hex");

describe("a zoned number", () => {
  it.each([
    ["1234J", false],
    ["1234{", false],
    ["-1234", false],
    ["12.34", true],
    ["  123", true],
    ["123  ", true],
    [" 1.23", true],
    [".5   ", true],
    ["12J45", true],
    ["01234", "leading"],
    ["1234+", "leading"],
    ["+1234", "trailing"],
  ])("is faulty as %j under signed: %s, and is converted and built back as it came", async (text, signed) => {
    const [layout, file] = [amountLayout(5, `type: zoned, scale: 2, signed: ${signed}`), `${text}.\n`];
    expect(await errorsOf(layout, file)).toEqual(["1 INVALID_FIELD amount"]);
    const [{ amount }] = await rowsOf(layout, file);
    expect(String(await fileOf(layout, [{ amount: amount.replace(/^raw:/, ""), end: "." }]))).toBe(file);
  });

  it("may be all decimals, and has no negative zero", async () => {
    const rows = await rowsOf(amountLayout(3, "type: zoned, scale: 3, signed: true"), "12L.\n00}.\n");
    expect(rows.map(({ amount }) => amount)).toEqual(["-0.123", "0.000"]);
  });

  it("meets its range with its sign and its scale", async () => {
    const layout = amountLayout(3, "type: zoned, scale: 1, signed: true, minimum: -1.5, maximum: 2");
    expect(await errorsOf(layout, "01N.\n01O.\n02{.\n02A.\n")).toEqual([
      "2 INVALID_FIELD amount",
      "4 INVALID_FIELD amount",
    ]);
  });

  it("has no value where it is zeros and zerosAreBlank is set", async () => {
    const layout = amountLayout(4, "type: zoned, scale: 2, required: true", "zerosAreBlank: true,");
    expect(await errorsOf(layout, "0000.\n0001.\n")).toEqual(["1 INVALID_FIELD amount"]);
  });

  it("is a key by all of its 18 digits", async () => {
    const layout = amountLayout(18, "type: zoned", "", "unique: [{ fields: amount }],");
    const file = ["1", "2", "1"].map((last) => `90000000000000000${last}.\n`).join("");
    expect(await errorsOf(layout, file)).toEqual(["3 DUPLICATE_RECORD amount"]);
  });
});

describe("a packed number", () => {
  const signed = amountLayout(2, "type: packed, signed: true");

  it("is positive under A, C, E and F, and negative under B and D", async () => {
    const rows = await rowsOf(signed, packed("123a", "123b", "123c", "123d", "123e", "123f"));
    expect(rows.map(({ amount }) => amount)).toEqual(["123", "-123", "123", "-123", "123", "123"]);
  });

  it("is faulty without a sign, with a digit past 9, or with a minus where it is not signed", async () =>
    expect(await errorsOf(amountLayout(2, "type: packed"), packed("1234", "1a3f", "123d", "0000", "123c"))).toEqual(
      [1, 2, 3, 4].map((line) => `${line} INVALID_FIELD amount`),
    ));

  it("has no value where it is blanks", async () =>
    expect(await rowsOf(signed, packed("2020"))).toMatchObject([{ amount: "" }]));

  it("shows a file that is cut off", async () =>
    expect(await errorsOf(signed, packed("123c", "123c").subarray(0, 5))).toEqual(["2 RECORD_LENGTH"]));
});

it.each(["zoned", "packed"])("never cuts a value to fit a %s field", async (type) => {
  const layout = amountLayout(type === "zoned" ? 3 : 2, `type: ${type}, scale: 1`);
  for (const amount of ["100.0", "1.25", "-1.0"])
    await expect(fileOf(layout, [{ amount }])).rejects.toThrow(/amount \(1-\d\) cannot hold/);
});
