import { sql } from "kysely";
import type { Commit } from "../../outbox/commit.js";
import { isError, judged, rejectedWhole, type Finding, type Outcome } from "../../records/findings.js";
import { stored } from "../../schedule/clock.js";
import { insertRows, KEYS_PER_QUERY } from "../../store/bulk.js";
import { chunksOf, groupBy } from "../../system/collections.js";
import { onlyFile, type Arrival, type Handler } from "../exchange.js";
import { asFileError, readResponseFile, RESPONSE_FORMAT } from "./response-file.js";
import { checkResponse, reconcile, type OpenRequest } from "./response-rules.js";
import type { Response } from "./response.js";
import { resultOf } from "./result.js";
import { ZONE } from "./settings.js";
import { tablesOf } from "./tables.js";

const LINES_PER_WRITE = 250;

interface CheckedResponse {
  response: Response;
  faults: Finding[];
}

interface Accepted {
  response: Response;
  agency: string;
  resultJson: Buffer;
}

export const responseHandler: Handler = {
  async read(arrival, files, { config }) {
    // A document is held whole in any case, within limits.xmlBytes, so nothing is spooled.
    const file = await readResponseFile(onlyFile(files), { limits: config.limits, strict: arrival.partner.strict });
    if (file.findings.some(isError)) return (commit) => reject(commit, file.findings, file.responses.length);
    const checked = file.responses.map((response) => ({ response, faults: checkResponse(response) }));

    return async (commit) => {
      await commit.report(file.findings);
      const accepted: Accepted[] = [];
      for (const chunk of chunksOf(checked, KEYS_PER_QUERY))
        accepted.push(...(await accept(commit, arrival, chunk, file.effectiveDate)));
      await sendResults(commit, arrival, accepted);
      return judged(RESPONSE_FORMAT, checked.length, checked.length - accepted.length);
    };
  },
  refuse: (_arrival, finding) => (commit) => reject(commit, [asFileError(finding)], 0),
};

async function reject(commit: Commit, findings: Finding[], records: number): Promise<Outcome> {
  await commit.report(findings);
  return rejectedWhole(RESPONSE_FORMAT, records);
}

/** A response that is ignored changes nothing, so its request stays open for a correction. */
async function accept(
  commit: Commit,
  arrival: Arrival,
  chunk: CheckedResponse[],
  effectiveDate: string,
): Promise<Accepted[]> {
  const db = tablesOf(commit.db);
  const institution = arrival.partner.id;
  const requests = await sentRequests(
    commit,
    institution,
    chunk.map(({ response }) => response.requestId),
  );
  const accepted: Accepted[] = [];
  const reported: Finding[] = [];
  for (const { response, faults } of chunk) {
    const request = requests.get(response.requestId);
    const findings = [...reconcile(response, request), ...faults];
    reported.push(...findings);
    if (!request || findings.length > 0) continue;
    request.responded = true;
    accepted.push({
      response,
      agency: request.agency,
      resultJson: Buffer.from(JSON.stringify(resultOf(response, request, { institution, effectiveDate }))),
    });
  }
  await commit.report(reported);
  if (accepted.length === 0) return accepted;

  const rows = accepted.map(({ response, resultJson }) => ({
    institution,
    request_id: response.requestId,
    response_file_id: arrival.id,
    line: response.line,
    received_at: stored(arrival.receivedAt),
    details: commit.keyring.sealJson(resultJson),
  }));
  await insertRows(db, "e4641_responses", rows);
  await db
    .updateTable("e4641_requests")
    // An open exception goes on to its end, as the form may hold more than the response does.
    .set({
      state: sql`case when state = 'exception' then state else 'responded' end`,
      responded_at: stored(arrival.receivedAt),
    })
    .where("institution", "=", institution)
    .where(
      "request_id",
      "in",
      rows.map((row) => row.request_id),
    )
    .execute();
  return accepted;
}

async function sentRequests(
  { db }: Commit,
  institution: string,
  ids: string[],
): Promise<Map<string, OpenRequest & { agency: string }>> {
  const rows = await tablesOf(db)
    .selectFrom("e4641_requests")
    .select(["request_id", "agency", "state", "responded_at", "start_month", "end_month"])
    .where("institution", "=", institution)
    .where("request_id", "in", ids)
    .where("sent_at", "is not", null)
    .execute();
  return new Map(
    rows.map((row) => [
      row.request_id,
      {
        agency: row.agency,
        responded: row.responded_at !== null,
        cancelled: row.state === "cancelled",
        range: { start: row.start_month, end: row.end_month },
      },
    ]),
  );
}

function* linesOf(accepted: Accepted[]): Generator<Buffer> {
  const lineEnd = Buffer.from("\n");
  for (const chunk of chunksOf(accepted, LINES_PER_WRITE))
    yield Buffer.concat(chunk.flatMap(({ resultJson }) => [resultJson, lineEnd]));
}

async function sendResults(commit: Commit, arrival: Arrival, accepted: Accepted[]): Promise<void> {
  for (const [agencyId, own] of groupBy(accepted, ({ agency }) => agency)) {
    const agency = commit.config.partners.get(agencyId);
    if (!agency) {
      const text = `The file ${arrival.id} answers requests of ${agencyId}, which is no longer in the configuration. The responses are stored.`;
      await commit.tellOperators({ subject: `results for ${agencyId} cannot be delivered`, text });
      continue;
    }
    await commit.send({
      partner: agency,
      folder: "results",
      name: `results_${commit.now.setZone(ZONE).toFormat("yyyyMMddHHmmss")}_${arrival.partner.id}_${arrival.id}.jsonl`,
      format: "e4641-results",
      records: own.length,
      content: linesOf(own),
    });
  }
}
