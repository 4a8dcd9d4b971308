import { posix } from "node:path";
import { RetryableError } from "../system/errors.js";
import { MAX_DEPTH, MAX_NAME_BYTES } from "./mailbox-names.js";

/** A name's stem, and its extension with those of any compression and encryption: "report" and ".pdf.zip.pgp". */
const STEM_AND_ENDING = /^(.+?)((?:\.[a-z0-9]{1,10})?(?:\.(?:gz|zip|pgp|gpg|asc|aes)){0,4})$/is;

/** Says why a partner could not fetch from this folder below one of its own. */
export function subfolderFault(subfolder: string): string | undefined {
  const parts = subfolder.replace(/\/$/, "").split("/");
  if (parts.some((part) => part === "" || part.startsWith(".")))
    return "Use a path such as claims/2026, with no slash at its start and no part that begins with a dot.";
  if (parts.some((part) => /[\p{Cc}\\]/u.test(part) || Buffer.byteLength(part) > MAX_NAME_BYTES))
    return `A folder's name has at most ${MAX_NAME_BYTES} bytes, and no control character or backslash.`;
  return parts.length >= MAX_DEPTH ? `Folders nest at most ${MAX_DEPTH - 1} deep.` : undefined;
}

/**
 * The path of the `number`th file of one name: report.pdf, report.2.pdf. The name is its sender's choice, so it is
 * changed where the SFTP server would refuse it.
 */
export function numberedName(path: string, number: number): string {
  const { dir, base } = posix.parse(path.replace(/[\p{Cc}\\]/gu, "_"));
  const [, stem = base, ending = ""] = STEM_AND_ENDING.exec(base) ?? [];
  const end = number === 1 ? ending : `.${number}${ending}`;
  const { read } = new TextEncoder().encodeInto(stem, new Uint8Array(MAX_NAME_BYTES - end.length));
  return posix.join(dir, stem.slice(0, read) + end);
}

export function isNumberedName(name: string, path: string): boolean {
  return ["1", ...(name.match(/\d{1,10}/g) ?? [])].some((number) => numberedName(path, Number(number)) === name);
}

/** A numbered name that is free. It doubles and then halves its steps, since each try may be a request to a server. */
export async function freeName(path: string, isTaken: (path: string) => Promise<boolean>): Promise<string> {
  let [taken, free] = [0, 1];
  while (await isTaken(numberedName(path, free))) {
    if (free > 2 ** 30)
      throw new RetryableError(`No name is free for ${path}: its destination says that all are taken.`);
    [taken, free] = [free, free * 2];
  }
  while (free - taken > 1) {
    const middle = Math.floor((taken + free) / 2);
    if (await isTaken(numberedName(path, middle))) taken = middle;
    else free = middle;
  }
  return numberedName(path, free);
}
