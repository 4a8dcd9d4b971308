import { describeUnencryptedPgp } from "../../crypto/detect.js";
import { readHead, type Source } from "../../system/bytes.js";
import { Refusal } from "../../system/errors.js";

// eslint-disable-next-line no-control-regex
const ARCHIVE = /^(\x1f\x8b|PK\x03\x04)/;

/** Names the cause where a file's content is inside something that the hub does not open. */
export async function refuseWrapped(source: Source): Promise<void> {
  const what = ARCHIVE.test((await readHead(source, 4)).toString("latin1"))
    ? "is a gzip or zip archive, or a workbook. Send the text itself"
    : await describeUnencryptedPgp(source);
  if (what) throw new Refusal("UNKNOWN_FORMAT", `The file ${what}.`);
}
