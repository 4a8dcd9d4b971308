import { createHash, pbkdf2 } from "node:crypto";
import { promisify } from "node:util";
import { decodeText, utf16Encoding } from "../records/encodings.js";
import { RetryableError } from "../system/errors.js";

const BYTE_ORDER_MARK = "\uFEFF";
const UNMARKED_UTF16 =
  "The key file is UTF-16 without a byte-order mark, which AES Crypt cannot read. Save it as UTF-8.";

/** The key derivation of AES Crypt versions 0 to 2. */
export function deriveLegacyKey(password: string, salt: Buffer): Buffer {
  const secret = Buffer.from(password, "utf16le");
  let key = Buffer.concat([salt, Buffer.alloc(16)]);
  for (let round = 0; round < 8192; round++) key = createHash("sha256").update(key).update(secret).digest();
  return key;
}

export function deriveVersion3Key(password: string, salt: Buffer, rounds: number): Promise<Buffer> {
  return promisify(pbkdf2)(password, salt, rounds, 32, "sha512");
}

/** A key file is a password on its first line. A UTF-8 byte-order mark stays part of it, as in AES Crypt 4. */
export function passwordFromKeyFile(content: Buffer): string {
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[content.toString("hex", 0, 2)];
  if (!encoding && utf16Encoding(content) === "utf-16be") throw new RetryableError(UNMARKED_UTF16);
  let text: string;
  try {
    text = new TextDecoder(encoding ?? "utf-8", { fatal: true, ignoreBOM: !encoding }).decode(content);
  } catch {
    throw new RetryableError("An AES Crypt key file is text: UTF-8, or UTF-16 with a byte-order mark.");
  }
  const [password] = text.split(/[\r\n\0]/);
  if (!password) throw new RetryableError("The key file's first line is empty. It must hold the password.");
  return password;
}

/** What an editor shows as a key file's first line. */
export function visiblePassword(content: Buffer): string {
  return decodeText(content).split(/[\n\0]/, 1)[0] ?? "";
}

/** The key file's password, then the one that a partner has if they typed it or their editor added a byte-order mark. */
export function passwordsToTry(content: Buffer): string[] {
  const [password, visible] = [passwordFromKeyFile(content), visiblePassword(content)];
  return [password, password === visible ? BYTE_ORDER_MARK + password : visible];
}

/** Returns a warning if a key file's password is not the one that an editor shows. */
export function keyFileWarning(content: Buffer): string | undefined {
  const password = passwordFromKeyFile(content);
  if (password === visiblePassword(content)) return undefined;
  return password.startsWith(BYTE_ORDER_MARK)
    ? "The key file begins with a byte-order mark, which AES Crypt takes as part of the password. Unless the partner uses this exact file, save it without the mark."
    : "The key file is UTF-16 without a byte-order mark, so AES Crypt takes its first letter alone as the password. Save it as UTF-8, on both sides.";
}
