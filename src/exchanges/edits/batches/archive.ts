import type { Partner } from "../../../config/schema.js";
import { hasSuffix, isHidden, MARKER_SUFFIX } from "../../../contract/mailbox-names.js";
import type { Commit } from "../../../contract/commit.js";
import { sentPartsOf } from "../../../store/files.js";
import { ARCHIVE, INPUT, OUTPUT } from "../settings.js";
import { tablesOf } from "../tables.js";

/** Moves finished files to each submitter's Archive. Anything still waiting for an .EOB or a business day stays. */
export async function archive(commit: Commit): Promise<void> {
  for (const submitter of commit.partners("edits", "submitter")) {
    const inbound = await commit.listMailbox(submitter, INPUT);
    const hasFiles = (folder: string): boolean =>
      inbound.some(({ name }) => name.startsWith(`${folder}/`) && !isHidden(name));
    for (const { name } of inbound.filter(
      (entry) => !entry.isFolder && !entry.name.includes("/") && hasSuffix(entry.name, MARKER_SUFFIX),
    )) {
      const folder = name.slice(0, -MARKER_SUFFIX.length);
      // Keep the marker while the folder has files, since it shows that they arrived late.
      if (hasFiles(folder)) continue;
      await commit.move(submitter, `${INPUT}/${name}`, `${ARCHIVE}/${name}`);
      if (inbound.some((entry) => entry.isFolder && entry.name === folder))
        await commit.move(submitter, `${INPUT}/${folder}`, null);
    }
    for (const { name, isFolder } of await commit.listMailbox(submitter, OUTPUT)) {
      if (!isFolder) await commit.move(submitter, `${OUTPUT}/${name}`, `${ARCHIVE}/${name}`);
    }
    await restoreBatches(commit, submitter);
  }
}

/** A batch leaves the mailbox when it is claimed, so its files are restored from the vault, exactly as sent. */
async function restoreBatches(commit: Commit, submitter: Partner): Promise<void> {
  const db = tablesOf(commit.db);
  const own = db.selectFrom("files").where("partner", "=", submitter.id).where("direction", "=", "in");
  const batches = await own
    .selectAll()
    .where("status", "in", ["processed", "rejected", "failed"])
    .where((eb) =>
      eb.not(
        eb.exists(eb.selectFrom("edits_archived_batches").select("batch_id").whereRef("batch_id", "=", "files.id")),
      ),
    )
    .orderBy("position")
    .execute();
  for (const batch of batches) {
    const { id, name, position, is_folder } = batch;
    const isSecondUse = await own
      .select("id")
      .where("name", "=", name)
      .where("position", "<", position)
      .where((eb) => eb.exists(eb.selectFrom("parts").select("file_id").whereRef("parts.file_id", "=", "files.id")))
      .executeTakeFirst();
    const stem = isSecondUse ? `${name}.${id}` : name;
    for (const part of await sentPartsOf(commit.db, batch)) {
      const output = {
        partner: submitter,
        folder: ARCHIVE,
        name: is_folder ? `${stem}/${part.name}` : stem,
        format: "edits-archive",
        notice: null,
      };
      await commit.forward(output, { part });
    }
    await db.insertInto("edits_archived_batches").values({ batch_id: id }).execute();
  }
}
