import { readHead, type Source } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";

const WRAPPERS: [opening: RegExp, what: string][] = [
  [/^\s*-----BEGIN PGP SIGNED MESSAGE/, "is clear-signed. Sign and encrypt it in one step (gpg --sign --encrypt)"],
  // eslint-disable-next-line no-control-regex
  [/^(\x1f\x8b|PK\x03\x04)/, "is a gzip or zip archive, or a workbook. Send the text itself"],
];

/** Names the cause where a file's content is inside something that the hub does not open. */
export async function refuseWrapped(source: Source): Promise<void> {
  const head = (await readHead(source, 64)).toString("latin1");
  const [, what] = WRAPPERS.find(([opening]) => opening.test(head)) ?? [];
  if (what) throw new Refusal("UNKNOWN_FORMAT", `The file ${what}.`);
}
