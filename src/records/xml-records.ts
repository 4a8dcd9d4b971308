// For a document that is a long list of records. saxes reads one in a fraction of fast-xml-parser's time and memory.
import { SaxesParser } from "saxes";
import type { XmlElement } from "./xml-element.js";

const NO_CHILDREN: Element[] = [];

/** Hands on each child of the root as it ends, and gives the root without them. libxml2 must have passed `text`. */
export function readXmlRecords(text: string, onRecord: (record: XmlElement) => void): XmlElement {
  const parser = new SaxesParser({ xmlns: false, defaultXMLVersion: "1.0", forceXMLVersion: true });
  const open: Element[] = [];
  let root: Element | undefined;
  let line = 1;
  const addText = (part: string): void => {
    const element = open.at(-1);
    if (element && element !== root) element.content += part;
  };
  // The parser is past the name by now, and a line break may have ended that.
  parser.on("opentagstart", () => (line = parser.line - Number(parser.column === 0)));
  parser.on("opentag", ({ name, attributes }) => {
    const element = new Element(name, line, attributes);
    if (open.length > 1) open.at(-1)?.add(element);
    root ??= element;
    open.push(element);
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("closetag", () => {
    const element = open.pop();
    if (element && open.length === 1) onRecord(element);
  });
  // It is a reader here, and no judge.
  parser.on("error", () => undefined);
  parser.write(text).close();
  if (!root) throw new Error("saxes found no element in a document that libxml2 had passed.");
  return root;
}

class Element implements XmlElement {
  content = "";
  private elements = NO_CHILDREN;

  constructor(
    readonly name: string,
    readonly line: number,
    private readonly attributes: Record<string, string>,
  ) {}

  add(child: Element): void {
    if (this.elements === NO_CHILDREN) this.elements = [child];
    else this.elements.push(child);
  }

  get text(): string {
    return this.content.trim();
  }

  attribute(name: string): string | undefined {
    return this.attributes[name]?.trim();
  }

  children(name: string): XmlElement[] {
    return this.elements.filter((element) => element.name === name);
  }

  child(name: string): XmlElement | undefined {
    return this.elements.find((element) => element.name === name);
  }

  childText(name: string): string {
    return this.child(name)?.text ?? "";
  }
}
