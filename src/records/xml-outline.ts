// A simple XSD as patterns, narrowed to what is quick to see. What fits them is valid. What does not may be valid too.
import type { Element, XmlElement } from "./xml-element.js";
import { readXmlRecords } from "./xml-records.js";

export interface Outline {
  /** Each pattern is sticky, as are a child's. An attribute's takes the white space before it. */
  attributes: { place: number; isRequired: boolean; pattern: RegExp }[];
  attributeNames: string[];
  /** In their order. */
  children: Child[];
  holdsText: boolean;
}

export interface Child {
  name: string;
  isRequired: boolean;
  repeats: boolean;
  /** Up to the end of the name. */
  opening: RegExp;
  closing: RegExp;
  outline: Outline;
}

const SPACE = "[ \\t\\n]";

/** No sign, padding or number of digits on which validators differ, and no white space that a parser would change. */
const PLAIN_VALUES = new Map([
  ["xs:string", /[^<"'\t\n]*/],
  ["xs:unsignedInt", /\d{1,9}/],
  ["xs:unsignedLong", /\d{1,19}/],
  ["xs:decimal", /-?\d{1,14}(?:\.\d{1,4})?/],
]);

/** The parts of XSD that an outline can express: for each element, its attributes and its children. */
const UNDERSTOOD = new Map([
  ["xs:schema", ["xmlns:xs", "xs:element", "xs:complexType"]],
  ["xs:element", ["name", "type", "minOccurs", "maxOccurs", "xs:complexType"]],
  ["xs:complexType", ["name", "xs:sequence", "xs:simpleContent", "xs:attribute"]],
  ["xs:sequence", ["xs:element"]],
  ["xs:simpleContent", ["xs:extension"]],
  ["xs:extension", ["base", "xs:attribute"]],
  ["xs:attribute", ["name", "type", "use"]],
]);

/** It throws at any constraint that it would otherwise leave unchecked. */
export function rootOf(xsd: string): Child {
  const { root: schema, items } = readXmlRecords(xsd, (element) => element);
  for (const item of items) schema.add(item);
  requireUnderstood(schema);
  const namedTypes = new Map(schema.children("xs:complexType").map((type) => [type.attribute("name"), type]));

  function childOf(element: XmlElement): Child {
    const name = nameOf(element);
    const typeName = element.attribute("type");
    const type = element.child("xs:complexType") ?? namedTypes.get(typeName);
    return {
      name,
      opening: new RegExp(`<${name}(?=${SPACE}|[/>])`, "y"),
      closing: new RegExp(`</${name}${SPACE}*>`, "y"),
      isRequired: chosen(element, "minOccurs", ["1", "0"]) === "1",
      repeats: chosen(element, "maxOccurs", ["1", "unbounded"]) === "unbounded",
      outline: type
        ? outlineOfType(type)
        : { attributes: [], attributeNames: [], children: [], holdsText: isString(typeName) },
    };
  }

  function outlineOfType(type: XmlElement): Outline {
    const extension = type.child("xs:simpleContent")?.child("xs:extension");
    const attributes = (extension ?? type).children("xs:attribute");
    return {
      attributes: attributes.map(attributeOf),
      attributeNames: attributes.map(nameOf),
      children: type.child("xs:sequence")?.children("xs:element").map(childOf) ?? [],
      holdsText: extension !== undefined && isString(extension.attribute("base")),
    };
  }

  const root = schema.child("xs:element");
  if (!root) throw notUnderstood("A schema without an element");
  return childOf(root);
}

function attributeOf(attribute: XmlElement, place: number): Outline["attributes"][number] {
  const [name, type = ""] = [nameOf(attribute), attribute.attribute("type")];
  const value = PLAIN_VALUES.get(type)?.source;
  if (!value) throw notUnderstood(type);
  return {
    place,
    isRequired: chosen(attribute, "use", ["optional", "required"]) === "required",
    pattern: new RegExp(`${SPACE}+${name}=(?:"${value}"|'${value}')`, "y"),
  };
}

/** It becomes part of a pattern. */
function nameOf(declaration: XmlElement): string {
  const name = declaration.attribute("name") ?? "";
  if (!/^\w+$/.test(name)) throw notUnderstood(`The name "${name}"`);
  return name;
}

function isString(type = "An element without a type"): true {
  if (type !== "xs:string") throw notUnderstood(type);
  return true;
}

/** The first choice is the default. */
function chosen(element: XmlElement, attribute: string, choices: [string, string]): string {
  const value = element.attribute(attribute) ?? choices[0];
  if (!choices.includes(value)) throw notUnderstood(`${attribute}="${value}"`);
  return value;
}

function requireUnderstood({ name, attributeNames, elements }: Element): void {
  const other = [...attributeNames, ...elements.map((child) => child.name)].find(
    (part) => !UNDERSTOOD.get(name)?.includes(part),
  );
  if (other) throw notUnderstood(`${other} in ${name}`);
  elements.forEach(requireUnderstood);
}

function notUnderstood(part: string): Error {
  return new Error(`${part} cannot be outlined.`);
}
