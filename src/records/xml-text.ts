import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { Refusal } from "../system/errors.js";
import { isUtf8Text, utf16Encoding } from "./encodings.js";
import { shown } from "./findings.js";

export interface XmlText {
  /** With every line end as LF, as XML reads it. */
  text: string;
  encoding: string;
}

const DECLARED_ENCODING = /^(?:\xEF\xBB\xBF)?\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']*)["']/;

/** Decodes a document by its byte-order mark or its declaration, and refuses bytes that belie them. */
export function decodeXml(bytes: Buffer): XmlText {
  const declared = DECLARED_ENCODING.exec(bytes.toString("latin1", 0, 256))?.[1] ?? "UTF-8";
  const hasUtf8Mark = bytes.toString("hex", 0, 3) === "efbbbf";
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says. .NET's StringWriter writes those.
  const isUnicode = hasUtf8Mark || /^utf-?(8|16)/i.test(declared);
  const encoding = utf16Encoding(bytes)?.toUpperCase() ?? (isUnicode ? "UTF-8" : declared);
  const text = encoding === "UTF-8" ? decodeUtf8(bytes) : decodeOther(bytes, encoding);
  return { text: text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n"), encoding };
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
  const bad = text.indexOf("\uFFFD");
  if (bad >= 0) throw badBytes(name, text.slice(0, bad).split(/\r\n?|\n/).length);
  return text;
}

function badBytes(encoding: string, line: number): Refusal {
  return new Refusal("XML_ENCODING", `The line holds bytes that are not ${encoding}. Save the file as UTF-8.`, line);
}
