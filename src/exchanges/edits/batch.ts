// A batch is a folder of batch files and their images.
import { masked, type Finding, type Outcome } from "../../records/findings.js";
import type { Source } from "../../system/bytes.js";
import { sumOf } from "../../system/collections.js";
import { Refusal } from "../../system/errors.js";
import type { Checked, CheckInput, CheckOptions } from "../exchange.js";
import { failure, readBatchFile, statusReason, type BatchFile } from "./batch-file.js";

export const BATCH_FORMAT = "edits-batch";

/** Reads the batch files in the order of their names. A lone batch file is read without its images. */
export async function readBatch({ files, isFolder }: CheckInput, options: CheckOptions): Promise<BatchFile[]> {
  const sources = isFolder ? files.filter(({ name }) => name.endsWith(".txt")) : files;
  if (sources.length === 0)
    throw new Refusal("NO_BATCH_FILE", "The folder holds no batch file. Its name must end in .txt.");
  const batchFiles: BatchFile[] = [];
  for (const source of sources) {
    const file = await readBatchFile(source, options);
    if (isFolder && !statusReason(file)) file.findings.push(...missingImages(file, files));
    batchFiles.push(withoutSsns(file));
  }
  return batchFiles;
}

/** The specification's reasons repeat case numbers and image names, and a submitter may have built those from an SSN. */
function withoutSsns(file: BatchFile): BatchFile {
  const ssns = new Set(file.renewals.flatMap(({ members }) => members.map(({ row }) => row.ssn)));
  const hide = (message: string): string =>
    [...message.matchAll(/(?=(\d{9}))/g)].reduce(
      (text, [, digits = ""]) => (ssns.has(digits) ? text.replaceAll(digits, masked(digits)) : text),
      message,
    );
  return { ...file, findings: file.findings.map((finding) => ({ ...finding, message: hide(finding.message) })) };
}

function missingImages({ renewals }: BatchFile, files: Source[]): Finding[] {
  const names = new Set(files.map(({ name }) => name));
  return renewals
    .flatMap(({ images }) => images)
    .filter(
      ({ row }) =>
        !["", ".TIF", ".PDF", ".tif", ".tiff", ".pdf"].some((extension) => names.has(row.fileName + extension)),
    )
    .map(({ row, line }) => failure(`Image file ${row.fileName} does not exist.`, line));
}

export function findingsOf(files: BatchFile[]): Finding[] {
  return files.flatMap((file) => file.findings.map((finding) => ({ ...finding, file: file.name })));
}

export function outcomeOf(files: BatchFile[]): Outcome {
  const passed = files.filter((file) => !statusReason(file));
  const [records, accepted] = [files, passed].map((some) => sumOf(some, (file) => file.renewals.length)) as [
    number,
    number,
  ];
  const verdict = passed.length === 0 ? "rejected" : passed.length < files.length ? "partial" : "accepted";
  return { format: BATCH_FORMAT, verdict, counts: { records, accepted, rejected: records - accepted } };
}

export async function checkBatch(input: CheckInput, options: CheckOptions): Promise<Checked> {
  const files = await readBatch(input, options);
  return { ...outcomeOf(files), findings: findingsOf(files) };
}
