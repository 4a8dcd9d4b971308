import type { DateTime } from "luxon";
import { possibleOrAskedMonths } from "../../exchanges/e4641/months.js";
import { validateResponse } from "../../exchanges/e4641/responses/response-check.js";
import { readResponseFile } from "../../exchanges/e4641/responses/response-file.js";
import { ZONE } from "../../exchanges/e4641/settings.js";
import type { CheckOptions } from "../../contract/exchange.js";
import type { Finding } from "../../records/findings.js";
import { decimalDollars } from "../../records/money.js";
import { textElements, xmlDocument, xmlElement, type XmlNode } from "../../records/xml/writer.js";
import { bufferSource, readAll } from "../../system/bytes.js";
import type { AnsweredAccount } from "./account-report.js";
import type { Answer, SearchRequest } from "./answer.js";

export function responseElement({ requestId, refusal, accounts, remarks }: Answer): string {
  const type: XmlNode = refusal
    ? { name: "responseType", attributes: { response: "N", code: refusal.code }, content: refusal.reason }
    : { name: "responseType", attributes: { response: "Y" } };
  const content = [
    type,
    { name: "accounts", attributes: { count: accounts.length }, content: accounts.map(accountNode) },
    ...textElements(remarks ? { remarks } : {}),
  ];
  return xmlElement({ name: "response", attributes: { requestId }, content }, 1);
}

function accountNode({ number, type, description, joint, directDeposit, owners, balances }: AnsweredAccount): XmlNode {
  const balanceNodes = balances.map(({ month, balance, interest }) => ({
    name: "balance",
    attributes: { date: month, balance: decimalDollars(balance), interest: decimalDollars(interest) },
  }));
  return {
    name: "account",
    attributes: { ...(joint ? { joint } : {}), ...(directDeposit ? { SSIDirectDeposit: directDeposit } : {}) },
    content: [
      { name: "accountNumber", content: number },
      { name: "accountType", attributes: { code: type }, content: description },
      { name: "owners", content: owners.map((owner) => ({ name: "owner", content: textElements(owner) })) },
      { name: "balances", content: balanceNodes },
    ],
  };
}

export function responseDocument(elements: string[], now: DateTime): AsyncGenerator<Buffer> {
  const attributes = { effectiveDate: now.setZone(ZONE).toFormat("yyyyMMddHHmmss"), count: elements.length };
  return xmlDocument({ name: "AVSResponses", attributes }, elements);
}

/** Validates one response strictly with the hub's own schema and rules. Doing one at a time uses little memory. */
export async function hubErrors(
  element: string,
  range: SearchRequest,
  { limits, now }: CheckOptions,
): Promise<Finding[]> {
  const source = bufferSource("response", await readAll(responseDocument([element], now)));
  const { findings, responses } = await readResponseFile(source, { limits, strict: true });
  const possible = possibleOrAskedMonths(now, range);
  return [
    ...findings,
    ...responses.flatMap((response) => validateResponse(response, { responded: false, range }, possible)),
  ];
}
