import type { TaskContext } from "./task-context.js";
import type { Apply, Arrival, Handler } from "../../contract/exchange.js";
import { beforeChange, booksOf, folderOf, formatsSentBy } from "../../exchanges/index.js";
import { batchTooLarge } from "../../exchanges/limits.js";
import { Commit } from "../../contract/commit.js";
import { findingOf, rejectedOutcome, warningUnless, type Finding, type Outcome } from "../../records/findings.js";
import { fromDbTime } from "../../system/clock.js";
import { storeExcerpts } from "../../store/excerpts.js";
import { findFile, partsOf, UNFINISHED } from "../../store/files.js";
import { lockBooks } from "../../store/locks.js";
import type { FileRow } from "../../store/tables.js";
import type { Source } from "../../system/bytes.js";
import { sumOf } from "../../system/collections.js";
import { crashPoint } from "../../system/crash-points.js";
import { Refusal, retryable } from "../../system/errors.js";
import { finishArrival } from "./finish-arrival.js";
import { plaintextOf } from "./plaintext.js";
import type { Trigger } from "../mailbox/trigger.js";
import { newContents } from "../../site/corrections.js";
import { refuseWrapped } from "./wrappers.js";

/** Decrypts, checks and applies one arrival, in a worker thread. Returns `undefined` if that has been done before. */
export async function processArrival(context: TaskContext, fileId: string): Promise<Outcome | undefined> {
  const { db, site, clock } = context;
  const file = await findFile(db, fileId);
  if (!file || !UNFINISHED.includes(file.status)) return undefined;
  const partner = site.partner(file.partner);
  const handler = await folderOf(partner, file.folder)?.inbox?.handler();
  if (!handler) throw new Error(`${partner.id} no longer sends to ${file.folder}.`);
  const arrival = {
    id: file.id,
    partner,
    name: file.name,
    isFolder: file.is_folder === 1,
    receivedAt: fromDbTime(file.created_at),
    contents: await newContents(db, site.keyring.refreshed(), partner.id),
  };

  const apply = await read(context, handler, arrival, file).catch((error: unknown): Apply => {
    if (!(error instanceof Refusal)) throw error;
    return handler.refuse?.(arrival, findingOf(error)) ?? recordRefusal(findingOf(error));
  });

  const result = await db.transaction().execute(async (transaction) => {
    await lockBooks(transaction, booksOf(partner));
    const current = await findFile(transaction, fileId);
    if (!current || !UNFINISHED.includes(current.status)) return undefined;
    // Read under the lock, so that no job has passed a later cut-off.
    const now = clock.now();
    const commit = new Commit(transaction, now, { id: fileId, run: current.replays }, site, context);
    await beforeChange(commit, partner);
    const outcome = await apply(commit);
    await finishArrival(transaction, site, file, {
      status: outcome.verdict === "rejected" ? "rejected" : "processed",
      outcome,
      contents: arrival.contents,
      now,
    });
    crashPoint("commit.applied");
    return outcome;
  });
  crashPoint("commit.done");
  return result;
}

async function read(context: TaskContext, handler: Handler, arrival: Arrival, file: FileRow): Promise<Apply> {
  const { site, clock, scratch } = context;
  const warnings = triggerWarnings(file, arrival.partner.strict);
  const files = await plaintexts(context, arrival, warnings);
  const apply = await handler.read(arrival, files, {
    config: site.config,
    now: clock.now(),
    spool: () => scratch.spool(),
    stage: (content) => scratch.save("staged", content),
    db: context.db,
    keyring: site.keyring.refreshed(),
    siteFolder: site.paths.root,
  });
  return async (commit) => {
    await commit.report(warnings);
    const outcome = await apply(commit);
    await saveExcerpts(context, commit, arrival, files, outcome);
    return outcome;
  };
}

/** The console shows each finding with its record, and the plaintext is available only during processing. */
async function saveExcerpts(
  { site }: TaskContext,
  commit: Commit,
  arrival: Arrival,
  files: Source[],
  outcome: Outcome,
): Promise<void> {
  if (commit.reportedLines.size === 0) return;
  // This checks a feed's settings, which are the site's, so the sender is not at fault.
  const formats = await retryable(() => formatsSentBy(arrival.partner, site.paths.root));
  const format = formats.find(({ name }) => name === outcome.format);
  for (const [part, lines] of commit.reportedLines) {
    const source = arrival.isFolder ? files.find(({ name }) => name === part) : files[0];
    if (!source || !format?.excerpts) continue;
    const excerpts = await format.excerpts(source, { lines, maxRecordBytes: site.config.limits.recordBytes });
    await storeExcerpts(commit.db, commit.keyring, { file_id: arrival.id, part }, excerpts);
  }
}

function triggerWarnings(file: FileRow, strict: boolean): Finding[] {
  if (!file.open_trigger || (JSON.parse(file.open_trigger) as Trigger).isEmpty) return [];
  const refusal = new Refusal("TRIGGER_NOT_EMPTY", "The trigger file is not empty. Send one that is zero bytes long.");
  if (strict) throw refusal;
  return [{ ...findingOf(refusal), severity: warningUnless(strict) }];
}

async function plaintexts(
  { db, site, scratch, askAdmission }: TaskContext,
  arrival: Arrival,
  warnings: Finding[],
): Promise<Source[]> {
  const parts = await partsOf(db, arrival.id);
  if (parts.length === 0) {
    const missing = arrival.isFolder ? "its folder is empty" : "nothing of that name is there";
    throw new Refusal(
      "NOTHING_SENT",
      `A trigger (such as an .EOB) came, and ${missing}. Upload the data first and the trigger last.`,
    );
  }
  const { batchBytes } = site.config.limits;
  const sentBytes = sumOf(parts, (part) => part.size);
  if (arrival.isFolder && sentBytes > batchBytes) throw batchTooLarge(batchBytes);
  await askAdmission(sentBytes);
  const files: Source[] = [];
  for (const part of parts) {
    const warn = (finding: Finding): number =>
      warnings.push(arrival.isFolder ? { ...finding, file: part.name } : finding);
    const plaintext = await plaintextOf(site, arrival.partner, site.vault.source(part), scratch, warn).catch(
      (error: unknown) => {
        throw error instanceof Refusal && arrival.isFolder
          ? new Refusal(error.code, `${part.name}: ${error.message}`)
          : error;
      },
    );
    if (plaintext.size === 0 && !arrival.isFolder) throw new Refusal("EMPTY_FILE", "The file is empty.");
    if (!arrival.isFolder) await refuseWrapped(plaintext);
    files.push(plaintext);
  }
  // PGP can compress a response fifty times, so the real size is known only after decryption.
  await askAdmission(sumOf(files, (file) => file.size));
  return files;
}

function recordRefusal(finding: Finding): Apply {
  return async (commit) => {
    await commit.report([finding]);
    return rejectedOutcome(null);
  };
}
