import { fragment } from "xmlbuilder2";

const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** Characters that XML 1.0 cannot represent, even escaped. */
export const NOT_XML_CHARACTER = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

export interface XmlNode {
  name: string;
  attributes?: Record<string, string | number>;
  content?: string | XmlNode[];
}

/** One element for each entry, holding its text. */
export function textElements(texts: Record<string, string>): XmlNode[] {
  return Object.entries(texts).map(([name, content]) => ({ name, content }));
}

/** Writes one element, so that a large document can be written piece by piece. */
export function xmlElement(node: XmlNode, indent = 0): string {
  const root = fragment();
  append(root, node);
  return `${root.end({ prettyPrint: true, offset: indent })}\n`;
}

/** A whole document around elements that `xmlElement` wrote with an indent of 1. */
export async function* xmlDocument(
  root: Omit<XmlNode, "content">,
  elements: AsyncIterable<string> | Iterable<string>,
): AsyncGenerator<Buffer> {
  yield Buffer.from(XML_DECLARATION + xmlElement(root).replace(/\/>\n$/, ">\n"));
  for await (const element of elements) yield Buffer.from(element);
  yield Buffer.from(`</${root.name}>\n`);
}

function append(parent: ReturnType<typeof fragment>, { name, attributes = {}, content = [] }: XmlNode): void {
  const element = parent.ele(name);
  for (const [key, value] of Object.entries(attributes)) element.att(key, literal(String(value)));
  if (typeof content !== "string") for (const child of content) append(element, child);
  else if (content !== "") element.txt(literal(content));
}

/** xmlbuilder2 passes through control characters and anything shaped like a reference, such as "AT&T;". */
function literal(text: string): string {
  return text.replaceAll("&", "&amp;").replace(new RegExp(NOT_XML_CHARACTER, "gu"), "\uFFFD");
}
