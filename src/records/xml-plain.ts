// Reads the XML that programs usually write, led by its XSD: elements, attributes, text and references, and nothing else.
// It finds no fault. At anything that it does not expect, such as a comment, it gives up.
import { Element, type XmlRecords } from "./xml-element.js";
import type { Child, Outline } from "./xml-outline.js";
import { decodeReferences } from "./xml-text.js";

const DECLARATION =
  /<\?xml version=(["'])1\.0\1(?: encoding=(["'])[A-Za-z][\w.-]*\2)?(?: standalone=(["'])(?:yes|no)\3)? ?\?>/y;
/** .NET's serializer puts these on every root. */
const IDLE_NAMESPACES = [
  / xmlns:xsi="http:\/\/www\.w3\.org\/2001\/XMLSchema-instance"/y,
  / xmlns:xsd="http:\/\/www\.w3\.org\/2001\/XMLSchema"/y,
];
const WHITE_SPACE = /[ \t\n]*/y;
const TEXT = /[^<]*/y;
const TAG_END = /[ \t\n]*>/y;
const EMPTY_END = /[ \t\n]*\/>/y;
// eslint-disable-next-line no-control-regex
const FORBIDDEN_CHARACTER = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/;
/** A numeric reference of so few digits stays below the surrogates. */
const UNUSUAL_REFERENCE = /&(?!(?:amp|lt|gt|quot|apos|#\d{1,4}|#x[\da-fA-F]{1,3});)/;
/** Under all of libxml2's limits on names, values and white space. */
const LONGEST_STEP = 40_000;

class GivenUp extends Error {}

/** Makes an item of each child of the root. What this reads is well-formed and valid, but it does not read all that is. */
export function readPlainXml<Item>(
  text: string,
  root: Child,
  maxDepth: number,
  itemOf: (record: Element) => Item,
): XmlRecords<Item> | undefined {
  if (depthOf(root) > maxDepth || FORBIDDEN_CHARACTER.test(text)) return undefined;
  const items: Item[] = [];
  try {
    return { root: new PlainReader(text).document(root, (record) => items.push(itemOf(record))), items };
  } catch (error) {
    if (error instanceof GivenUp) return undefined;
    throw error;
  }
}

function depthOf({ outline }: Child): number {
  return 1 + Math.max(0, ...outline.children.map(depthOf));
}

class PlainReader {
  private at = 0;
  private line = 0;
  private lineEnd = -1;

  constructor(private readonly text: string) {}

  document(child: Child, onRecord: (record: Element) => void): Element {
    this.takes(DECLARATION);
    const root = this.element(child, onRecord);
    this.takes(WHITE_SPACE);
    if (!root || this.at < this.text.length) throw new GivenUp();
    return root;
  }

  /** Gives nothing where another element comes next. */
  private element(
    { name, opening, closing, outline }: Child,
    onRecord?: (record: Element) => void,
  ): Element | undefined {
    if (!this.takes(opening)) return undefined;
    const line = this.lineHere();
    const element = new Element(
      name,
      line,
      outline.attributeNames,
      this.attributes(outline, onRecord && new Set(IDLE_NAMESPACES)),
    );
    if (this.takes(EMPTY_END)) {
      if (outline.children.some(({ isRequired }) => isRequired)) throw new GivenUp();
      return element;
    }
    if (!this.takes(TAG_END)) throw new GivenUp();
    if (outline.holdsText) element.content = this.textOfElement();
    for (const child of outline.children) {
      let found = this.element(child);
      if (!found && child.isRequired) throw new GivenUp();
      for (; found; found = child.repeats ? this.element(child) : undefined) {
        if (onRecord) onRecord(found);
        else element.add(found);
      }
    }
    // An element with neither text nor children may not even hold white space.
    if (outline.children.length > 0) this.takes(WHITE_SPACE);
    if (!this.takes(closing)) throw new GivenUp();
    return element;
  }

  /** They may come in any order, so it goes round until the tag ends or a round has found none. */
  private attributes({ attributes }: Outline, idle?: Set<RegExp>): (string | undefined)[] {
    const values = new Array<string | undefined>(attributes.length);
    for (let roundStart = -1; this.at > roundStart && !this.isAtTagEnd();) {
      roundStart = this.at;
      for (const declaration of idle ?? []) if (this.takes(declaration)) idle?.delete(declaration);
      for (const { place, pattern } of attributes) values[place] ??= this.attribute(pattern);
    }
    for (const { place, isRequired } of attributes) if (isRequired && values[place] === undefined) throw new GivenUp();
    return values;
  }

  private attribute(pattern: RegExp): string | undefined {
    const start = this.at;
    return this.takes(pattern) ? this.value(this.text.indexOf("=", start) + 2, this.at - 1) : undefined;
  }

  private isAtTagEnd(): boolean {
    const next = this.text[this.at];
    return next === "/" || next === ">";
  }

  private textOfElement(): string {
    const start = this.at;
    this.takes(TEXT);
    if (this.text.slice(start, this.at).includes("]]>")) throw new GivenUp();
    return this.value(start, this.at);
  }

  private value(start: number, end: number): string {
    const written = this.text.slice(start, end);
    if (!written.includes("&")) return written;
    if (UNUSUAL_REFERENCE.test(written)) throw new GivenUp();
    const value = decodeReferences(written);
    if (FORBIDDEN_CHARACTER.test(value)) throw new GivenUp();
    return value;
  }

  private takes(sticky: RegExp): boolean {
    sticky.lastIndex = this.at;
    if (!sticky.test(this.text)) return false;
    if (sticky.lastIndex - this.at > LONGEST_STEP) throw new GivenUp();
    this.at = sticky.lastIndex;
    return true;
  }

  private lineHere(): number {
    for (; this.lineEnd < this.at; this.line++) {
      const next = this.text.indexOf("\n", this.lineEnd + 1);
      this.lineEnd = next < 0 ? Infinity : next;
    }
    return this.line;
  }
}
