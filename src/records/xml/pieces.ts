// Cuts a document into smaller ones that libxml2 can validate one at a time, since it needs ten times a document's
// size in memory. Every character is in exactly one piece. A cut falls before a start tag or a comment, at any depth:
//
//   <a><b/><c><d/><d/><d/> | <d/></c></a>    becomes    <a><b/><c><d/><d/><d/>  <END/></c><END/></a>
//                                            and        <a><b/><c><d/><d/>      <d/></c></a>
//
// The piece before it has its open elements closed. END is in no schema, so libxml2 reports it and not the children
// that are still to come. The piece after it begins with a lead-in: the open elements again, each with empty copies of its
// children so far. That puts libxml2 where it would be in the whole document. Two copies stand for any longer run, so this
// suits a schema of plain sequences in no namespace, in which an element occurs once at most or without limit.
import { randomUUID } from "node:crypto";
import { ID_ATTRIBUTE, type Element } from "./element.js";
import type { MarkupListener } from "./records.js";

/** A random name, so that no document can contain this element. */
export const END = `end-${randomUUID()}`;

export interface Piece {
  text: string[];
  /** In the first piece, what comes before the root element. */
  prolog: string;
  /**
   * In later pieces, the lead-in as a separate document. Its errors repeat at the start of the piece, and are skipped.
   */
  leadIn?: string;
  /** Maps a line of the piece to a line of the document. */
  lineOf: (line: number) => number;
  /** The same for a column, since a piece may begin in the middle of a line. */
  columnOf: (line: number, column: number) => number;
}

interface OpenElement {
  element: Element;
  /** The line where its start tag ends. */
  lastLine: number;
  /** The children that a lead-in needs. */
  children: Element[];
}

interface Cut {
  start: number;
  line: number;
  /** The number of characters before it on its line. */
  indent: number;
  leadIn: string;
  /** The document's line for each line of the lead-in. */
  leadInLines: number[];
  closing: string;
}

/** libxml2 counts an element's line only up to 65,535. */
const PIECE_LINES = 30_000;
/** Over twice the length of any sequence. With this many children one must be misplaced, and libxml2 stops there. */
const MAX_CHILDREN = 64;

export class PieceCutter implements MarkupListener {
  private readonly ready: Piece[] = [];
  private readonly open: OpenElement[] = [];
  private last: Cut = { start: 0, line: 1, indent: 0, leadIn: "", leadInLines: [], closing: "" };
  /** The text since the last cut. */
  private text: string[] = [];
  private prolog: string | undefined;

  /** With `Infinity`, it cuts nothing. */
  constructor(private readonly pieceLength: number) {}

  add(text: string): void {
    this.text.push(text);
  }

  onStartTag(element: Element, start: number, lastLine: number): void {
    this.prolog ??= this.text.join("").slice(0, start);
    if (this.isDue(start, element.line)) this.cut(start, element.line);
    this.open.push({ element, lastLine, children: [] });
  }

  onEndTag(element: Element): void {
    this.open.pop();
    const siblings = this.open.at(-1)?.children;
    if (!siblings || siblings.length >= MAX_CHILDREN) return;
    const { name } = element;
    const isRun = siblings.at(-1)?.name === name && siblings.at(-2)?.name === name && !element.attribute("xmlns");
    if (!isRun) siblings.push(element);
  }

  onComment(start: number, line: number): void {
    if (this.isDue(start, line)) this.cut(start, line);
  }

  /** The pieces that were cut since the last call. */
  takePieces(): Piece[] {
    return this.ready.splice(0);
  }

  /** All that follows the last cut. */
  takeRest(): Piece {
    return this.pieceOf(this.text.splice(0));
  }

  private isDue(start: number, line: number): boolean {
    const length = start - this.last.start;
    if (length < this.pieceLength && (line - this.last.line < PIECE_LINES || this.pieceLength === Infinity))
      return false;
    // A piece is never shorter than its lead-in, so a huge tag does not multiply the work. The open element must also
    // have a child already, or libxml2 would report END as an error in a text-only element.
    return length >= this.last.leadIn.length && Boolean(this.open.at(-1)?.children.length);
  }

  private cut(start: number, line: number): void {
    const closing = this.open
      .map(({ element }) => `<${END}/></${element.name}>`)
      .reverse()
      .join("");
    const text = this.takeText(start - this.last.start);
    this.ready.push(this.pieceOf([...text, closing]));
    const indent = text.reduce(columnAfter, this.last.indent);
    const leadIn = this.open
      .map(
        ({ element, children }) => `<${tagOf(element)}\n>${children.map((child) => `<${tagOf(child)}/>`).join("")}\n`,
      )
      .join("");
    const leadInLines = this.open.flatMap(({ element, lastLine }) => [element.line, lastLine]);
    this.last = { start, line, indent, leadIn, leadInLines, closing };
  }

  private takeText(length: number): string[] {
    let [count, left] = [0, length];
    for (const part of this.text) {
      if (part.length > left) break;
      left -= part.length;
      count++;
    }
    const taken = this.text.splice(0, count);
    const [split = "", ...later] = this.text;
    this.text = [split.slice(left), ...later];
    return [...taken, split.slice(0, left)];
  }

  private pieceOf(text: string[]): Piece {
    const { line: firstLine, indent, leadIn, leadInLines, closing } = this.last;
    const lineOf = (line: number): number => leadInLines[line - 1] ?? firstLine + line - 1 - leadInLines.length;
    const columnOf = (line: number, column: number): number => (line === leadInLines.length + 1 ? indent : 0) + column;
    return leadIn
      ? { text: [leadIn, ...text], prolog: "", leadIn: leadIn + closing, lineOf, columnOf }
      : { text, prolog: this.prolog ?? text.join(""), lineOf, columnOf };
  }
}

function columnAfter(column: number, text: string): number {
  const lineEnd = text.lastIndexOf("\n");
  const rest = text.slice(lineEnd + 1);
  // libxml2 counts a surrogate pair as one character.
  return (lineEnd < 0 ? column : 0) + rest.length - (rest.match(/[\udc00-\udfff]/g)?.length ?? 0);
}

/**
 * A start tag on one line, without its brackets. Only namespaces and `xsi:type` affect validation of its content. The id
 * is kept for the errors to name.
 */
function tagOf({ name, attributes }: Element): string {
  let tag = name;
  for (let index = 0; index < attributes.length; index += 2) {
    const [key = "", value = ""] = attributes.slice(index, index + 2);
    if (key === "xmlns" || key.includes(":") || ID_ATTRIBUTE.test(key))
      tag += ` ${key}="${value.replace(/[&<"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`)}"`;
  }
  return tag;
}
