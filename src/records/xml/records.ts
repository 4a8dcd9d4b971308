// saxes reads a long list of records as a stream, and several times faster than fast-xml-parser.
import { SaxesParser } from "saxes";
import { TEXT_BYTES } from "../encodings.js";
import { Element } from "./element.js";
import { countLineEnds } from "./text.js";

/** `start` is a position in the document's text. */
export interface MarkupListener {
  onStartTag(element: Element, start: number, lastLine: number): void;
  onEndTag(element: Element): void;
  onComment(start: number, line: number): void;
}

/** Above any `limits.xmlDepth`. Unclosed tags also nest, and up to this depth they are reported as the cause. */
export const MAX_DEPTH = 256;

/** Thrown to stop saxes in the middle of a chunk. */
export class Stop extends Error {
  constructor(readonly reason: "syntax" | "depth") {
    super();
  }
}

class StoppingParser extends SaxesParser {
  declarationEnd: number | undefined;

  /**
   * Used instead of an error handler: with an eighth handler, V8 turns the parser into a dictionary, four times slower.
   */
  override fail(): this {
    // libxml2 lets some declarations pass that saxes does not.
    if (this.position > (this.declarationEnd ?? 0)) throw new Stop("syntax");
    return this;
  }
}

/** Builds an element for each child of the root. It does not validate: on bad input it just stops. */
export class RecordReader {
  /** Without its children. */
  root: Element | undefined;
  /** The line of the first element that nests past the limit. */
  tooDeepAt: number | undefined;
  stoppedBy: "syntax" | "depth" | undefined;
  private readonly parser = new StoppingParser({ xmlns: false, defaultXMLVersion: "1.0", forceXMLVersion: true });
  private readonly records: Element[] = [];

  constructor(maxDepth: number, listener: MarkupListener) {
    const { parser } = this;
    const open: Element[] = [];
    const attributes: string[] = [];
    let [start, line, filled] = [0, 1, 0];
    const addText = (text: string): void => {
      if (open.length > 1) open.at(-1)?.addText(text);
    };
    parser.on("opentagstart", ({ name }) => {
      // The parser is one character past the name by now, and that may have been a line break.
      line = parser.line - Number(parser.column === 0);
      start = parser.position - name.length - 2;
      filled = 0;
    });
    // Listing a tag's attributes afterwards is slow, as saxes keeps them in a dictionary.
    parser.on("attribute", ({ name, value }) => {
      attributes[filled++] = name;
      attributes[filled++] = value;
    });
    parser.on("opentag", ({ name }) => {
      const element = new Element(name, line, attributes.slice(0, filled));
      this.root ??= element;
      if (open.length > 1) open.at(-1)?.add(element);
      listener.onStartTag(element, start, parser.line);
      if (open.push(element) <= maxDepth) return;
      this.tooDeepAt ??= parser.line;
      if (open.length > MAX_DEPTH) throw new Stop("depth");
    });
    parser.on("text", addText);
    parser.on("cdata", addText);
    parser.on("closetag", () => {
      const element = open.pop();
      if (!element) return;
      listener.onEndTag(element);
      if (open.length === 1) this.records.push(element);
    });
    parser.on("comment", (text) => {
      // The parser is past the last two hyphens.
      listener.onComment(parser.position - text.length - "<!----".length, parser.line - countLineEnds(text));
    });
  }

  /** Returns the records that end in this text. `null` is the end of the document. */
  read(text: string | null): Element[] {
    this.parser.declarationEnd ??= /^<\?xml\s[^>]*>/.exec(text ?? "")?.[0].length ?? 0;
    try {
      if (!this.stoppedBy) this.parser.write(text);
      if (isInBareAmpersand(this.parser)) this.stoppedBy = "syntax";
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
      this.stoppedBy = error.reason;
    }
    return this.records.splice(0);
  }
}

/**
 * saxes reads everything up to the next semicolon as an entity name, possibly the rest of the file, before it fails.
 */
function isInBareAmpersand(parser: SaxesParser): boolean {
  const { entity } = parser as unknown as { entity: string };
  return entity.length <= 2 * TEXT_BYTES && /[\s<]/.test(entity);
}
