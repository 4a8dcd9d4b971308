import type { Commit } from "../../outbox/commit.js";
import { findingOf, judged, type Finding } from "../../records/findings.js";
import { readOpening } from "../../records/lines.js";
import { stored } from "../../schedule/clock.js";
import { insertRows } from "../../store/bulk.js";
import { nextNumber, nextSequenceNumber } from "../../store/counters.js";
import { Refusal } from "../../system/errors.js";
import { acknowledge, refuseWithAcknowledgement } from "../acknowledgement.js";
import { onlyFile, type Arrival, type Handler } from "../exchange.js";
import { findRequest, requireState, updateRequest } from "./lifecycle/changes.js";
import { stageUpdates } from "./lifecycle/updates.js";
import { isBlank, isUpdatesFile, type AssetRequest } from "./request.js";
import { agencySettingsOf } from "./settings.js";
import { idInUse, readSubmission, unknownInstitution, type SubmittedRequest } from "./submission.js";
import { tablesOf } from "./tables.js";

export const submissionHandler: Handler = {
  async read(arrival, files, context) {
    const { config, spool } = context;
    const source = onlyFile(files);
    const opening = await readOpening(source);
    if (isUpdatesFile(opening)) return stageUpdates(arrival, source, context);
    const format = opening.trimStart().startsWith("<") ? "e4641-request" : "e4641-submission";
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
  const unknown = unknownInstitution(commit.config, institution, line);
  if (unknown) return unknown;
  request.id ||= await unusedId(commit, institution);
  const earlier = await findRequest(commit.db, institution, request.id);
  if (earlier && (earlier.agency !== agency.id || !request.retransmit)) return idInUse(line);
  try {
    if (earlier) requireState(earlier, ["queued", "sent"], "be retransmitted");
  } catch (error) {
    return { ...findingOf(error as Refusal), line, field: "retransmit" };
  }
  if (earlier) request.submitted ??= (commit.keyring.unseal(earlier.details) as AssetRequest).submitted;
  const content = {
    position: await nextNumber(commit.db, "e4641-requests"),
    state: "queued",
    start_month: request.start,
    end_month: request.end,
    details: commit.keyring.seal(request),
    submission_id: submissionId,
  } as const;
  const identity = { institution, request_id: request.id, agency: agency.id, queued_at: stored(commit.now) };
  if (earlier) await updateRequest(commit.db, earlier, content);
  else await insertRows(tablesOf(commit.db), "e4641_requests", [{ ...identity, ...content }]);
  return undefined;
}

async function unusedId(commit: Commit, institution: string): Promise<string> {
  for (;;) {
    const id = `BD${String(await nextSequenceNumber(commit.db, "e4641-request-ids")).padStart(8, "0")}`;
    if (!(await findRequest(commit.db, institution, id))) return id;
  }
}
