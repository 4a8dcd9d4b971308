import type { DeliveryDelay } from "../contract/delivery-delay.js";
import { collectionOf, whyUnknown } from "../store/collection.js";
import { partsOf } from "../store/files.js";
import type { Db, FileRow } from "../store/tables.js";
import { plural } from "../system/text.js";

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
