// saxes reads a long list of records in a fraction of fast-xml-parser's time and memory.
import { SaxesParser } from "saxes";
import { Element, type XmlRecords } from "./xml-element.js";

/** Makes an item of each child of the root as it ends. `text` must be known to be well-formed. */
export function readXmlRecords<Item>(text: string, itemOf: (record: Element) => Item): XmlRecords<Item> {
  const items: Item[] = [];
  const parser = new SaxesParser({ xmlns: false, defaultXMLVersion: "1.0", forceXMLVersion: true });
  const open: Element[] = [];
  const names: string[] = [];
  const values: string[] = [];
  let root: Element | undefined;
  let line = 1;
  const addText = (part: string): void => {
    const element = open.at(-1);
    if (element && element !== root) element.content += part;
  };
  // The parser is past the name by now, and a line break may have ended that.
  parser.on("opentagstart", () => (line = parser.line - Number(parser.column === 0)));
  // Listing a tag's attributes afterwards is slow, as saxes keeps them in a dictionary.
  parser.on("attribute", ({ name, value }) => {
    names.push(name);
    values.push(value);
  });
  parser.on("opentag", ({ name }) => {
    const element = new Element(name, line, names.splice(0), values.splice(0));
    if (open.length > 1) open.at(-1)?.add(element);
    root ??= element;
    open.push(element);
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("closetag", () => {
    const element = open.pop();
    if (element && open.length === 1) items.push(itemOf(element));
  });
  // It is a reader here, and no judge.
  parser.on("error", () => undefined);
  parser.write(text).close();
  if (!root) throw new Error("saxes found no element in a well-formed document.");
  return { root, items };
}
