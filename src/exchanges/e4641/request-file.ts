import { findingOf, formatFinding } from "../../records/findings.js";
import type { XmlElement } from "../../records/xml-element.js";
import { readXml } from "../../records/xml-reader.js";
import type { XmlLimits } from "../../records/xml-judge.js";
import type { Source } from "../../system/bytes.js";
import { Refusal, UserError } from "../../system/errors.js";
import { requestRowOf } from "./request-xml.js";
import type { RequestRow } from "./request.js";

export interface RequestFile {
  /** YYYYMMDDHHmmSS. */
  created: string;
  /** As they were written: only the schema and the count have been checked. */
  requests: { line: number; values: RequestRow }[];
}

export async function readRequestFile(source: Source, limits: XmlLimits, institution = "-"): Promise<RequestFile> {
  const reading = await readXml(source, "schemas/e4641/request.xsd", limits);
  if ("faults" in reading) throw new Refusal("XML_SCHEMA", reading.faults[0]?.message ?? "", reading.faults[0]?.line);
  const { root } = reading;
  const elements: XmlElement[] = root.children("request");
  const count = Number(root.attribute("count"));
  if (count !== elements.length) {
    throw new Refusal(
      "WRONG_COUNT",
      `AVSRequests count is ${count}, but the file holds ${elements.length}.`,
      root.line,
    );
  }
  return {
    created: root.attribute("created") ?? "",
    requests: elements.map((element) => ({ line: element.line, values: requestRowOf(element, institution) })),
  };
}

/** For a bank's own tools, to which a faulty request file is a reason not to run. */
export function requireRequestFile(source: Source, limits: XmlLimits): Promise<RequestFile> {
  return readRequestFile(source, limits).catch((error: unknown) => {
    throw error instanceof Refusal
      ? new UserError(`The request file cannot be read: ${formatFinding(findingOf(error), source.name)}`)
      : error;
  });
}
