// The file errors of section 5.3.8.
import { isDate, isTime } from "../../records/dates.js";
import { findingOf, type Finding } from "../../records/findings.js";
import type { XmlElement } from "../../records/xml-element.js";
import { readXmlList } from "../../records/xml-list.js";
import type { Source } from "../../system/bytes.js";
import { Refusal } from "../../system/errors.js";
import { plural } from "../../system/text.js";
import type { CheckOptions } from "../exchange.js";
import { FILE_ERROR } from "./codes.js";
import { responseOf, type Response } from "./response.js";

export const RESPONSE_FORMAT = "e4641-response";

export interface ResponseFile {
  /** Of the file as a whole. An error among them fails it. */
  findings: Finding[];
  effectiveDate: string;
  responses: Response[];
}

export async function readResponseFile(
  source: Source,
  { limits, strict }: Omit<CheckOptions, "now">,
): Promise<ResponseFile> {
  const failed = (findings: Finding[]): ResponseFile => ({ findings, effectiveDate: "", responses: [] });
  try {
    const list = await readXmlList(source, "schemas/e4641/response.xsd", limits, countedResponseOf);
    if ("faults" in list)
      return failed(list.faults.map((fault) => ({ severity: "error", code: FILE_ERROR.schema, ...fault })));
    const { root, items, encoding } = list;
    const responses = items.map(({ response }) => response);
    const miscounted = items.flatMap(({ faults }) => faults);
    const file = { effectiveDate: root.attribute("effectiveDate") ?? "", responses };
    const tolerated = [...toleratedFaults(file, encoding, root.line)].map(({ code, strictCode, ...fault }): Finding =>
      strict ? { severity: "error", code: strictCode, ...fault } : { severity: "warning", code, ...fault },
    );
    return { ...file, findings: [...countFaults(root, responses.length, "response"), ...miscounted, ...tolerated] };
  } catch (error) {
    if (error instanceof Refusal) return failed([asFileError(findingOf(error))]);
    throw error;
  }
}

/** The specification has one error for a file that cannot be decrypted or parsed, whatever the cause. */
export function asFileError(finding: Finding): Finding {
  return { ...finding, code: finding.code === "XML_ENCODING" ? FILE_ERROR.encoding : FILE_ERROR.document };
}

function countedResponseOf(element: XmlElement): { response: Response; faults: Finding[] } {
  const [response, accounts] = [responseOf(element), element.child("accounts")];
  return { response, faults: accounts ? countFaults(accounts, response.accounts.length, "account") : [] };
}

function countFaults(list: XmlElement, actual: number, item: string): Finding[] {
  const stated = Number(list.attribute("count"));
  if (stated === actual) return [];
  const message = `${list.name} count is ${stated}, but it holds ${plural(actual, item)}. Make them agree.`;
  return [{ severity: "error", code: FILE_ERROR.count, line: list.line, field: "count", message }];
}

function* toleratedFaults(
  { effectiveDate, responses }: Omit<ResponseFile, "findings">,
  encoding: string,
  rootLine: number,
): Generator<Omit<Finding, "severity"> & { strictCode: string }> {
  if (encoding !== "UTF-8") {
    yield {
      code: "NOT_UTF_8",
      strictCode: FILE_ERROR.encoding,
      line: 1,
      message: `The file is in ${encoding}. Save it as UTF-8.`,
    };
  }
  if (!isDate(effectiveDate.slice(0, 8)) || !isTime(effectiveDate.slice(8))) {
    const message = "effectiveDate is not a date and time. Use YYYYMMDDHHmmSS.";
    yield { code: "EFFECTIVE_DATE", strictCode: FILE_ERROR.schema, line: rootLine, field: "effectiveDate", message };
  }
  const lacking = responses.flatMap(({ accounts }) =>
    accounts.flatMap(({ balances }) => balances.filter(({ interest }) => interest === undefined)),
  );
  if (lacking.length > 0) {
    const message = `interest is missing from ${plural(lacking.length, "balance")}, and SSA's schema requires it. Send "0.00" where there is none.`;
    yield {
      code: "MISSING_INTEREST",
      strictCode: FILE_ERROR.schema,
      line: lacking[0]?.line,
      field: "interest",
      message,
    };
  }
}
