import { addTimelineEvent } from "../../../contract/file-events.js";
import { rememberFiles } from "../../../store/pulled-files.js";
import type { Db, PartsTable } from "../../../store/tables.js";
import { fromDbTime } from "../../../system/clock.js";
import type { ClaimNote, PullNote } from "../claim/claims.js";

/** Call it in the transaction that records the arrival. Then a far file is known exactly when the vault has it. */
export async function recordPull(db: Db, claim: ClaimNote, pulled: PullNote, parts: PartsTable[]): Promise<void> {
  const { id, partner, name: arrivalName, receivedAt } = claim;
  const { from, isFolder, files } = pulled;
  const hashes = new Map(parts.map(({ name, sha256 }) => [isFolder ? `${arrivalName}/${name}` : arrivalName, sha256]));
  const common = { file_id: id, batch_folder: isFolder ? arrivalName : null, unseen_since: null };
  await rememberFiles(
    db,
    partner,
    files.map((file) => ({ ...file, ...common, sha256: hashes.get(file.name) ?? null })),
  );
  await addTimelineEvent(db, { file_id: id, event: "Pulled", detail: from, staff_only: 0 }, fromDbTime(receivedAt));
}
