import { findingOf, formatFinding } from "../../../records/findings.js";
import type { XmlLimits } from "../../../records/xml/validator.js";
import { readXmlList, SchemaRefusal, type XmlBatch } from "../../../records/xml/list.js";
import { readXml } from "../../../records/xml/reader.js";
import type { Source } from "../../../system/bytes.js";
import { Refusal, UserError } from "../../../system/errors.js";
import { requestRowOf } from "./request-xml.js";
import type { RequestRow } from "./request.js";

export interface RequestFile {
  /** YYYYMMDDHHmmSS. */
  created: string;
  /** Raw values: only the schema and the count have been checked. */
  requests: { line: number; values: RequestRow }[];
}

const REQUESTS = { schemaPath: "schemas/e4641/request.xsd" };
/** Larger files are streamed, since fast-xml-parser needs over ten times a document's size in memory. */
const WHOLE_BYTES = 1 << 20;

/** Yields the file in parts. They are valid only if no `Refusal` is thrown. */
export async function* readRequestFile(
  source: Source,
  limits: XmlLimits,
  institution = "-",
): AsyncGenerator<RequestFile> {
  let [stated, actual, line] = [0, 0, 1];
  const batches =
    source.size <= WHOLE_BYTES ? [await readWhole(source, limits)] : readXmlList(source, REQUESTS, limits);
  for await (const { root, records } of batches) {
    [stated, line] = [Number(root.attribute("count")), root.line];
    actual += records.length;
    yield {
      created: root.attribute("created") ?? "",
      requests: records.map((element) => ({ line: element.line, values: requestRowOf(element, institution) })),
    };
  }
  if (stated !== actual)
    throw new Refusal("WRONG_COUNT", `AVSRequests count is ${stated}, but the file holds ${actual}.`, line);
}

async function readWhole(source: Source, limits: XmlLimits): Promise<Omit<XmlBatch, "encoding">> {
  const reading = await readXml(source, REQUESTS.schemaPath, limits);
  if ("errors" in reading) throw new SchemaRefusal(reading.errors);
  return { root: reading.root, records: reading.root.children("request") };
}

/** For the bank tools, which stop if the request file is invalid. */
export async function requireRequestFile(source: Source, limits: XmlLimits): Promise<RequestFile> {
  const parts: RequestFile[] = [];
  try {
    for await (const part of readRequestFile(source, limits)) parts.push(part);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new UserError(`The request file cannot be read: ${formatFinding(findingOf(error), source.name)}`);
  }
  return { created: parts[0]?.created ?? "", requests: parts.flatMap(({ requests }) => requests) };
}
