import { createHash, pbkdf2 } from "node:crypto";
import { promisify } from "node:util";
import { UserError } from "../system/errors.js";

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
  let text: string;
  try {
    text = new TextDecoder(encoding ?? "utf-8", { fatal: true, ignoreBOM: !encoding }).decode(content);
  } catch {
    throw new UserError("An AES Crypt key file is text: UTF-8, or UTF-16 with a byte-order mark.");
  }
  const [password] = text.split(/[\r\n\0]/);
  if (!password) throw new UserError("The key file's first line is empty. It must hold the password.");
  return password;
}
