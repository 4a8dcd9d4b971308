import { on } from "node:events";
import { Worker } from "node:worker_threads";
import { sumOf } from "../../system/collections.js";
import { Refusal } from "../../system/errors.js";
import { THREAD_ARGUMENTS } from "../../system/thread-arguments.js";
import { masked } from "../findings.js";
import type { ValidationRequest } from "./validator-thread.js";
import { END, type Piece } from "./pieces.js";
import { checkAgainstSchema, type ValidationResult, type XmlError } from "./schema.js";
import { doctypeRefusal } from "./text.js";

export interface XmlLimits {
  xmlBytes: number;
  xmlDepth: number;
}

export const MAX_XSD_ERRORS = 100;
/** In a shorter line an error is found by eye. */
const LONG_LINE = 200;
/** From this size a thread is worth its start-up time. WebAssembly also frees memory only when its thread ends. */
const SEPARATE_THREAD_BYTES = 1 << 20;
/** Enough to keep the reader busy while the thread starts. */
const PIECES_AHEAD = 16;

/** Validates a document's pieces in order with libxml2, and collects the errors it would report for the whole. */
export class XmlValidator {
  /** The document's first XSD errors. */
  readonly errors: XmlError[] = [];
  /** Set for a DOCTYPE, or else for the first syntax error. */
  refusal: Refusal | undefined;
  private readonly waiting: Pick<Piece, "leadIn" | "lineOf" | "columnOf">[] = [];
  private readonly libxml2: ValidatorBackend;

  constructor(
    private readonly schemaPath: string,
    documentBytes: number,
  ) {
    this.libxml2 = documentBytes >= SEPARATE_THREAD_BYTES ? inSeparateThread() : inThisThread();
  }

  async add({ text, prolog, leadIn, lineOf, columnOf }: Piece): Promise<void> {
    // libxml2 never sees a DOCTYPE, so it expands no entity and opens no file.
    this.refusal ??= doctypeRefusal(prolog);
    if (this.refusal) return;
    // Once the error limit is reached, only a syntax error can still change the verdict.
    const schemaPath = this.errors.length < MAX_XSD_ERRORS ? this.schemaPath : undefined;
    if (leadIn) this.libxml2.send({ utf8: utf8Of([leadIn]), schemaPath });
    this.libxml2.send({ utf8: utf8Of(text), schemaPath });
    this.waiting.push({ leadIn, lineOf, columnOf });
    await this.catchUp(PIECES_AHEAD);
  }

  async catchUp(piecesLeft = 0): Promise<void> {
    for (const { leadIn, lineOf, columnOf } of this.waiting.splice(0, this.waiting.length - piecesLeft)) {
      if (this.refusal) return;
      const ofLeadIn = leadIn ? errorsIn(await this.libxml2.receive()) : [];
      const result = await this.libxml2.receive();
      if ("malformed" in result) this.refusal = notWellFormed(result.malformed, { lineOf, columnOf });
      for (const { line, message, recordId } of errorsIn(result).slice(ofLeadIn.length))
        if (this.errors.length < MAX_XSD_ERRORS)
          this.errors.push({ line: lineOf(line), message: tidy(message), recordId });
    }
  }

  close(): Promise<unknown> {
    return this.libxml2.close();
  }
}

function errorsIn(result: ValidationResult): XmlError[] {
  return "errors" in result ? result.errors.filter(({ message }) => !message.includes(END)) : [];
}

/** Answers come in the order of the requests. */
interface ValidatorBackend {
  send(request: ValidationRequest): void;
  receive(): Promise<ValidationResult>;
  close(): Promise<unknown>;
}

function inThisThread(): ValidatorBackend {
  const requests: ValidationRequest[] = [];
  return {
    send: (request) => requests.push(request),
    receive() {
      const request = requests.shift();
      if (!request) throw new Error("No piece is waiting to be validated.");
      return checkAgainstSchema(request.utf8, request.schemaPath);
    },
    close: () => Promise.resolve(),
  };
}

function inSeparateThread(): ValidatorBackend {
  const thread = new Worker(new URL("./validator-thread.js", import.meta.url), { execArgv: THREAD_ARGUMENTS });
  const replies = on(thread, "message", { close: ["exit"] }) as AsyncIterator<[ValidationResult], undefined>;
  return {
    send(request) {
      thread.postMessage(request, [request.utf8.buffer]);
    },
    async receive() {
      const { value } = await replies.next();
      if (!value) throw new Error("libxml2's thread ended without a verdict.");
      return value[0];
    },
    close: () => thread.terminate(),
  };
}

/** Encodes into a separate buffer, which can be transferred to a thread. Joining the parts first would add a copy. */
function utf8Of(parts: string[]): Uint8Array<ArrayBuffer> {
  const utf8 = Buffer.allocUnsafeSlow(sumOf(parts, (part) => Buffer.byteLength(part)));
  let length = 0;
  for (const part of parts) length += utf8.write(part, length);
  return utf8;
}

function notWellFormed(
  { line, column = 0, message }: XmlError,
  { lineOf, columnOf }: Pick<Piece, "lineOf" | "columnOf">,
): Refusal {
  // Some messages name the line on which a tag opened.
  const cause = tidy(message).replace(/(?<= line )\d+/, (inPiece) => String(lineOf(Number(inPiece))));
  const near = columnOf(line, column) > LONG_LINE ? ` near column ${columnOf(line, column)}` : "";
  return new Refusal("XML_SYNTAX", `The XML is not well-formed${near}: ${cause}`, lineOf(line));
}

/** Removes the document text and values that libxml2 quotes in a message. A long message may be truncated mid-value. */
function tidy(message: string): string {
  const valueless = message.replace(/: '[^]*' is not a valid value|(?<='): '[^]*/, ": the value is not a valid value");
  const [firstLine = ""] = valueless.trim().split("\n", 1);
  return masked(firstLine).slice(0, 300);
}
