import type { Limits } from "../../../config/schema.js";
import { unpack } from "../../../records/archive/unpack.js";
import type { Source } from "../../../system/bytes.js";
import { Refusal } from "../../../system/errors.js";

/** Reads a folder's `NAME.txt.gz` as `NAME.txt`, unless that is there too. Every file keeps its index. */
export async function withBatchFilesUnpacked(files: Source[], limits: Limits): Promise<Source[]> {
  const names = new Set(files.map(({ name }) => name));
  const read: Source[] = [];
  for (const file of files) {
    const name = /^([^./][^/]*\.txt)\.gz$/i.exec(file.name)?.[1];
    read.push(name === undefined || names.has(name) ? file : { ...(await gunzipped(file, limits)), name });
  }
  return read;
}

/** A file that only has the suffix is read as it is. */
async function gunzipped(file: Source, limits: Limits): Promise<Source> {
  const archive = await unpack(file, limits).catch((error: unknown) => {
    throw error instanceof Refusal ? new Refusal(error.code, `${file.name}: ${error.message}`) : error;
  });
  return (archive?.kind === "gzip" ? archive.members[0] : undefined) ?? file;
}
