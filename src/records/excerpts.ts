// Records laid out by field, to show beside their findings. SSNs, card and account numbers are masked here, for good.
import { SaxesParser } from "saxes";
import { readAll, type Source } from "../system/bytes.js";
import { lastFour } from "../system/text.js";
import { isNumeric, type Field } from "./field.js";
import { masked } from "./findings.js";
import { readFixedWidth } from "./fixed-width.js";
import type { Layout } from "./layout.js";
import { readTextLines } from "./lines.js";
import { readTable, type TableSpec } from "./table.js";
import { decodeXml } from "./xml-text.js";

export interface Excerpt {
  line: number;
  fields: [name: string, value: string, place?: string][];
}

export interface Wanted {
  lines: Set<number>;
  maxRecordBytes: number;
}

const MAX_VALUE = 200;
const MAX_XML_FIELDS = 40;
const SECRET_NUMBER = /^(.*ssn|(stock_)?pan|accounts?(_?number)?|cardholderNumber)$/i;
const PLAIN_IDENTIFIER = /^(case_?number|document_?id|request_?id)$/i;

/** A number may have strayed into a neighbouring field, so free text is masked too. */
function shownValue(name: string, value: string, kind: "personal" | "number" | "text"): string {
  const cut = value.length > MAX_VALUE ? `${value.slice(0, MAX_VALUE)}…` : value;
  if (SECRET_NUMBER.test(name)) return lastFour(cut);
  if (kind === "personal") return masked(cut).replace(/\d{6,}/g, lastFour);
  return kind === "number" || PLAIN_IDENTIFIER.test(name) ? cut : masked(cut);
}

export async function* layoutExcerpts(
  source: Source,
  layout: Layout,
  { lines: wanted, maxRecordBytes }: Wanted,
): AsyncGenerator<Excerpt[]> {
  const isFixed = layout.definition.kind === "fixed";
  for await (const lines of isFixed
    ? readFixedWidth(source, layout, { maxRecordBytes })
    : readTextLines(source, { maxRecordBytes })) {
    yield lines.flatMap(({ number: line, text }): Excerpt[] => {
      const record = wanted.has(line)
        ? (layout.recordOf(text) ?? layout.records.find(({ name }) => isFixed && name === "detail"))
        : undefined;
      if (!record) return [];
      const row = record.read(text);
      // With a value too many or too few, any of them may stand under another's name.
      const isShifted = !isFixed && layout.split(text).length !== record.fields.length;
      const kindOf = (field: Field): "personal" | "number" | "text" =>
        field.personal || isShifted ? "personal" : isNumeric(field) ? "number" : "text";
      const fields = record.fields.filter(({ name, type }) => type !== "filler" || row[name] !== "");
      return [
        {
          line,
          fields: fields.map((field) => [
            field.name,
            shownValue(field.name, row[field.name] ?? "", kindOf(field)),
            field.at ?? String(field.start + 1),
          ]),
        },
      ];
    });
  }
}

export async function* tableExcerpts(
  source: Source,
  spec: TableSpec<string>,
  { lines, maxRecordBytes }: Wanted,
): AsyncGenerator<Excerpt[]> {
  for await (const { line, values, given, fault } of readTable(source, spec, {
    maxRecordBytes,
    strict: false,
    warn: () => undefined,
  })) {
    if (!lines.has(line) || fault) continue;
    yield [
      {
        line,
        fields: given.map((name) => [
          name,
          shownValue(name, values[name] ?? "", name === "remarks" ? "personal" : "text"),
        ]),
      },
    ];
  }
}

/** The first element that begins on a line, flattened. A line on which several records begin tells nothing, and has none. */
export async function* xmlExcerpts(source: Source, { lines }: Wanted): AsyncGenerator<Excerpt[]> {
  const parser = new SaxesParser();
  const excerpts = new Map<number, Excerpt>();
  const recordLines = new Set<number>();
  const open: { name: string; text: string; excerpt?: Excerpt }[] = [];
  let line = 1;
  const add = (name: string, value: string, kind: "personal" | "number"): void => {
    for (const { excerpt } of open)
      if (excerpt && excerpt.fields.length < MAX_XML_FIELDS) excerpt.fields.push([name, shownValue(name, value, kind)]);
  };
  parser.on("opentagstart", () => (line = parser.line - Number(parser.column === 0)));
  parser.on("opentag", ({ name, attributes }) => {
    const isSecondRecord = open.length === 1 && lines.has(line) && recordLines.size === recordLines.add(line).size;
    if (isSecondRecord) excerpts.set(line, { line, fields: [] });
    const excerpt = open.length > 0 && lines.has(line) && !excerpts.has(line) ? { line, fields: [] } : undefined;
    if (excerpt) excerpts.set(line, excerpt);
    open.push({ name, text: "", excerpt });
    for (const [key, value] of Object.entries(attributes)) add(name === "accountType" ? name : key, value, "number");
  });
  const onText = (text: string): void => {
    const element = open.at(-1);
    if (element && open.length > 1) element.text += text;
  };
  parser.on("text", onText);
  parser.on("cdata", onText);
  parser.on("closetag", ({ name }) => {
    const text = open.at(-1)?.text.trim();
    if (text) add(name, text, "personal");
    open.pop();
  });
  parser.on("error", () => undefined);
  parser.write(decodeXml(await readAll(source.read())).text).close();
  yield [...excerpts.values()].filter(({ fields }) => fields.length > 0);
}
