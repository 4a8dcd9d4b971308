import { basename } from "node:path/posix";
import type { Commit } from "../../../contract/commit.js";
import { ENCRYPTION_SUFFIX } from "../../../contract/mailbox-names.js";
import { pagesBy } from "../../../store/bulk.js";
import { contentPartsOf } from "../../../store/files.js";
import type { PartsTable } from "../../../store/tables.js";
import { plural } from "../../../system/text.js";
import { applicationRecord, imageRecord, memberRecord } from "../records.js";
import { recordToJson } from "../renewal-json.js";
import { tablesOf, type StoredCase } from "../tables.js";

/** Sends each accepted case to every agency: its images, and then the JSON that names them. With no agency, they wait. */
export async function deliverApplications(commit: Commit): Promise<void> {
  const agencies = commit.partners("edits", "agency");
  if (agencies.length === 0) return;
  const db = tablesOf(commit.db);
  const waiting = db
    .selectFrom("edits_cases as renewal")
    .innerJoin("edits_batch_files as file", "file.position", "renewal.batch_file")
    .selectAll("renewal")
    .select(["file.batch_id", "file.name", "file.received_at"])
    .where("renewal.undelivered", "=", 1)
    .limit(100);
  let batch: { id: string | null; parts: PartsTable[] } = { id: null, parts: [] };
  let count = 0;

  for await (const rows of pagesBy(waiting, ["renewal.position"])) {
    for (const row of rows) {
      if (row.batch_id !== batch.id)
        batch = { id: row.batch_id, parts: await contentPartsOf(commit.db, row.batch_id ?? "") };
      const { application, members, images, imagePositions } = commit.keyring.unseal(row.details) as StoredCase;
      const id = `${row.submitter}_${row.case_number}_${row.position}`;
      const files = imagePositions
        .flatMap((position) => batch.parts[position] ?? [])
        .map((part) => ({
          part,
          name: `${id}_${basename(part.name)
            .replace(ENCRYPTION_SUFFIX, "")
            .replace(/[^\w.-]/g, "_")}`,
        }));
      const json = {
        version: 1,
        submitter: row.submitter,
        batchFile: row.name,
        receivedAt: row.received_at,
        ...recordToJson(applicationRecord, application.row),
        members: members.map((member) => recordToJson(memberRecord, member.row)),
        images: images.map((image, index) => ({ ...recordToJson(imageRecord, image.row), file: files[index]?.name })),
      };
      for (const partner of agencies) {
        const output = { partner, folder: "applications", notice: null };
        for (const { part, name } of files)
          await commit.forward({ ...output, name, format: "edits-image" }, { part, sender: row.submitter });
        const content = [Buffer.from(`${JSON.stringify(json)}\n`)];
        const isLast =
          row === rows.at(-1) && !(await waiting.where("renewal.position", ">", row.position).executeTakeFirst());
        const notice = isLast
          ? {
              event: "ready" as const,
              subject: "EDITS applications are ready",
              text: `Ready for you in applications: ${plural(count + 1, "renewal")}.`,
            }
          : null;
        await commit.send({ ...output, name: `${id}.json`, format: "edits-application", records: 1, content, notice });
      }
      count++;
    }
  }
  await db.updateTable("edits_cases").set({ undelivered: 0 }).where("undelivered", "=", 1).execute();
}
