import type { DeliveryDelay } from "../contract/delivery-delay.js";
import { collectionOf, whyUnknown } from "../store/collection.js";
import { partsOf } from "../store/files.js";
import type { Db, FileRow } from "../store/tables.js";
import { verdictOf } from "../store/verdict.js";
import { plural } from "../system/text.js";
import { printTable } from "./shared.js";

export function describeStatus(file: FileRow): string {
  const { status, unconfirmed } = file;
  if (file.reversed_at) return `${status} (reversed)`;
  if (verdictOf(file) === "nothing-accepted") return "nothing accepted";
  return unconfirmed ? `${status} (unconfirmed)` : status;
}

export function printFiles(files: FileRow[]): void {
  const rows = files.map((file) => [
    file.id,
    file.created_at.slice(0, 16).replace("T", " "),
    file.partner,
    file.direction,
    describeStatus(file),
    file.rejected > 0 ? `${file.accepted} of ${file.records}` : String(file.records),
    `${file.folder}/${file.name}`,
  ]);
  printTable([["ID", "TIME (UTC)", "PARTNER", "DIRECTION", "STATUS", "RECORDS", "NAME"], ...rows]);
}

/** The rows of `files ID` that say how far an output has got. */
export async function deliveryRows(db: Db, output: FileRow, delay: DeliveryDelay | undefined): Promise<string[][]> {
  const measured = (size: number, sha256: string | null): string => `${plural(size, "byte")}, SHA-256 ${sha256 ?? ""}`;
  const rows = (await partsOf(db, output.id)).map(({ size, sha256 }) => ["Plaintext", measured(size, sha256)]);
  if (delay) {
    const { cause, failures, nextTryAt, behind } = delay;
    const failing = behind ? `it waits behind ${behind}, whose delivery` : "its delivery";
    rows.push(["Not delivered", `${failing} has failed ${plural(failures, "time")}`], ["Cause", cause]);
    rows.push(["Next try", nextTryAt ?? "none is planned"]);
  }
  if (output.status !== "delivered") return rows;
  const { finished_at, delivered_bytes, delivered_sha256, collected_at } = output;
  const bytes = delivered_bytes === null ? "" : `: ${measured(delivered_bytes, delivered_sha256)}`;
  const notYet = collectionOf(output) === "unknown" ? `not known, because ${whyUnknown(output)}` : "not yet";
  return [
    ...rows,
    ["Delivered", `at ${finished_at ?? ""}${bytes}`],
    ["Collected", collected_at ? `at ${collected_at}` : notYet],
  ];
}
