import { XMLParser } from "fast-xml-parser";
import type { Source } from "../../system/bytes.js";
import type { XmlElement } from "./element.js";
import type { XmlLimits } from "./validator.js";
import { validateXml, SchemaRefusal } from "./list.js";
import type { XmlError } from "./schema.js";
import { decodeReferences, openXmlText } from "./text.js";

export type XmlReading = { root: XmlElement } | { errors: XmlError[] };

/**
 * For small documents. fast-xml-parser does not validate, so it reads a document only after libxml2 has accepted it.
 */
export async function readXml(source: Source, schemaPath: string, limits: XmlLimits): Promise<XmlReading> {
  try {
    await validateXml(source, schemaPath, limits);
  } catch (error) {
    if (error instanceof SchemaRefusal) return { errors: error.errors };
    throw error;
  }
  let text = "";
  for await (const chunk of (await openXmlText(source)).chunks) text += chunk;
  const [root] = elementsOf(parser.parse(text) as ParsedNode[], new LineIndex(text));
  if (!root) throw new Error("fast-xml-parser found no element in a document that libxml2 had accepted.");
  return { root };
}

const parser = new XMLParser({
  preserveOrder: true,
  captureMetaData: true,
  ignoreAttributes: false,
  attributeNamePrefix: "",
  ignoreDeclaration: true,
  ignorePiTags: true,
  cdataPropName: "#cdata",
  // Values stay the text that was sent: "00123" is not 123.
  parseTagValue: false,
  trimValues: false,
  // It leaves numeric references alone, and a second pass for those would decode "&amp;#233;" twice.
  processEntities: false,
});
const METADATA = XMLParser.getMetaDataSymbol() as symbol;

interface ParsedNode {
  [key: string | symbol]: unknown;
  ":@"?: Record<string, string>;
  "#text"?: string;
  "#cdata"?: ParsedNode[];
}

class ParsedElement implements XmlElement {
  constructor(
    readonly name: string,
    private readonly node: ParsedNode,
    private readonly lines: LineIndex,
  ) {}

  get line(): number {
    return this.lines.lineAt((this.node[METADATA] as { startIndex: number }).startIndex);
  }

  get text(): string {
    const textOf = (node: ParsedNode): string =>
      node["#cdata"]?.[0]?.["#text"] ?? decodeReferences(node["#text"] ?? "");
    return this.content.map(textOf).join("").trim();
  }

  attribute(name: string): string | undefined {
    const value = this.node[":@"]?.[name];
    return value === undefined ? undefined : decodeReferences(value).trim();
  }

  children(name: string): XmlElement[] {
    return elementsOf(this.content, this.lines).filter((element) => element.name === name);
  }

  child(name: string): XmlElement | undefined {
    return this.children(name)[0];
  }

  childText(name: string): string {
    return this.child(name)?.text ?? "";
  }

  private get content(): ParsedNode[] {
    return this.node[this.name] as ParsedNode[];
  }
}

function elementsOf(nodes: ParsedNode[], lines: LineIndex): XmlElement[] {
  return nodes.flatMap((node) => {
    const name = Object.keys(node).find((key) => !/^[:#]/.test(key));
    return name ? [new ParsedElement(name, node, lines)] : [];
  });
}

class LineIndex {
  private readonly starts = [0];

  constructor(text: string) {
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) this.starts.push(end + 1);
  }

  lineAt(offset: number): number {
    let [low, high] = [0, this.starts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.starts[middle] ?? 0) <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
