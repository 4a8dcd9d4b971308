// Validates a response file as the hub would, without a site.
import { isError, perRecordOutcome, rejectedOutcome, type Finding } from "../../../records/findings.js";
import type { Source } from "../../../system/bytes.js";
import { plural } from "../../../system/text.js";
import type { Checked, CheckOptions } from "../../../contract/exchange.js";
import { possibleMonths, type Months } from "../months.js";
import { requireRequestFile } from "../requests/request-file.js";
import { adviseOn } from "./response-advice.js";
import { RESPONSE_FORMAT, ResponseFile } from "./response-file.js";
import { withWholeId } from "./response-places.js";
import { checkResponse, reconcile, summaryOf, type OpenRequest } from "./response-rules.js";
import type { Response } from "./response.js";

const MAX_NAMED_IDS = 10;

export async function checkResponseFile(source: Source, options: CheckOptions): Promise<Checked> {
  const requests = new Map<string, OpenRequest>();
  for (const file of options.requests ?? []) {
    for (const { values } of (await requireRequestFile(file, options.limits)).requests) {
      requests.set(values.request_id, { responded: false, range: { start: values.start, end: values.end } });
    }
  }
  const file = new ResponseFile(source, options);
  const possible = possibleMonths(options.now);
  const ignored: Finding[] = [];
  const advice: Finding[] = [];
  let rejected = 0;
  for await (const responses of file.batches()) {
    for (const response of responses) {
      // Without the request files, assume that every id was sent.
      if (!options.requests && !requests.has(response.requestId))
        requests.set(response.requestId, { responded: false });
      const request = requests.get(response.requestId);
      const errors = validateResponse(response, request, possible);
      for (const error of errors) ignored.push(error);
      if (errors.length > 0) rejected++;
      else if (request && options.requests) for (const finding of adviseOn(response, request)) advice.push(finding);
    }
  }
  if (file.findings.some(isError)) return { ...rejectedOutcome(RESPONSE_FORMAT, file.count), findings: file.findings };
  if (options.requests) advice.push(...unanswered(requests));
  const findings = [...file.findings, ...ignored];
  return { ...perRecordOutcome(RESPONSE_FORMAT, file.count, rejected), findings, ...(options.requests && { advice }) };
}

/** Returns the reasons why the hub would ignore a response. If there are none, marks its request as answered. */
export function validateResponse(response: Response, request: OpenRequest | undefined, possible: Months): Finding[] {
  const errors = [...reconcile(summaryOf(response), request, possible), ...checkResponse(response, possible)];
  if (request && errors.length === 0) request.responded = true;
  return request?.range ? withWholeId(response.requestId, errors) : errors;
}

function unanswered(requests: Map<string, OpenRequest>): Finding[] {
  const ids = [...requests].filter(([, { responded }]) => !responded).map(([id]) => id);
  const named = ids.slice(0, MAX_NAMED_IDS).join(", ") + (ids.length > MAX_NAMED_IDS ? ", …" : "");
  const message = `This file leaves ${plural(ids.length, "request")} open (${named}). A later file may answer.`;
  return ids.length > 0 ? [{ severity: "warning", code: "UNANSWERED", message }] : [];
}
