// The file errors of section 5.3.8.
import { isDate, isTime } from "../../../records/dates.js";
import { findingOf, type Finding } from "../../../records/findings.js";
import type { XmlElement } from "../../../records/xml/element.js";
import { readXmlList, SchemaRefusal, type XmlBatch } from "../../../records/xml/list.js";
import { MAX_XSD_ERRORS } from "../../../records/xml/validator.js";
import type { Source } from "../../../system/bytes.js";
import { Refusal } from "../../../system/errors.js";
import { plural } from "../../../system/text.js";
import type { CheckOptions } from "../../../contract/exchange.js";
import { FILE_ERROR } from "../codes.js";
import { shownRequestId } from "../requests/request.js";
import { findingIn } from "./response-places.js";
import { responseOf, type Response } from "./response.js";

export const RESPONSE_FORMAT = "e4641-response";

const RESPONSES = { schemaPath: "schemas/e4641/response.xsd" };
/** One wrong count fails the file. Beyond this limit they are counted but not listed. */
const MAX_MISCOUNTS = 10_000;

type ReadOptions = Pick<CheckOptions, "limits" | "strict">;

/** A response file, to be read once. Its `findings` and `count` are known when `batches` has ended. */
export class ResponseFile {
  /** Findings about the whole file. Any error rejects it, including the responses already yielded. */
  findings: Finding[] = [];
  /** The finding that the file's own count is wrong. A wrong count of accounts has the same code. */
  responseMiscount: Finding | undefined;
  count = 0;
  /** Known from the first batch on. */
  effectiveDate = "";
  private readonly miscounts: Finding[] = [];
  private moreMiscounts = 0;
  private readonly lackingInterest: { count: number; first: Pick<Finding, "line" | "requestId"> } = {
    count: 0,
    first: {},
  };

  constructor(
    private readonly source: Source,
    private readonly options: ReadOptions,
  ) {}

  async *batches(): AsyncGenerator<Response[]> {
    try {
      let last: XmlBatch | undefined;
      for await (last of readXmlList(this.source, RESPONSES, this.options.limits)) {
        this.effectiveDate = last.root.attribute("effectiveDate") ?? "";
        yield last.records.map((element) => this.read(element));
      }
      if (!last) throw new Error("saxes found no response in a document that libxml2 had accepted.");
      this.findings = [...this.countMismatches(last.root), ...this.toleratedFindings(last)];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.count = 0;
      this.findings = error instanceof SchemaRefusal ? schemaFindings(error) : [asFileError(findingOf(error))];
    }
  }

  private read(element: XmlElement): Response {
    const [response, accounts] = [responseOf(element, ++this.count), element.child("accounts")];
    const miscount = accounts && countMismatch(accounts, response.accounts.length, "account");
    if (miscount && this.miscounts.length < MAX_MISCOUNTS) this.miscounts.push(findingIn(response, [], miscount));
    else if (miscount) this.moreMiscounts++;
    for (const { balances } of response.accounts)
      for (const { interest, line } of balances)
        if (interest === undefined && this.lackingInterest.count++ === 0)
          this.lackingInterest.first = { line, requestId: shownRequestId(response.requestId) };
    return response;
  }

  private *countMismatches(root: XmlElement): Generator<Finding> {
    this.responseMiscount = countMismatch(root, this.count, "response");
    if (this.responseMiscount) yield this.responseMiscount;
    yield* this.miscounts;
    if (this.moreMiscounts === 0) return;
    const message = `accounts count is also wrong in ${plural(this.moreMiscounts, "later response")}.`;
    yield { severity: "error", code: FILE_ERROR.count, field: "count", message };
  }

  private *toleratedFindings({ encoding, root }: XmlBatch): Generator<Finding> {
    const { effectiveDate, lackingInterest } = this;
    const kind = (code: string, strictCode: string): Pick<Finding, "severity" | "code"> =>
      this.options.strict ? { severity: "error", code: strictCode } : { severity: "warning", code };
    if (encoding !== "UTF-8") {
      const message = `The file is in ${encoding}. Save it as UTF-8.`;
      yield { ...kind("NOT_UTF_8", FILE_ERROR.encoding), line: 1, message };
    }
    if (!isDate(effectiveDate.slice(0, 8)) || !isTime(effectiveDate.slice(8))) {
      const message = "effectiveDate is not a date and time. Use YYYYMMDDHHmmSS.";
      yield { ...kind("EFFECTIVE_DATE", FILE_ERROR.schema), line: root.line, field: "effectiveDate", message };
    }
    if (lackingInterest.count > 0) {
      const message = `interest is missing from ${plural(lackingInterest.count, "balance")}, and SSA's schema requires it. Send "0.00" where there is none.`;
      yield {
        ...kind("MISSING_INTEREST", FILE_ERROR.schema),
        ...lackingInterest.first,
        field: "interest",
        message,
      };
    }
  }
}

/** For a file that fits in memory. One that cannot be parsed has no responses. */
export async function readResponseFile(
  source: Source,
  options: ReadOptions,
): Promise<Pick<ResponseFile, "findings" | "responseMiscount"> & { responses: Response[] }> {
  const file = new ResponseFile(source, options);
  const batches: Response[][] = [];
  for await (const batch of file.batches()) batches.push(batch);
  return {
    findings: file.findings,
    responseMiscount: file.responseMiscount,
    responses: file.count > 0 ? batches.flat() : [],
  };
}

/** The specification has one error for a file that cannot be decrypted or parsed, whatever the cause. */
export function asFileError(finding: Finding): Finding {
  return { ...finding, code: finding.code === "XML_ENCODING" ? FILE_ERROR.encoding : FILE_ERROR.document };
}

function schemaFindings({ errors }: SchemaRefusal): Finding[] {
  return errors.map(({ line, message, recordId }, index) => ({
    severity: "error",
    code: FILE_ERROR.schema,
    line,
    requestId: shownRequestId(recordId),
    message: index + 1 < MAX_XSD_ERRORS ? message : `${message} The check stopped at ${MAX_XSD_ERRORS} errors.`,
  }));
}

function countMismatch(list: XmlElement, actual: number, item: string): Finding | undefined {
  const stated = Number(list.attribute("count"));
  if (stated === actual) return undefined;
  const message = `${list.name} count is ${stated}, but it holds ${plural(actual, item)}. Make them agree.`;
  return { severity: "error", code: FILE_ERROR.count, line: list.line, field: "count", message };
}
