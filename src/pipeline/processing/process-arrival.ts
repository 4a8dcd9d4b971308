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
import { holdArrival, MustHold, requireNoHold } from "./hold-arrival.js";
import { plaintextOf } from "./plaintext.js";
import type { Trigger } from "../mailbox/trigger.js";
import { newContents } from "../../site/corrections.js";
import { openUnusualProblem } from "../../site/usual/problem.js";
import { refuseWrapped } from "./wrappers.js";

interface Reading {
  apply: Apply;
  /** The plaintext, unless the arrival was refused while it was read. */
  files: Source[];
}

/**
 * Decrypts, checks and applies one arrival, in a worker thread, or holds it. Returns `undefined` if that has been done
 * before.
 */
export async function processArrival(context: TaskContext, fileId: string): Promise<Outcome | "held" | undefined> {
  const { db, site, journal } = context;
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

  const { apply, files } = await read(context, handler, arrival, file).catch((error: unknown): Reading => {
    if (!(error instanceof Refusal)) throw error;
    return { apply: handler.refuse?.(arrival, findingOf(error)) ?? recordRefusal(findingOf(error)), files: [] };
  });

  try {
    const result = await commitOnce(context, arrival, file, async (commit) => {
      await beforeChange(commit, partner);
      const outcome = await apply(commit);
      const reasons = await requireNoHold(commit, partner, file, outcome);
      await saveExcerpts(context, commit, arrival, files, outcome);
      await finishArrival(commit.db, site, file, {
        status: outcome.verdict === "rejected" ? "rejected" : "processed",
        outcome,
        contents: arrival.contents,
        now: commit.now,
      });
      await openUnusualProblem(commit, file, outcome, reasons);
      crashPoint("commit.applied");
      return outcome;
    });
    crashPoint("commit.done");
    return result;
  } catch (error) {
    if (!(error instanceof MustHold)) throw error;
    crashPoint("hold.undone");
    // Before the hold, because a release may follow at once, and its outputs have the same ids.
    await journal?.cleanUp(db, site.vault, (await journal.read()).deaths);
    const result = await commitOnce(context, arrival, file, async (commit) => {
      await holdArrival(commit, file, error);
      await saveExcerpts(context, commit, arrival, files, error.outcome);
      crashPoint("hold.applied");
      return "held" as const;
    });
    crashPoint("hold.done");
    return result;
  }
}

/** Runs `work` in one transaction, unless the arrival has got its result meanwhile. */
function commitOnce<Result>(
  context: TaskContext,
  { id, partner }: Arrival,
  { replays }: FileRow,
  work: (commit: Commit) => Promise<Result>,
): Promise<Result | undefined> {
  const { db, site, clock } = context;
  return db.transaction().execute(async (transaction) => {
    await lockBooks(transaction, booksOf(partner));
    const current = await findFile(transaction, id);
    if (!current || !UNFINISHED.includes(current.status)) return undefined;
    // The clock is read under the lock, so that no job has passed a later cut-off.
    return work(new Commit(transaction, clock.now(), { id, run: replays }, site, context));
  });
}

async function read(context: TaskContext, handler: Handler, arrival: Arrival, file: FileRow): Promise<Reading> {
  const { site, clock, scratch } = context;
  const warnings = triggerWarnings(file, arrival.partner.strict);
  const files = await plaintexts(context, arrival, warnings, handler.unwrapping?.(arrival).anyBytes ?? false);
  const apply = await handler.read(arrival, files, {
    config: site.config,
    now: clock.now(),
    spool: () => scratch.spool(),
    stage: (content) => scratch.save("staged", content),
    db: context.db,
    keyring: site.keyring.refreshed(),
    siteFolder: site.paths.root,
  });
  return {
    files,
    async apply(commit) {
      await commit.report(warnings);
      return apply(commit);
    },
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
  const formats = await retryable(() => formatsSentBy(arrival.partner, site.paths.root, arrival));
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
  anyBytes: boolean,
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
    const plaintext = await plaintextOf(site, arrival.partner, site.vault.source(part), scratch, warn, anyBytes).catch(
      (error: unknown) => {
        throw error instanceof Refusal && arrival.isFolder
          ? new Refusal(error.code, `${part.name}: ${error.message}`)
          : error;
      },
    );
    if (plaintext.size === 0 && !arrival.isFolder && !anyBytes) throw new Refusal("EMPTY_FILE", "The file is empty.");
    if (!arrival.isFolder && !anyBytes) await refuseWrapped(plaintext);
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
