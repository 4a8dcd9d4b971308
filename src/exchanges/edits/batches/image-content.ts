import { runInNewContext } from "node:vm";
import { pageCount } from "tiff";
import { readAll, readHead, type Source } from "../../../system/bytes.js";

export type ImageKind = "TIFF" | "PDF";

/** Counting needs the whole file in memory. */
const MAX_COUNTED_BYTES = 32 << 20;
const COUNT_TIMEOUT_MS = 2000;

export async function kindOf(source: Source): Promise<ImageKind | undefined> {
  const head = (await readHead(source, 1024)).toString("latin1");
  if (head.startsWith("II*\0") || head.startsWith("MM\0*")) return "TIFF";
  return /%PDF-\d/.test(head) ? "PDF" : undefined;
}

/** Returns `undefined` where the file is too large to count, or its structure cannot be read. */
export async function countPages(source: Source, kind: ImageKind): Promise<number | undefined> {
  if (source.size > MAX_COUNTED_BYTES) return undefined;
  const content = await readAll(source.read());
  try {
    // The library follows a TIFF's chain of pages, and a damaged chain can loop for ever.
    if (kind === "TIFF")
      return runInNewContext("count()", { count: () => pageCount(content) }, { timeout: COUNT_TIMEOUT_MS }) as number;
    const { PDFDocument } = await import("@cantoo/pdf-lib");
    return (
      await PDFDocument.load(content, { ignoreEncryption: true, updateMetadata: false, throwOnInvalidObject: true })
    ).getPageCount();
  } catch {
    return undefined;
  }
}
