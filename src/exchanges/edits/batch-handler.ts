import type { Commit } from "../../outbox/commit.js";
import { rejectedWhole } from "../../records/findings.js";
import { stored } from "../../schedule/clock.js";
import { insertRows } from "../../store/bulk.js";
import { nextNumber, reserveNumbers } from "../../store/counters.js";
import { Refusal } from "../../system/errors.js";
import type { Arrival, Handler } from "../exchange.js";
import { failure, statusReason, type BatchFile } from "./batch-file.js";
import { BATCH_FORMAT, findingsOf, outcomeOf, readBatch } from "./batch.js";
import { tablesOf } from "./tables.js";

export const batchHandler: Handler = {
  async read(arrival, sources, { config, now }) {
    if (!arrival.isFolder)
      throw new Refusal("NOT_A_FOLDER", "The .EOB names a file. Put a batch's files in a folder of that name.");
    const options = { limits: config.limits, strict: arrival.partner.strict, now };
    const files = await readBatch({ name: arrival.name, isFolder: true, files: sources }, options);

    return async (commit) => {
      for (const file of files) {
        if (await hasPassedBefore(commit, arrival, file.name)) file.findings = [failure("Duplicate File")];
        const position = await logBatchFile(commit, arrival, file.name, statusReason(file));
        if (!statusReason(file)) await storeCases(commit, arrival, file, position);
      }
      await commit.report(findingsOf(files));
      return outcomeOf(files);
    };
  },

  // The Batch Log is the submitter's only account of it, so the folder gets an entry of its own.
  refuse: (arrival, finding) => async (commit) => {
    await commit.report([finding]);
    await logBatchFile(commit, arrival, arrival.name, finding.message);
    return rejectedWhole(BATCH_FORMAT);
  },
};

async function hasPassedBefore({ db }: Commit, { partner }: Arrival, name: string): Promise<boolean> {
  const earlier = tablesOf(db)
    .selectFrom("edits_batch_files")
    .select("position")
    .where("submitter", "=", partner.id)
    .where("name", "=", name);
  return (await earlier.where("failure", "is", null).executeTakeFirst()) !== undefined;
}

async function logBatchFile(
  { db, now }: Commit,
  arrival: Arrival,
  name: string,
  reason: string | undefined,
): Promise<number> {
  const position = await nextNumber(db, "edits-batch-files");
  const times = { received_at: stored(arrival.receivedAt), processed_at: stored(now) };
  const row = {
    position,
    submitter: arrival.partner.id,
    batch_id: arrival.id,
    name,
    failure: reason ?? null,
    logged_on: null,
    ...times,
  };
  await tablesOf(db).insertInto("edits_batch_files").values(row).execute();
  return position;
}

async function storeCases(
  { db, keyring }: Commit,
  { partner }: Arrival,
  { renewals }: BatchFile,
  batchFile: number,
): Promise<void> {
  const first = await reserveNumbers(db, "edits-cases", renewals.length);
  const rows = renewals.map((renewal, index) => ({
    position: first + index,
    submitter: partner.id,
    batch_file: batchFile,
    case_number: renewal.application.row.caseNumber,
    details: keyring.seal(renewal),
  }));
  await insertRows(tablesOf(db), "edits_cases", rows);
}
