// A batch is a folder of batch files and their images. This runs every check of it that needs no stored state.
import { isDate, yearFirst } from "../../../records/dates.js";
import { isError, masked, type Finding, type Outcome } from "../../../records/findings.js";
import { formatSize } from "../../../system/bytes.js";
import { sumOf } from "../../../system/collections.js";
import { codeOf, Refusal } from "../../../system/errors.js";
import { batchTooLarge } from "../../limits.js";
import type { Checked, CheckInput, CheckOptions } from "../../../contract/exchange.js";
import type { ActiveCases } from "../active-cases.js";
import { failure, readBatchFile, statusReason, type BatchFile } from "./batch-file.js";
import { withBatchFilesUnpacked } from "./packed-files.js";
import { Images } from "./images.js";
import { CODE, Reception, stillActive } from "./reception.js";
import { imageRecord, type Renewal } from "../records.js";
import { siteSettingsOf, submitterSettingsOf, ZONE, type SiteSettings } from "../settings.js";

export const BATCH_FORMAT = "edits-batch";

export interface Case extends Renewal {
  findings: Finding[];
  /** For each image, its index among the folder's files, or -1. */
  imagePositions: number[];
}

export interface ReceivedFile extends BatchFile {
  /** Empty where the file has failed. */
  cases: Case[];
}

export interface Batch {
  files: ReceivedFile[];
  /** Findings about the folder's other files. */
  findings: Finding[];
}

export interface BatchOptions extends CheckOptions {
  /** When the batch was received. */
  now: CheckOptions["now"];
  settings: SiteSettings;
  /** The sender's Submitter ID, if known. */
  submitterId?: string;
}

/** Also matches `.TXT`, so that such a file is rejected for its name and not silently ignored. */
export function isBatchFileName(name: string): boolean {
  return /^[^./][^/]*\.txt$/i.test(name);
}

function isDatedName(name: string, pattern: RegExp): boolean {
  return isDate(yearFirst(pattern.exec(name)?.[1] ?? ""));
}

/** Reads the batch files in the order of their names. A lone batch file is read without its images. */
export async function readBatch(input: CheckInput, options: BatchOptions): Promise<Batch> {
  const { name, isFolder } = input;
  const { settings, strict } = options;
  // Files that were chosen in a browser come without their folder's name.
  if (isFolder && name !== "" && !isDatedName(name, /^(\d{8})\d{4}$/)) {
    throw new Refusal(
      "BAD_FOLDER_NAME",
      "The folder's name is not a date and a sequence number. Use MMDDYYYY and four digits, such as 070620050001.",
    );
  }
  const files = isFolder ? await withBatchFilesUnpacked(input.files, options.limits) : input.files;
  const sources = isFolder ? files.filter((file) => isBatchFileName(file.name)) : files;
  if (sources.length === 0)
    throw new Refusal("NO_BATCH_FILE", "The folder holds no batch file. Its name must end in .txt.");
  if (sumOf(sources, ({ size }) => size) > settings.batchTextBytes) {
    throw new Refusal(
      "TOO_LARGE",
      `The batch files pass the limit of ${formatSize(settings.batchTextBytes)} (exchanges.edits.batchTextBytes). Split the batch.`,
    );
  }

  const images = new Images(isFolder ? files : [], strict);
  const reception = new Reception(options.now.setZone(ZONE), settings.documentTypes, strict);
  const received: ReceivedFile[] = [];
  for (const source of sources) {
    const file: ReceivedFile = { ...(await readBatchFile(source, options)), cases: [] };
    file.findings.unshift(...identityErrors(file, options.submitterId));
    if (isFolder && !statusReason(file)) file.findings = file.findings.concat(await images.batchErrors(file.renewals));
    for (const renewal of statusReason(file) ? [] : file.renewals)
      file.cases.push(await receive(renewal, reception, images));
    received.push({ ...file, findings: withoutSsns(file) });
  }
  const named = received.flatMap(({ renewals }) => renewals.flatMap((renewal) => renewal.images));
  return { files: received, findings: images.unnamed(named, sources) };
}

function* identityErrors({ name, header }: BatchFile, submitterId: string | undefined): Generator<Finding> {
  // A file that is only checked may come without a name.
  if (name !== "" && !isDatedName(name, /^\d{4}(\d{8})\d{4}\.txt$/)) {
    yield failure(
      "The batch file's name is not a Submitter ID, a date as MMDDYYYY and a sequence number, such as 1111091220050001.txt.",
    );
  }
  if (
    header &&
    submitterId &&
    /^\d{1,4}$/.test(header.row.submitterId) &&
    Number(header.row.submitterId) !== Number(submitterId)
  ) {
    yield failure(`Header has the Submitter ID ${header.row.submitterId}, and yours is ${submitterId}.`, header.line);
  }
}

async function receive(renewal: Renewal, reception: Reception, images: Images): Promise<Case> {
  let findings: Finding[];
  try {
    findings = reception.check(renewal);
    for (const image of renewal.images) findings.push(...(await images.check(image)));
  } catch (error) {
    // A disk or vault error is retried with the whole batch, as is a failed allocation, which has no code.
    if (codeOf(error) || error instanceof RangeError) throw error;
    // An internal error in one case must not fail the other cases.
    const message = `Unexpected EDITS Exception (${error instanceof Error ? error.name : "unknown"}). Tell the operators and send the case again.`;
    findings = [{ severity: "error", code: CODE.exception, line: renewal.application.line, message }];
  }
  return { ...renewal, findings, imagePositions: renewal.images.map((image) => images.positionOf(image) ?? -1) };
}

/** The specification's reasons repeat case numbers and image names, and a submitter may have built those from an SSN. */
function withoutSsns({ renewals, findings }: Pick<BatchFile, "renewals" | "findings">): Finding[] {
  const ssns = new Set(renewals.flatMap(({ members }) => members.map(({ row }) => row.ssn)));
  const hide = (message: string): string =>
    [...message.matchAll(/(?=(\d{9}))/g)].reduce(
      (text, [, digits = ""]) => (ssns.has(digits) ? text.replaceAll(digits, masked(digits)) : text),
      message,
    );
  return findings.map((finding) => ({ ...finding, message: hide(finding.message) }));
}

export function isAccepted({ findings }: Case): boolean {
  return !findings.some(isError);
}

/** Reports code 1 for an image that an earlier record names. Runs after duplicate files have been excluded. */
export function refuseSharedImages(cases: Case[], named: Set<number>): void {
  const rule = {
    code: CODE.image,
    field: "fileName",
    which: "another record of this batch names too",
    fix: "Give each image a file of its own.",
  };
  for (const { images, imagePositions, findings } of cases) {
    for (const [index, { row, line }] of images.entries()) {
      const position = imagePositions[index] ?? -1;
      if (position >= 0 && named.has(position)) findings.push(imageRecord.finding(rule, row, line));
      named.add(position);
    }
  }
}

/** Reports code 9 for each case whose number is active, and adds the accepted cases to `active`. */
export function refuseActiveCases(cases: Case[], active: ActiveCases): void {
  for (const renewal of cases) {
    const { caseNumber } = renewal.application.row;
    if (active.has(caseNumber)) renewal.findings.push(stillActive(renewal, active.get(caseNumber)));
    else if (isAccepted(renewal)) active.set(caseNumber, undefined);
  }
}

export function findingsOf({ files, findings }: Batch): Finding[] {
  const fileFindings = (file: ReceivedFile): Finding[] => [
    ...file.findings,
    ...file.cases.flatMap((renewal) => withoutSsns({ renewals: [renewal], findings: renewal.findings })),
  ];
  return [
    ...files.flatMap((file) => fileFindings(file).map((finding) => ({ ...finding, file: file.name }))),
    ...findings,
  ];
}

export function outcomeOf(batch: Batch): Outcome {
  const records = sumOf(batch.files, (file) => file.renewals.length);
  const accepted = sumOf(batch.files, (file) => file.cases.filter(isAccepted).length);
  const verdict = batch.files.every(statusReason)
    ? "rejected"
    : findingsOf(batch).some(isError)
      ? "partial"
      : "accepted";
  return { format: BATCH_FORMAT, verdict, counts: { records, accepted, rejected: records - accepted } };
}

export async function checkBatch(input: CheckInput, options: CheckOptions): Promise<Checked> {
  const { batchBytes } = options.limits;
  if (sumOf(input.files, ({ size }) => size) > batchBytes) throw batchTooLarge(batchBytes);
  const { sender } = options;
  const submitterId = sender && submitterSettingsOf(sender.partner).submitterId;
  const batch = await readBatch(input, { ...options, settings: siteSettingsOf(sender?.config), submitterId });
  const cases = batch.files.flatMap((file) => file.cases);
  refuseSharedImages(cases, new Set());
  refuseActiveCases(cases, new Map());
  return { ...outcomeOf(batch), findings: findingsOf(batch) };
}
