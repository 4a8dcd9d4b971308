import type { Selectable } from "kysely";
import type { Commit } from "../../outbox/commit.js";
import { judged, shown, type Finding } from "../../records/findings.js";
import { readOpening } from "../../records/lines.js";
import { stored } from "../../schedule/clock.js";
import { insertRows } from "../../store/bulk.js";
import { nextNumber } from "../../store/counters.js";
import { Refusal } from "../../system/errors.js";
import { acknowledge, refuseWithAcknowledgement } from "../acknowledgement.js";
import { onlyFile, type Arrival, type Handler } from "../exchange.js";
import { isBlank, type AssetRequest } from "./request.js";
import { agencySettingsOf } from "./settings.js";
import { idInUse, readSubmission, type SubmittedRequest } from "./submission.js";
import { tablesOf, type RequestsTable } from "./tables.js";

export const submissionHandler: Handler = {
  async read(arrival, files, { config, spool }) {
    const source = onlyFile(files);
    const format = (await readOpening(source)).trimStart().startsWith("<") ? "e4641-request" : "e4641-submission";
    const [institution = "", nameBelow] = arrival.name.split("/");
    if (format === "e4641-request" && nameBelow === undefined) {
      throw new Refusal(
        "UNKNOWN_INSTITUTION",
        "An XML document names no institution. Put it in submissions/<institution>/.",
      );
    }
    const { rep } = agencySettingsOf(arrival.partner);
    const warnings: Finding[] = [];
    const rows = spool<SubmittedRequest>();
    const options = { format, institution, limits: config.limits, strict: arrival.partner.strict } as const;
    for await (const row of readSubmission(source, { ...options, warn: (finding) => warnings.push(finding) })) {
      if (row.request && isBlank(row.request.rep)) row.request.rep = rep;
      await rows.add([row]);
    }

    return async (commit) => {
      await commit.report(warnings);
      const assigned = commit.spool<{ line: number; institution: string; requestId: string }>();
      let [records, rejected] = [0, 0];
      for await (const batch of rows.batches()) {
        for (const { line, institution, findings, request } of batch) {
          const needsId = request?.id === "";
          const refusal =
            request && (await queue(commit, arrival, { line, institution: institution.toLowerCase(), request }));
          await commit.report(refusal ? [...findings, refusal] : findings);
          records++;
          if (!request || refusal) rejected++;
          else if (needsId) await assigned.add([{ line, institution, requestId: request.id }]);
        }
      }
      const outcome = judged(format, records, rejected);
      return acknowledge(commit, arrival, { folder: "results", outcome, lists: { assigned: assigned.batches() } });
    };
  },
  refuse: refuseWithAcknowledgement("results"),
};

/** Queues a request, giving it an id where it has none. Gives the reason where it cannot. */
async function queue(
  commit: Commit,
  { id: submissionId, partner: agency }: Arrival,
  { line, institution, request }: { line: number; institution: string; request: AssetRequest },
): Promise<Finding | undefined> {
  const bank = commit.config.partners.get(institution);
  if (bank?.exchange !== "e4641" || bank.role !== "institution") {
    const message = `institution is ${shown(institution)}, which is not an institution of this hub. Use its partner id.`;
    return { severity: "error", code: "UNKNOWN_INSTITUTION", line, field: "institution", message };
  }
  request.id ||= await unusedId(commit, institution);
  const earlier = await findRequest(commit, institution, request.id);
  if (earlier && (earlier.agency !== agency.id || !request.retransmit)) return idInUse(line);
  if (earlier?.state === "responded") {
    const message = "The request has been responded to, so it cannot be retransmitted. Send a new request.";
    return { severity: "error", code: "ALREADY_RESPONDED", line, field: "retransmit", message };
  }
  const row: RequestsTable = {
    institution,
    request_id: request.id,
    position: await nextNumber(commit.db, "e4641-requests"),
    agency: agency.id,
    state: "queued",
    start_month: request.start,
    end_month: request.end,
    details: commit.keyring.seal(request),
    queued_at: earlier?.queued_at ?? stored(commit.now),
    submission_id: submissionId,
    sent_at: earlier?.sent_at ?? null,
    request_file_id: earlier?.request_file_id ?? null,
  };
  await insertRows(tablesOf(commit.db), "e4641_requests", [row], ["institution", "request_id"]);
  return undefined;
}

async function unusedId(commit: Commit, institution: string): Promise<string> {
  for (;;) {
    const id = `BD${String(await nextNumber(commit.db, "e4641-request-ids")).padStart(8, "0")}`;
    if (!(await findRequest(commit, institution, id))) return id;
  }
}

function findRequest({ db }: Commit, institution: string, id: string): Promise<Selectable<RequestsTable> | undefined> {
  return tablesOf(db)
    .selectFrom("e4641_requests")
    .selectAll()
    .where("institution", "=", institution)
    .where("request_id", "=", id)
    .executeTakeFirst();
}
