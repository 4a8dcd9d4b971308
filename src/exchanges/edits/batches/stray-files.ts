import { DateTime } from "luxon";
import type { Partner } from "../../../config/schema.js";
import { hasSuffix, isHidden, MARKER_SUFFIX } from "../../../contract/mailbox-names.js";
import type { Commit } from "../../../contract/commit.js";
import { fromDbTime, toDbTime } from "../../../system/clock.js";
import { insertRows } from "../../../store/bulk.js";
import { groupBy } from "../../../system/collections.js";
import { plural, printable } from "../../../system/text.js";
import type { Period } from "../../../contract/exchange.js";
import { INPUT } from "../settings.js";
import { addLogEntry, tablesOf, type StrayRow } from "../tables.js";
import { clearProblem, openProblem, problemKeys } from "../../../contract/problems.js";

/** Reports, once, files that arrived after their .EOB or have waited a day for one. The files are not moved. */
export async function reportStrayFiles(commit: Commit, submitter: Partner, { from, cutoff }: Period): Promise<void> {
  const db = tablesOf(commit.db);
  const entries = (await commit.listMailbox(submitter, INPUT)).filter(
    ({ name, isFolder }) => !isFolder && !isHidden(name),
  );
  const data = entries.filter(
    ({ name }) => name.includes("/") || ![".EOB", MARKER_SUFFIX].some((suffix) => hasSuffix(name, suffix)),
  );
  const known = await db.deleteFrom("edits_strays").where("submitter", "=", submitter.id).returningAll().execute();
  const strays: StrayRow[] = [];
  const prefix = `edits-stray/${submitter.id}/`;

  for (const [name, files] of groupBy(data, (entry) => entry.name.replace(/\/.*/s, ""))) {
    const changedMs = files.reduce((latest, file) => Math.max(latest, file.changedMs), 0);
    // A sandbox's clock is unrelated to file times, so there the age counts from the start of the day it was found.
    const since = toDbTime(commit.config.sandbox ? from : DateTime.fromMillis(changedMs));
    const stray = known.find((row) => row.name === name && row.changed_ms === changedMs) ?? {
      submitter: submitter.id,
      name,
      changed_ms: changedMs,
      since,
      reported: 0,
    };
    strays.push(stray);
    const isLate = entries.some((entry) =>
      [".EOB", MARKER_SUFFIX].some((suffix) => entry.name.toUpperCase() === name.toUpperCase() + suffix),
    );
    if (stray.reported || (!isLate && fromDbTime(stray.since) > commit.now.minus({ hours: 24 }))) continue;

    stray.reported = 1;
    const what =
      files[0]?.name === name ? "The file is in no batch folder" : `The folder has ${plural(files.length, "file")}`;
    const reason = isLate
      ? `${what} that came after its .EOB, and nothing was done with that. Send a whole batch with its .EOB last.`
      : `${what} and has waited a day without an .EOB. Put a batch's files in one folder, and then send that folder's .EOB.`;
    await addLogEntry(commit.db, {
      submitter: submitter.id,
      batch_id: null,
      name,
      failure: reason,
      received_at: stray.since,
      processed_at: toDbTime(cutoff.minus(1)),
    });
    const notice = {
      subject: `Not processed: ${printable(name)}`,
      text: `In ${INPUT} of ${submitter.id}, ${printable(name)}: ${reason}`,
    };
    await commit.notify(submitter, { ...notice, event: "rejected" });
    await openProblem(commit, {
      key: prefix + name,
      kind: "not-processed",
      severity: "warning",
      partner: submitter.id,
      subject: notice.subject,
      summary: `${printable(name)} from ${submitter.id} was not processed`,
      cause: notice.text,
      nextStep: `Ask ${submitter.id} to complete the batch, or remove it from ${INPUT}. The next night's logs clear this.`,
    });
  }
  for (const key of await problemKeys(commit.db, prefix))
    if (!strays.some(({ name }) => key === prefix + name)) await clearProblem(commit, key, `It has left ${INPUT}.`);
  await insertRows(db, "edits_strays", strays);
}
