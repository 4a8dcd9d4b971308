import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { formatSize, readAll, type Source } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";
import { isUtf8Text, utf16Encoding } from "./encodings.js";
import { shown } from "./findings.js";

export interface XmlText {
  /** With every line end as LF, as XML reads it. */
  text: string;
  encoding: string;
}

const DECLARED_ENCODING = /^(?:\xEF\xBB\xBF)?\s*<\?xml(?=\s)[^>]*?\sencoding\s*=\s*["']([^"']*)["']/;

export async function readXmlText(source: Source, maxBytes: number): Promise<XmlText> {
  if (source.size > maxBytes) {
    const limit = formatSize(maxBytes);
    throw new Refusal("TOO_LARGE", `The document passes the limit of ${limit} (limits.xmlBytes). Split it.`);
  }
  const decoded = decodeXml(await readAll(source.read()));
  refuseDoctype(decoded.text);
  return decoded;
}

function refuseDoctype(text: string): void {
  // Steps over the comments and instructions that may come before the root element.
  const markup = /<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|<(!DOCTYPE)?/gi;
  for (const { 0: found, 1: doctype, index } of text.matchAll(markup)) {
    if (found === "<") return;
    if (!doctype) continue;
    const line = text.slice(0, index).split("\n").length;
    throw new Refusal("XML_SYNTAX", "The document has a DOCTYPE, which is not allowed. Leave it out.", line);
  }
}

/** Decodes a document by its byte-order mark or its declaration, and refuses bytes that belie them. */
export function decodeXml(bytes: Buffer): XmlText {
  const declared = DECLARED_ENCODING.exec(bytes.toString("latin1", 0, 256))?.[1] ?? "UTF-8";
  const hasUtf8Mark = bytes.toString("hex", 0, 3) === "efbbbf";
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says. .NET's StringWriter writes those.
  const isUnicode = hasUtf8Mark || /^utf-?(8|16)/i.test(declared);
  const encoding = utf16Encoding(bytes)?.toUpperCase() ?? (isUnicode ? "UTF-8" : declared);
  const text = encoding === "UTF-8" ? decodeUtf8(bytes) : decodeOther(bytes, encoding);
  const unmarked = text.replace(/^\uFEFF/, "");
  return { text: unmarked.includes("\r") ? unmarked.replace(/\r\n?/g, "\n") : unmarked, encoding };
}

function decodeUtf8(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const lines = bytes.toString("latin1").split(/\r\n?|\n/);
  throw badBytes("UTF-8", lines.findIndex((line) => !isUtf8Text(line)) + 1);
}

function decodeOther(bytes: Buffer, encoding: string): string {
  const name = shown(encoding);
  if (!iconv.encodingExists(encoding)) {
    throw new Refusal("XML_ENCODING", `The declared encoding ${name} is not known. Save the file as UTF-8.`, 1);
  }
  const text = iconv.decode(bytes, encoding);
  // iconv-lite marks most bad bytes, but passes half of a UTF-16 pair on.
  const bad = text.search(/[\uFFFD\p{Surrogate}]/u);
  if (bad >= 0) throw badBytes(name, text.slice(0, bad).split(/\r\n?|\n/).length);
  return text;
}

function badBytes(encoding: string, line: number): Refusal {
  return new Refusal("XML_ENCODING", `The line holds bytes that are not ${encoding}. Save the file as UTF-8.`, line);
}

const NAMED_REFERENCES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

export function decodeReferences(text: string): string {
  return text.replace(/&(?:#(x?[\da-f]+)|(\w+));/gi, (whole, code?: string, name?: string) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (NAMED_REFERENCES[name ?? ""] ?? whole),
  );
}
