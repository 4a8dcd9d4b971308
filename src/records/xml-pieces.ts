// Cuts a long list of records into documents that libxml2 can judge one at a time, since it takes ten times the size of
// what it judges. Every character of the text is in exactly one piece. A cut falls before a record's start tag: the piece
// before it gets the root's end tag, and the piece after it the root's start tag, with the namespaces declared there.
import { countLineEnds } from "./xml-text.js";

export interface Piece extends PiecePlace {
  text: string[];
  /** In the first piece, what comes before the root element. */
  prolog: string;
}

export interface PiecePlace {
  /** The lines at its top that repeat the root's start tag. */
  repeatedLines: number;
  /** After a child of the root that is no record, libxml2 checks nothing more against the XSD. */
  followsStranger: boolean;
  /** Gives the document's line for a line of the piece. */
  lineOf: (line: number) => number;
}

/** Where a start tag lies in the document's text. */
export interface TagPlace {
  start: number;
  end: number;
  line: number;
}

/** libxml2 counts an element's line only up to 65,535. */
const PIECE_LINES = 30_000;

export class PieceCutter {
  private readonly ready: Piece[] = [];
  /** The text since the last cut, and where that was. */
  private text: string[] = [];
  private from = { start: 0, line: 1 };
  private prolog: string | undefined;
  private root = { name: "", tag: "", line: 1 };
  private hasRecord = false;
  private firstStranger = Infinity;

  constructor(private readonly pieceLength: number) {}

  add(text: string): void {
    this.text.push(text);
  }

  noteRoot(name: string, { start, end, line }: TagPlace): void {
    const opening = this.text.join("");
    this.text = [opening];
    this.prolog = opening.slice(0, start);
    this.root = { name, tag: `${opening.slice(start, end)}\n`, line };
  }

  noteChild({ start, line }: TagPlace, isRecord: boolean): void {
    const length = start - this.from.start;
    const isFull = length >= this.pieceLength || line - this.from.line >= PIECE_LINES;
    // A piece is no shorter than the tag that it repeats, so a huge tag does not multiply the work.
    if (isFull && this.hasRecord && length >= this.root.tag.length) {
      this.ready.push(this.pieceOf([...this.takeText(length), `</${this.root.name}>`]));
      this.from = { start, line };
    }
    this.hasRecord = true;
    if (!isRecord) this.firstStranger = Math.min(this.firstStranger, start);
  }

  /** The pieces that were cut since the last call. */
  takePieces(): Piece[] {
    return this.ready.splice(0);
  }

  /** All that follows the last cut. */
  takeRest(): Piece {
    return this.pieceOf(this.text.splice(0));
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
    const { root, from } = this;
    const repeated = from.start > 0 ? root.tag : "";
    const repeatedLines = countLineEnds(repeated);
    return {
      text: [repeated, ...text],
      prolog: from.start > 0 ? "" : (this.prolog ?? text.join("")),
      repeatedLines,
      followsStranger: from.start > this.firstStranger,
      lineOf: (line) => (line <= repeatedLines ? root.line + line - 1 : from.line + line - repeatedLines - 1),
    };
  }
}
