import type { Commit } from "../../../contract/commit.js";
import { isError, rejectedOutcome } from "../../../records/findings.js";
import { toDbTime } from "../../../system/clock.js";
import { insertRows, KEYS_PER_QUERY } from "../../../store/bulk.js";
import { nextSequenceNumber } from "../../../store/counters.js";
import { storeSenderKey } from "../../../config/sender-keys.js";
import { chunksOf } from "../../../system/collections.js";
import { Refusal } from "../../../system/errors.js";
import type { Arrival, Handler } from "../../../contract/exchange.js";
import { effect, withPreview } from "../../preview.js";
import { activeAmong, closeReplaced } from "../active-cases.js";
import { deliverApplications } from "./deliver-applications.js";
import { failure, statusReason } from "./batch-file.js";
import {
  BATCH_FORMAT,
  findingsOf,
  isAccepted,
  outcomeOf,
  readBatch,
  refuseActiveCases,
  refuseSharedImages,
  type Case,
  type ReceivedFile,
} from "./batch.js";
import { CODE } from "./reception.js";
import { siteSettingsOf, submitterSettingsOf } from "../settings.js";
import { addLogEntry, tablesOf, type CaseRow, type StoredCase } from "../tables.js";
import { openProblem } from "../../../contract/problems.js";

export const batchHandler: Handler = {
  async read(arrival, sources, { config }) {
    if (!arrival.isFolder)
      throw new Refusal(
        "NOT_A_FOLDER",
        "The .EOB names a file. Put a batch's files in a folder of that name, or in a zip archive.",
      );
    const { strict } = arrival.partner;
    const options = {
      limits: config.limits,
      strict,
      now: arrival.receivedAt,
      settings: siteSettingsOf(config),
      ...submitterSettingsOf(arrival.partner),
    };
    const batch = await readBatch({ name: arrival.name, isFolder: true, files: sources }, options);

    return async (commit) => {
      const namedImages = new Set<number>();
      for (const file of batch.files) {
        if (await hasPassedBefore(commit, arrival, file.name))
          Object.assign(file, { findings: [failure("Duplicate File")], cases: [] });
        const position = await log(commit, arrival, file.name, statusReason(file));
        for (const cases of chunksOf(file.cases, KEYS_PER_QUERY)) {
          refuseSharedImages(cases, namedImages);
          refuseActiveCases(cases, await activeAmong(commit, arrival.partner.id, numbersOf(cases), arrival.receivedAt));
          await closeReplaced(commit, arrival.partner.id, numbersOf(cases.filter(isAccepted)));
          await store(commit, arrival, cases, position);
        }
        noteContents(arrival, file);
      }
      const findings = findingsOf(batch);
      await commit.report(findings);
      if (findings.some(({ code }) => code === CODE.exception)) {
        await openProblem(commit, {
          key: `edits-exception/${arrival.id}`,
          kind: "error",
          severity: "warning",
          partner: arrival.partner.id,
          fileId: arrival.id,
          subject: "an EDITS case met an unexpected exception",
          summary: `A case from ${arrival.partner.id} met an unexpected exception`,
          cause: "An error in the hub refused the case. The batch's other cases were handled as usual.",
          nextStep: `Report the error, and have the case sent again. For details, run: batchdock files ${arrival.id}`,
        });
      }
      await storeSenderKey(commit, arrival.partner);
      await deliverApplications(commit);
      const outcome = outcomeOf(batch);
      return withPreview(outcome, { effects: effect("Accepts", outcome.counts.accepted, "renewal") });
    };
  },

  // The Batch Log is the submitter's only report of a rejected folder, so the folder gets its own entry.
  refuse: (arrival, finding) => async (commit) => {
    await commit.report([finding]);
    await log(commit, arrival, arrival.name, finding.message);
    return rejectedOutcome(BATCH_FORMAT);
  },
};

/** A batch file that failed may come again under its name. One that passed may not, so its cases come in a new one. */
function noteContents({ contents }: Arrival, file: ReceivedFile): void {
  contents.identify(`file/${file.name}`, file.cases.some(isAccepted));
  const accepted = new Set(numbersOf(file.cases.filter(isAccepted)));
  for (const { application } of file.renewals) {
    const { caseNumber } = application.row;
    if (caseNumber) contents.record(accepted.has(caseNumber), () => `case/${caseNumber}`);
  }
}

async function hasPassedBefore({ db }: Commit, { partner }: Arrival, name: string): Promise<boolean> {
  const earlier = tablesOf(db)
    .selectFrom("edits_batch_files")
    .select("position")
    .where("submitter", "=", partner.id)
    .where("name", "=", name);
  return (await earlier.where("failure", "is", null).executeTakeFirst()) !== undefined;
}

function log({ db, now }: Commit, arrival: Arrival, name: string, reason: string | undefined): Promise<number> {
  const times = { received_at: toDbTime(arrival.receivedAt), processed_at: toDbTime(now) };
  return addLogEntry(db, {
    submitter: arrival.partner.id,
    batch_id: arrival.id,
    name,
    failure: reason ?? null,
    ...times,
  });
}

function numbersOf(cases: Case[]): string[] {
  return cases.map(({ application }) => application.row.caseNumber);
}

async function store({ db, keyring }: Commit, { partner }: Arrival, cases: Case[], batchFile: number): Promise<void> {
  const first = await nextSequenceNumber(db, "edits-cases", cases.length);
  const rows = cases.map((received, index): CaseRow => {
    const { findings, ...renewal } = received;
    const details: StoredCase = {
      ...renewal,
      errors: findings.filter(isError).map(({ code, message }) => ({ code, message })),
    };
    return {
      position: first + index,
      submitter: partner.id,
      batch_file: batchFile,
      case_number: isAccepted(received) ? renewal.application.row.caseNumber : "",
      state: isAccepted(received) ? "active" : "refused",
      undelivered: Number(isAccepted(received)),
      details: keyring.seal(details),
    };
  });
  await insertRows(tablesOf(db), "edits_cases", rows);
}
