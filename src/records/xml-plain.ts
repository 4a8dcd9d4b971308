// Reads the XML that programs usually write, led by its XSD. It finds no fault: at anything that it does not expect,
// such as a namespace or a padded number, it gives up.
import { Element, type XmlRecords } from "./xml-element.js";
import type { Child, Outline } from "./xml-outline.js";
import { decodeReferences } from "./xml-text.js";

const DECLARATION =
  /<\?xml version=(["'])1\.0\1(?: encoding=(["'])[A-Za-z][\w.-]*\2)?(?: standalone=(["'])(?:yes|no)\3)? ?\?>/y;
// Serializers put these on a root, where they change nothing.
const XSI = /[ \t\n]+xmlns:xsi="http:\/\/www\.w3\.org\/2001\/XMLSchema-instance"/y;
const XSD = /[ \t\n]+xmlns:xsd="http:\/\/www\.w3\.org\/2001\/XMLSchema"/y;
const SCHEMA_HINT = /[ \t\n]+xsi:noNamespaceSchemaLocation="[\w./:\\-]+"/y;
/** Up to the first two hyphens, which must end it. */
const COMMENT = /<!--[^]*?--/y;
const INSTRUCTION = /<\?(?:xml-stylesheet|(?![Xx][Mm][Ll])[A-Za-z][\w-]{0,63})(?:[ \t\n][^]*?)??\?>/y;
const CDATA = /<!\[CDATA\[[^]*?]]>/y;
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
    this.skipBetweenElements();
    const root = this.element(child, onRecord);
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
    const values = onRecord ? this.attributesOfRoot(outline) : this.attributes(outline);
    const element = new Element(name, line, outline.attributeNames, values);
    if (this.takes(TAG_END)) {
      this.fill(element, outline, onRecord);
      if (!this.takes(closing)) throw new GivenUp();
    } else if (!this.takes(EMPTY_END) || outline.children.some(({ isRequired }) => isRequired)) throw new GivenUp();
    this.skipBetweenElements();
    return element;
  }

  private fill(element: Element, outline: Outline, onRecord?: (record: Element) => void): void {
    if (outline.holdsText) element.content = this.textOfElement();
    // An element with neither text nor children may not even hold white space.
    if (outline.children.length > 0) this.skipBetweenElements();
    for (const child of outline.children) {
      let found = this.element(child);
      if (!found && child.isRequired) throw new GivenUp();
      for (; found; found = child.repeats ? this.element(child) : undefined) {
        if (onRecord) onRecord(found);
        else element.add(found);
      }
    }
  }

  private skipBetweenElements(): void {
    do this.takes(WHITE_SPACE);
    while (this.takesAside());
  }

  /** A comment or an instruction. */
  private takesAside(): boolean {
    const kind = this.text[this.at + 1];
    if (kind === "?") return this.takes(INSTRUCTION);
    if (kind !== "!" || !this.takes(COMMENT)) return false;
    if (this.text[this.at++] !== ">") throw new GivenUp();
    return true;
  }

  private attributesOfRoot(outline: Outline): (string | undefined)[] {
    const unseen = new Set([XSI, XSD, SCHEMA_HINT]);
    const values = this.attributes(outline, unseen);
    if (unseen.has(XSI) && !unseen.has(SCHEMA_HINT)) throw new GivenUp();
    return values;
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
    let text = this.characters();
    while (this.text[this.at + 1] !== "/") {
      const sectionStart = this.at;
      if (this.takes(CDATA)) text += this.text.slice(sectionStart + "<![CDATA[".length, this.at - "]]>".length);
      else if (!this.takesAside()) throw new GivenUp();
      text += this.characters();
      // libxml2 joins the pieces, and limits their sum.
      if (this.at - start > LONGEST_STEP) throw new GivenUp();
    }
    return text;
  }

  private characters(): string {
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
