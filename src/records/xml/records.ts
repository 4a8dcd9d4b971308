// saxes reads a long list of records in a fraction of fast-xml-parser's time, and as the text comes.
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

/** Past any `limits.xmlDepth`. Tags that were left open nest too, and up to here the verdict names that cause. */
export const MAX_DEPTH = 256;

/** Ends saxes's work in the middle of a text. */
export class Stop extends Error {
  constructor(readonly reason: "syntax" | "depth") {
    super();
  }
}

class StoppingParser extends SaxesParser {
  declarationEnd: number | undefined;

  /** In place of a handler for errors: with an eighth handler, V8 makes the parser a dictionary, and four times as slow. */
  override fail(): this {
    // libxml2 lets some declarations pass that saxes does not.
    if (this.position > (this.declarationEnd ?? 0)) throw new Stop("syntax");
    return this;
  }
}

/** Makes an element of each child of the root. It is a reader and no judge: where it cannot go on, it only stops. */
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

  /** Gives the records that end in this text. `null` is the end of the document. */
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

/** saxes takes all up to the next semicolon for an entity's name, which may be the rest of the file, and tells only then. */
function isInBareAmpersand(parser: SaxesParser): boolean {
  const { entity } = parser as unknown as { entity: string };
  return entity.length <= 2 * TEXT_BYTES && /[\s<]/.test(entity);
}
