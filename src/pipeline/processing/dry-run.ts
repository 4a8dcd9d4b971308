import type { Partner } from "../../config/schema.js";
import { detectEncryption } from "../../crypto/detect.js";
import { readSealedFile } from "../../crypto/sealed-file.js";
import type { TaskContext } from "./task-context.js";
import type { Checked, Format } from "../../contract/exchange.js";
import { formatsOf, formatsSentBy } from "../../exchanges/index.js";
import { findingOf, rejectedOutcome, type Finding } from "../../records/findings.js";
import { readOpening } from "../../records/lines.js";
import type { Source } from "../../system/bytes.js";
import { sumOf } from "../../system/collections.js";
import { Refusal } from "../../system/errors.js";
import { requireChildProcess } from "../../system/child-process-needed.js";
import { oneOf } from "../../system/text.js";
import { LARGE_FILE_BYTES } from "./admission.js";
import { plaintextOf, refusalOfPlain } from "./plaintext.js";
import { refuseWrapped } from "./wrappers.js";

export interface DryRun {
  partnerId: string;
  /** Sealed temporary files. Several are one batch folder. */
  files: { name: string; size: number; path: string }[];
}

export interface DryRunResult extends Checked {
  /** The total. `findings` holds only the first ones. */
  findingCount: number;
}

const MAX_FINDINGS = 500;

/**
 * Checks a file as `validate` does, with the partner's keys and settings, and stores nothing. It runs in a worker
 * thread.
 */
export async function checkAsDryRun(context: TaskContext, dryRun: DryRun): Promise<DryRunResult> {
  const warnings: Finding[] = [];
  const checked = await check(context, dryRun, warnings).catch((error: unknown): Checked => {
    if (!(error instanceof Refusal)) throw error;
    return { ...rejectedOutcome(null), findings: [findingOf(error)] };
  });
  const findings = warnings.concat(checked.findings);
  return { ...checked, findings: findings.slice(0, MAX_FINDINGS), findingCount: findings.length };
}

async function check({ site, clock, scratch }: TaskContext, dryRun: DryRun, warnings: Finding[]): Promise<Checked> {
  const partner = site.partner(dryRun.partnerId);
  const files: Source[] = [];
  for (const { name, size, path } of dryRun.files) {
    const sent = { name, size, read: () => readSealedFile(path, site.keyring) };
    const isEncrypted = await detectEncryption(sent);
    files.push(
      isEncrypted ? await plaintextOf(site, partner, sent, scratch, (finding) => warnings.push(finding)) : sent,
    );
    // Only a warning, since a file is often checked before it is encrypted.
    const refusal = !isEncrypted && refusalOfPlain(partner, sent);
    if (refusal && !warnings.some(({ code }) => code === refusal.code)) {
      const message = `${refusal.message} As it is, the hub would reject it.`;
      warnings.push({ severity: "warning", code: refusal.code, message });
    }
  }
  // A check keeps all its findings in memory.
  if (sumOf(files, ({ size }) => size) >= LARGE_FILE_BYTES) requireChildProcess();
  const [first] = files;
  const isFolder = files.length > 1;
  if (!first || (first.size === 0 && !isFolder)) throw new Refusal("EMPTY_FILE", "The file is empty.");
  const sendable = await formatsSentBy(partner, site.paths.root);
  const format = isFolder ? folderFormat(sendable) : await fileFormat(partner, sendable, first);
  const { config } = site;
  const options = { strict: partner.strict, limits: config.limits, now: clock.now(), sender: { partner, config } };
  return format.check({ name: isFolder ? "" : first.name, isFolder, files }, options);
}

function folderFormat(sent: Format[]): Format {
  const format = sent.find(({ takesFolders }) => takesFolders);
  if (!format) throw new Refusal("UNKNOWN_FORMAT", "Check one file at a time.");
  return format;
}

async function fileFormat(partner: Partner, sent: Format[], file: Source): Promise<Format> {
  await refuseWrapped(file);
  const opening = await readOpening(file);
  const format = sent.find(({ recognises }) => recognises(opening));
  if (format) return format;
  const other = formatsOf(partner).find(({ recognises }) => recognises(opening));
  throw new Refusal(
    "UNKNOWN_FORMAT",
    `The file is ${other?.name ?? "of no known format"}, and ${partner.id} sends ${oneOf(sent.map(({ name }) => name)) || "no files"}.`,
  );
}
