// The names of a zip's files. They are only ever labels: no path in an archive reaches a filesystem.
import { isUtf8 } from "node:buffer";
import { getFileNameLowLevel, type Entry } from "yauzl";
import { decodeByteText } from "../encodings.js";

const UTF8_FLAG = 0x800;
const UNICODE_PATH_FIELD = 0x7075;
const UNIX = 3;

const CLUTTER_FOLDER = /^(__MACOSX|\.(Spotlight-V100|Trashes|fseventsd|TemporaryItems)|\$RECYCLE\.BIN)$/i;
/** `~$` begins the lock file of a document that is open in Office. */
const CLUTTER_FILE = /^(\._.*|\.DS_Store|\.localized|Icon\r|(eh)?Thumbs\.db|desktop\.ini|~\$.*)$/is;
/** Java's `jar`, which makes the zips on many mainframes, adds this. */
const JAR_MANIFEST = "META-INF/MANIFEST.MF";

export function isFromUnix(entry: Entry): boolean {
  return entry.versionMadeBy >> 8 === UNIX;
}

/** The format says code page 437 unless a name is marked as UTF-8. macOS and Linux write their own bytes, unmarked. */
export function pathOf(entry: Entry): string {
  const { generalPurposeBitFlag: flags, fileNameRaw: raw, extraFields } = entry;
  const isMarked = (flags & UTF8_FLAG) !== 0 || extraFields.some(({ id }) => id === UNICODE_PATH_FIELD);
  const path =
    !isMarked && (isUtf8(raw) || isFromUnix(entry))
      ? decodeByteText(raw.toString("latin1"))
      : getFileNameLowLevel(flags, raw, extraFields, true);
  return path.replaceAll("\\", "/").normalize("NFC");
}

/** A path's folders and name, without a drive, a root or any step upwards. */
export function stepsOf(path: string): string[] {
  return path
    .replace(/^[a-z]:\//i, "")
    .split("/")
    .filter((step) => !["", ".", ".."].includes(step));
}

export function isClutter(steps: string[]): boolean {
  return (
    steps.some((step) => CLUTTER_FOLDER.test(step)) ||
    CLUTTER_FILE.test(steps.at(-1) ?? "") ||
    steps.join("/") === JAR_MANIFEST
  );
}
