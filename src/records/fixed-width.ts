import type { Source } from "../system/bytes.js";
import { toEbcdic } from "./ebcdic.js";
import { byteText, decodeByteText, isAscii, isUtf8Text, toSingleBytes } from "./encodings.js";
import { fieldFault } from "./field.js";
import type { Layout } from "./layout.js";
import { readOpening, splitLines, type Line, type LineOptions } from "./lines.js";
import type { Quirks } from "./quirks.js";

export interface FixedLine extends Line {
  /** The record's bytes as they were sent, where `text` is not that. Never longer than the layout's length. */
  bytes?: string;
  /** The record's length, where it runs past the layout's with more than blanks. `text` is cut to the layout's. */
  overlong?: number;
}

/** Gives each record as text in which one character is one position, however the file was framed and encoded. */
export async function* readFixedWidth(
  source: Source,
  layout: Layout,
  options: LineOptions,
): AsyncGenerator<FixedLine[]> {
  const text = byteText(source.read(), options.quirks);
  const framed = (await lacksLineEnds(source, layout)) ? addLineEnds(text, layout) : text;
  for await (const lines of splitLines(framed, options))
    yield lines.map((line) => position(line, layout, options.quirks));
}

async function lacksLineEnds(source: Source, layout: Layout): Promise<boolean> {
  const [firstLine = ""] = (await readOpening(source, layout.length * 2)).split(/[\r\n]/);
  const second = firstLine.slice(layout.length);
  return second.trim() !== "" && layout.recordOf(second) !== undefined;
}

async function* addLineEnds(chunks: AsyncIterable<string>, layout: Layout): AsyncGenerator<string> {
  let rest = "";
  const cut = (keep: number): string => {
    let framed = "";
    let start = 0;
    while (rest.length - start > keep) {
      const end = start + recordBytes(rest, start, layout);
      framed += `${rest.slice(start, end)}\n`;
      start = end;
    }
    rest = rest.slice(start);
    return framed;
  };
  for await (const chunk of chunks) {
    rest += chunk;
    // A record in UTF-8 may take four bytes a position, and the next one's tag must be in sight.
    yield cut(layout.length * 5);
  }
  // eslint-disable-next-line no-control-regex
  const ending = /[\r\n\x1a]*$/.exec(rest)?.[0] ?? "";
  rest = rest.slice(0, rest.length - ending.length);
  yield cut(0).slice(0, -1) + ending;
}

/** Without line ends, a UTF-8 record is measured in bytes or characters by which of them the next record begins after. */
function recordBytes(text: string, start: number, layout: Layout): number {
  const { length } = layout;
  if (isAscii(text.slice(start, start + length))) return length;
  const characters = Buffer.from(text.slice(start, start + length * 4), "latin1")
    .toString()
    .slice(0, length);
  const wide = Buffer.byteLength(characters);
  const endsAfter = (bytes: number): boolean =>
    start + bytes === text.length || layout.recordOf(text.slice(start + bytes, start + bytes + length)) !== undefined;
  return !endsAfter(length) && isUtf8Text(text.slice(start, start + wide)) && endsAfter(wide) ? wide : length;
}

function position(line: Line, layout: Layout, quirks?: Quirks): FixedLine {
  const { length } = layout;
  const fixed: FixedLine = isAscii(line.text) ? line : decode(line, layout, quirks);
  if (fixed.text.length < length) quirks?.note("SHORT_RECORD", line.number);
  if (fixed.text.length <= length) return fixed;
  if (fixed.text.slice(length).trim() === "") quirks?.note("LONG_RECORD", line.number);
  else fixed.overlong = fixed.text.length;
  fixed.text = fixed.text.slice(0, length);
  fixed.bytes &&= fixed.bytes.slice(0, length);
  return fixed;
}

function decode({ number, text: bytes }: Line, layout: Layout, quirks?: Quirks): FixedLine {
  const byCharacters = decodeByteText(bytes);
  if (!isUtf8Text(bytes)) return { number, text: byCharacters, bytes };

  const fields = (layout.recordOf(bytes) ?? layout.record("detail")).fields;
  const cells = fields.map(({ start, width }) => {
    const cell = bytes.slice(start, start + width);
    return decodeByteText(cell).padEnd(cell.length);
  });
  const byBytes = cells.join("") + bytes.slice(layout.length);
  const faults = (text: string): number =>
    fields.filter((field) => {
      const value = text.slice(field.start, field.start + field.width).trimEnd();
      return value.startsWith(" ") || fieldFault(field, value);
    }).length;
  const isByBytes =
    bytes.length === layout.length || (byCharacters.length < layout.length && faults(byBytes) <= faults(byCharacters));
  if (isByBytes) return { number, text: byBytes, bytes };
  quirks?.note("WIDE_CHARACTERS", number);
  return { number, text: byCharacters, bytes: toSingleBytes(byCharacters) };
}

export const LINE_ENDS = { lf: "\n", crlf: "\r\n", none: "" };

export interface Framing {
  lineEnd: keyof typeof LINE_ENDS;
  encoding: "ascii" | "ebcdic";
}

/** Turns records, as `RecordLayout.write` gives them, into a file's bytes. */
export function frame(records: readonly string[], { lineEnd, encoding }: Framing): Buffer {
  const bytes = Buffer.from(records.map((record) => record + LINE_ENDS[lineEnd]).join(""), "latin1");
  return encoding === "ebcdic" ? toEbcdic(bytes) : bytes;
}
