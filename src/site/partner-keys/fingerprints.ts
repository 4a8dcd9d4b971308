import type { Key } from "openpgp";
import type { Keyring } from "../../crypto/keyring.js";

export function pgpFingerprint(key: Key): string {
  return key.getFingerprint().toUpperCase();
}

/** Keyed, so that nobody can test guesses at the password against it. It means nothing on another site. */
export function aesFingerprint(keyring: Keyring, password: string): string {
  return `AES:${keyring.lookupHash(`aes key ${password}`).slice(0, 12)}`;
}
