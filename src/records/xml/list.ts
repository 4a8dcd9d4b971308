// Reads a document that is a list of records, in constant memory. saxes streams the text and reports where it can be
// cut, and libxml2 validates the pieces in parallel.
import { formatSize, type Source } from "../../system/bytes.js";
import { Refusal } from "../../system/errors.js";
import { requireChildProcess } from "../../system/child-process-needed.js";
import { shown } from "../findings.js";
import type { XmlElement } from "./element.js";
import { XmlValidator, type XmlLimits } from "./validator.js";
import { PieceCutter } from "./pieces.js";
import { RecordReader } from "./records.js";
import type { XmlError } from "./schema.js";
import { openXmlText } from "./text.js";

export interface XmlList {
  schemaPath: string;
  /** In characters. `Infinity` for a schema that does not suit pieces.ts. */
  pieceLength?: number;
}

export interface XmlBatch {
  encoding: string;
  /** Without its children. */
  root: XmlElement;
  records: XmlElement[];
}

/** A well-formed document breaks its XSD. */
export class SchemaRefusal extends Refusal {
  constructor(readonly errors: XmlError[]) {
    const { message = "", line, recordId } = errors[0] ?? {};
    super("XML_SCHEMA", recordId ? `${message} It is in the record with the id ${shown(recordId)}.` : message, line);
  }
}

const PIECE_LENGTH = 1 << 18;
/**
 * Extra text for libxml2 after the place where saxes stopped, so that it reports the real error and not an early end.
 */
const LOOK_AHEAD = 1 << 16;
/** A record or a comment is held whole, at up to twelve times its length. */
const HUGE_LENGTH = 8e6;

/**
 * Records are yielded before validation ends. They may have any shape, and are valid only if no `Refusal` is thrown.
 */
export async function* readXmlList(source: Source, list: XmlList, limits: XmlLimits): AsyncGenerator<XmlBatch, void> {
  if (source.size > limits.xmlBytes) {
    const limit = formatSize(limits.xmlBytes);
    throw new Refusal("TOO_LARGE", `The document exceeds the limit of ${limit} (limits.xmlBytes). Split it.`);
  }
  const { encoding, chunks } = await openXmlText(source);
  const cutter = new PieceCutter(list.pieceLength ?? PIECE_LENGTH);
  const reader = new RecordReader(limits.xmlDepth, cutter);
  const validator = new XmlValidator(list.schemaPath, source.size);
  try {
    let [lookAhead, held] = [LOOK_AHEAD, 0];
    // The text is decoded to its end whatever else is wrong, since a wrong encoding is the first thing to fix.
    for await (const text of chunks) {
      if (validator.refusal || lookAhead <= 0) continue;
      if (reader.stoppedBy) lookAhead -= text.length;
      cutter.add(text);
      const records = reader.read(text);
      held = records.length > 0 && list.pieceLength !== Infinity ? 0 : held + text.length;
      if (held > HUGE_LENGTH) requireChildProcess();
      for (const piece of cutter.takePieces()) await validator.add(piece);
      if (reader.root && records.length > 0 && validator.errors.length === 0)
        yield { encoding, root: reader.root, records };
    }
    reader.read(null);
    if (reader.stoppedBy !== "depth") await validator.add(cutter.takeRest());
    await validator.catchUp();
  } finally {
    await validator.close();
  }
  if (validator.refusal) throw validator.refusal;
  if (reader.tooDeepAt !== undefined)
    throw new Refusal(
      "TOO_LARGE",
      `Elements nest past the limit of ${limits.xmlDepth} (limits.xmlDepth).`,
      reader.tooDeepAt,
    );
  if (reader.stoppedBy) throw new Error("saxes could not read a document that libxml2 had accepted.");
  if (validator.errors.length > 0) throw new SchemaRefusal(validator.errors);
}

/** Validates a document of any shape with libxml2, in one piece. */
export async function validateXml(source: Source, schemaPath: string, limits: XmlLimits): Promise<void> {
  const batches = readXmlList(source, { schemaPath, pieceLength: Infinity }, limits);
  while (!(await batches.next()).done);
}
