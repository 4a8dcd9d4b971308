// For a document that is a long list of records. libxml2 and saxes take longer than all the rest, and ten times the
// document's size, so they get only a document that is not plainly valid.
import type { Source } from "../system/bytes.js";
import { Memo } from "../system/memo.js";
import { readPackageFile } from "../system/package-files.js";
import type { XmlElement, XmlRecords } from "./xml-element.js";
import { judgeXml, type XmlLimits } from "./xml-judge.js";
import { rootOf, type Child } from "./xml-outline.js";
import { readPlainXml } from "./xml-plain.js";
import { readXmlRecords } from "./xml-records.js";
import type { SchemaFault } from "./xml-schema.js";
import { readXmlText } from "./xml-text.js";

const roots = new Memo<Child>();

export async function readXmlList<Item>(
  source: Source,
  schemaPath: string,
  limits: XmlLimits,
  itemOf: (record: XmlElement) => Item,
): Promise<{ encoding: string } & (XmlRecords<Item> | { faults: SchemaFault[] })> {
  const { text, encoding } = await readXmlText(source, limits.xmlBytes);
  const root = roots.get(schemaPath, () => rootOf(readPackageFile(schemaPath)));
  const plain = readPlainXml(text, root, limits.xmlDepth, itemOf);
  if (plain) return { encoding, ...plain };
  const faults = await judgeXml(text, schemaPath, limits.xmlDepth);
  return { encoding, ...(faults.length > 0 ? { faults } : readXmlRecords(text, itemOf)) };
}
