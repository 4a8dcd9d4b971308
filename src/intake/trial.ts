import { detectEncryption } from "../crypto/detect.js";
import { readSealedFile } from "../crypto/sealed-file.js";
import type { TaskContext } from "../daemon/task-context.js";
import type { Checked } from "../exchanges/exchange.js";
import { formatsOf } from "../exchanges/index.js";
import { findingOf, rejectedWhole } from "../records/findings.js";
import { readOpening } from "../records/lines.js";
import type { Source } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";
import { plaintextOf } from "./plaintext.js";
import { refuseWrapped } from "./wrappers.js";

export interface Trial {
  partnerId: string;
  /** Sealed temporary files. Several are one batch folder. */
  files: { name: string; size: number; path: string }[];
}

export interface TrialResult extends Checked {
  /** Of which only the first are given. */
  findingCount: number;
}

const MAX_FINDINGS = 500;

/** Checks a file as `validate` does, with the partner's keys and settings, and keeps nothing. It runs in a worker thread. */
export async function checkOnTrial(context: TaskContext, trial: Trial): Promise<TrialResult> {
  const checked = await check(context, trial).catch((error: unknown): Checked => {
    if (!(error instanceof Refusal)) throw error;
    return { ...rejectedWhole(null), findings: [findingOf(error)] };
  });
  return { ...checked, findings: checked.findings.slice(0, MAX_FINDINGS), findingCount: checked.findings.length };
}

async function check({ site, clock, scratch }: TaskContext, trial: Trial): Promise<Checked> {
  const partner = site.partner(trial.partnerId);
  const files: Source[] = [];
  for (const { name, size, path } of trial.files) {
    const sent = { name, size, read: () => readSealedFile(path, site.keyring) };
    files.push((await detectEncryption(sent)) ? await plaintextOf(site, partner, sent, scratch) : sent);
  }
  const [first] = files;
  const isFolder = files.length > 1;
  if (!first || (first.size === 0 && !isFolder)) throw new Refusal("EMPTY_FILE", "The file is empty.");
  if (!isFolder) await refuseWrapped(first);
  const opening = isFolder ? "" : await readOpening(first);
  const format = formatsOf(partner).find((candidate) =>
    isFolder ? candidate.takesFolders : candidate.recognises(opening),
  );
  if (!format)
    throw new Refusal(
      "UNKNOWN_FORMAT",
      isFolder ? "Check one file at a time." : `The file is of no format of the ${partner.exchange} exchange.`,
    );
  const options = { strict: partner.strict, limits: site.config.limits, now: clock.now() };
  return format.check({ name: isFolder ? "" : first.name, isFolder, files }, options);
}
